// The host on Node.

import type { Host } from "../host/host.js";
import { CLOCK } from "./clock.js";
import { FILES } from "./files.js";
import { MACHINE } from "./machine.js";
import { WorkerPool } from "./pool.js";
import { SPILL_DISK } from "./spill.js";

/** `hasLargeStack` is for the threads of our own pool. */
export const nodeHost = ({ hasLargeStack = false } = {}): Host => ({
  clock: CLOCK,
  machine: MACHINE,
  files: FILES,
  threads: { hasLargeStack, openPool: (script, size, data) => new WorkerPool(script, size, data) },
  spillDisk: SPILL_DISK,
  // Few runs need these, so they are loaded late.
  openCheckpoint: async (request) => (await import("./checkpoint/folder.js")).openFolder(request),
  peekCheckpoint: async (path) => (await import("./checkpoint/folder.js")).peekFolder(path),
  joinRanks: async () => (await import("./mpi.js")).joinWorld(),
});
