import { parentPort, workerData, type MessagePort } from "node:worker_threads";
import type { LargeStackJob } from "./large-stack.js";
import { verify } from "./verify.js";

const port = parentPort as MessagePort;
const { input, options } = workerData as LargeStackJob;
const controller = new AbortController();
port.on("message", () => controller.abort());
const onProgress = port.postMessage.bind(port);
port.postMessage(await verify(input, { ...options, signal: controller.signal, onProgress }));
