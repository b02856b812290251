// The script of the page's workers.

import { renderProgress } from "../../report/progress.js";
import type { FromWorker, ToWorker } from "../messages.js";
import { Engine } from "./engine.js";

const engine = new Engine();
const stopper = new AbortController();
const send = (message: FromWorker): void => postMessage(message);

async function answer(message: Exclude<ToWorker, { call: "stop" }>): Promise<unknown> {
  switch (message.call) {
    case "inspect":
      return engine.inspect(message.request);
    case "openTrace":
      return engine.openTrace(message.request);
    case "saveTrace":
      return engine.saveTrace(message.request);
    case "work":
      return engine.work(message.request, {
        signal: stopper.signal,
        onProgress: (progress) => send({ progress: renderProgress(progress) }),
      });
  }
}

addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
  if (data.call === "stop") return stopper.abort();
  answer(data).then(
    (value) => send({ answer: value }),
    (error: unknown) => send({ fault: error instanceof Error ? error.message : String(error) }),
  );
});
