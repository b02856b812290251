// A worker thread's end of the pool.

import { receiveMessageOnPort, type MessagePort } from "node:worker_threads";
import type { TaskWatchers } from "../host/threads.js";

/** `null` only asks whether the thread has started. A watched task comes with a port. */
export type Envelope<Task> = { readonly task: Task; readonly port?: MessagePort } | null;

export type Reply<Report> = { readonly progress: Report } | "heard";

/** Makes the function that a worker's script exports by default. */
export function serve<Task, Result, Report>(
  perform: (task: Task, watchers: TaskWatchers<Report>) => Result,
): (envelope: Envelope<Task>) => Result | null {
  return (envelope) =>
    envelope && perform(envelope.task, envelope.port ? watchersOn(envelope.port) : {});
}

function watchersOn<Report>(port: MessagePort): TaskWatchers<Report> {
  const controller = new AbortController();
  const reply = (message: Reply<Report>): void => port.postMessage(message);
  const interrupt = (): void => {
    controller.abort();
    reply("heard");
  };
  // The interrupt may have come while the task was waiting for a thread.
  if (receiveMessageOnPort(port)) interrupt();
  else port.on("message", interrupt);
  return { signal: controller.signal, onProgress: (progress) => reply({ progress }) };
}
