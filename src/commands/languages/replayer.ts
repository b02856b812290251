import type { ReplayJob } from "../../check/replay.js";
import type { Replayed } from "../../result/replay.js";
import type { Sources } from "../../source/source.js";
import type { Input } from "../inputs/source.js";

/** All that `replay` needs of a language. Both methods throw an `InputError` for bad input. */
export interface Replayer {
  load(input: Input): Sources;
  replay(job: ReplayJob): Promise<Replayed>;
}
