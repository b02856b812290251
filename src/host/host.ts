// What a platform gives Fenceline. A host needs only a clock and a machine; each further part
// enables the features that rely on it.

import type { CheckpointFolder, CheckpointRequest, SavedSearch } from "./checkpoints.js";
import type { Clock } from "./clock.js";
import type { Files, SpillDisk } from "./files.js";
import type { Computer } from "./machine.js";
import type { World } from "./ranks.js";
import type { Threads } from "./threads.js";

export interface Host {
  readonly clock: Clock;
  readonly machine: Computer;
  /** Without files, a model can only be given as text, and cannot import another. */
  readonly files?: Files;
  /** Without threads, all work is done on the caller's thread, and no memory is shared. */
  readonly threads?: Threads;
  /** Holds the states of a search that keeps only fingerprints in memory. */
  readonly spillDisk?: SpillDisk;
  /** Takes a folder for one run until it is closed. Throws an `InputError` if it is refused. */
  openCheckpoint?(request: CheckpointRequest): Promise<CheckpointFolder>;
  /** Looks at a folder without taking it. Gives nothing if it holds no readable checkpoint. */
  peekCheckpoint?(path: string): Promise<SavedSearch | undefined>;
  /** Joins the other processes of an MPI job. Throws an `InputError` if that is not possible. */
  joinRanks?(): Promise<World>;
}
