import { orInvalid } from "../check/invalid.js";
import { Fencing, type FenceOptions } from "../fence/fencing.js";
import { Relaxation } from "../fence/relaxation.js";
import { checkerFor } from "../program/check/setup.js";
import { readProgram } from "../program/formats/index.js";
import type { FenceResult } from "../result/program.js";
import { loadProgram } from "./inputs/programs.js";
import type { Input } from "./inputs/source.js";

/** All the cheapest sets of fences that make the program safe. */
export const fence = (input: Input, options: FenceOptions = {}): Promise<FenceResult> =>
  orInvalid((warnings) => {
    const source = loadProgram(input);
    const relaxation = options.relax ? new Relaxation(readProgram(source)) : undefined;
    const checker = checkerFor(relaxation?.source ?? source, options);
    return new Fencing(checker, options, warnings, relaxation).run();
  });
