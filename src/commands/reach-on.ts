import { orInvalid } from "../check/invalid.js";
import { Searcher } from "../check/searcher.js";
import { readLayout } from "../conform/drive/layout.js";
import { runTrial, type Extras } from "../conform/run-trial.js";
import { goalOf, stage } from "../conform/trial.js";
import { Checker } from "../program/check/checker.js";
import { specificationOf, type ReachOptions } from "../program/check/setup.js";
import { readProgram } from "../program/formats/index.js";
import { SC } from "../program/memory/sc/model.js";
import type { ReachOnReport } from "../result/on-protocol.js";
import type { InvalidResult } from "../result/result.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { loadHost, type OnOptions } from "./inputs/on-protocol.js";
import { loadProgram } from "./inputs/programs.js";
import type { Input } from "./inputs/source.js";

export type ReachOnOptions = Omit<ReachOptions, "model" | "buffer" | "symmetry"> &
  OnOptions &
  Extras;

/** Can the program reach a forbidden state on this protocol? */
export const reachOn = (
  input: Input,
  protocol: Input,
  options: ReachOnOptions = {},
): Promise<ReachOnReport | InvalidResult> =>
  orInvalid(async (warnings): Promise<ReachOnReport> => {
    if (options.spec === "progress") {
      throw new InputError(unplaced("--spec progress is for a memory model, and not for --on"));
    }
    const searcher = new Searcher(options);
    const program = readProgram(loadProgram(input));
    const host = loadHost(protocol, options);
    warnings.push(...host.warnings);
    const layout = readLayout(program, options.blocks);
    const goal = await specificationOf(new Checker(program, SC, searcher), options, warnings);
    const task = { program, layout, warm: !options.cold, rereads: true };
    if (goal.limit) {
      const { on } = stage(host, { ...task, wanted: [], forbidden: [] });
      const counts = { states: 0, transitions: 0, depth: 0, resources: searcher.resources };
      const file = program.source.name;
      return { verdict: "incomplete", limit: goal.limit, file, on, warnings, ...counts };
    }
    const trial = { ...task, ...goalOf(program, goal), against: options.spec };
    const { report } = await runTrial(host, trial, searcher, options);
    return { ...report, warnings: [...warnings, ...report.warnings] };
  });
