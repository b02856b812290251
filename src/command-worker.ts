import { parentPort, type MessagePort } from "node:worker_threads";
import type { Reply, Request } from "./check/threads.js";
import { searchParcel } from "./commands/conform-batches.js";
import { replay } from "./commands/replay.js";
import { perform } from "./commands/testing/kinds.js";
import { verify } from "./commands/verify.js";
import { releaseAddressSpace } from "./node/address-space.js";
import type { Progress } from "./result/result.js";

const CALLS = { verify, replay, perform, searchParcel };
export type Calls = typeof CALLS;

const port = parentPort as MessagePort;
const controller = new AbortController();
const reply = (message: Reply): void => port.postMessage(message);

port.on("message", async (request: Request) => {
  if (request === "interrupt") {
    controller.abort();
    return reply("heard");
  }
  const call = CALLS[request.call] as (input: unknown, options: object) => Promise<unknown>;
  const onProgress = (progress: Progress): void => reply({ progress });
  const options = { ...request.options, signal: controller.signal, onProgress };
  const result = await call(request.input, options);
  // No other thread could free what this one holds while it is idle.
  releaseAddressSpace();
  reply({ result });
});
