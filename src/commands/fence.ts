import { orInvalid } from "../check/invalid.js";
import { Fencing, type FenceOptions } from "../fence/fencing.js";
import { checkerFor } from "../program/check/setup.js";
import type { FenceResult } from "../result/program.js";
import { loadProgram } from "./inputs/programs.js";
import type { Input } from "./inputs/source.js";

/** All the cheapest sets of fences that make the program safe. */
export const fence = (input: Input, options: FenceOptions = {}): Promise<FenceResult> =>
  orInvalid((warnings) =>
    new Fencing(checkerFor(loadProgram(input), options), options, warnings).run(),
  );
