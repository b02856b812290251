import type { Sources } from "../commands/inputs/models.js";
import type { Input } from "../commands/inputs/source.js";
import type { Replayed } from "../result/replay.js";
import type { Recording, Scalar } from "../result/saved-trace.js";
import type { Diagnostic } from "../source/diagnostic.js";
import type { Digest } from "../trace/file.js";
import type { Limits } from "./limits.js";
import type { Stops } from "./stops.js";

export interface ReplayJob {
  readonly recording: Recording;
  readonly sources: Sources;
  /** Replaces saved values. */
  readonly define: Readonly<Record<string, Scalar>>;
  /** For a failure that only a search can show. */
  readonly limits: Limits;
  /** When the command did, on the clock of `performance.now`. */
  readonly began: number;
  readonly stops: Stops;
  readonly digest: Digest;
  /** The replayer adds to these. */
  readonly warnings: Diagnostic[];
}

/** All that `replay` needs of a language. Both methods throw an `InputError` for bad input. */
export interface Replayer {
  load(input: Input): Sources;
  replay(job: ReplayJob): Promise<Replayed>;
}
