// What `reach`, `litmus` and `fence` share.

import { loadDigest } from "../../check/digest.js";
import { orInvalidSync } from "../../check/invalid.js";
import type { Limits } from "../../check/limits.js";
import { Searcher } from "../../check/searcher.js";
import { MODEL_TITLES, type MemoryModelName, type Witness } from "../../result/program.js";
import type { Limit } from "../../result/result.js";
import type { Recording } from "../../result/saved-trace.js";
import { diagnose, InputError, unplaced, type Diagnostic } from "../../source/diagnostic.js";
import { Source } from "../../source/source.js";
import { readExpectations } from "../expectations.js";
import { readProgram } from "../formats/index.js";
import { defaultModel, MEMORY_MODELS } from "../memory/index.js";
import { SC } from "../memory/sc/model.js";
import { namedCells, type Program } from "../program.js";
import { recordRun } from "../run/record.js";
import type { Witnessed } from "../run/witness.js";
import type { Specification } from "../specification.js";
import { isVacuous, likelySlips, unreachableGoals } from "../warnings.js";
import { Checker } from "./checker.js";
import { alwaysEnding, finiteProcesses } from "./progress.js";

export interface ProgramOptions extends Limits {
  /** By default `sisd`, but `tso` for x86 litmus files. */
  readonly model?: MemoryModelName;
  /** A bound on store buffers. Without it, the answer is for buffers of any length. */
  readonly buffer?: number;
  /** Whether like threads are exchanged. By default `reach` first tries without. */
  readonly symmetry?: "exact" | "off";
}

export interface ReachOptions extends ProgramOptions {
  /**
   * `sc` forbids every final state that SC does not have, in place of the program's own properties.
   * `progress` forbids hangs that SC does not have, as well as those properties.
   */
  readonly spec?: "sc" | "progress";
  /** Adds a `recording` to a failure. */
  readonly record?: boolean;
}

export function checkerFor(
  source: Source,
  options: ProgramOptions,
  searcher = new Searcher(options),
): Checker {
  const program = readProgram(source);
  const model = options.model ? MEMORY_MODELS[options.model] : defaultModel(program);
  return new Checker(program, model, searcher, options);
}

/** Warns if nobody chose the model, and the test's language has another one of its own. */
export function defaultModelWarnings(
  { program, model }: Checker,
  options: ProgramOptions,
): Diagnostic[] {
  if (options.model || !program.languageMark || isExpectedUnder(program, model.name)) return [];
  const message = `this test is judged under ${MODEL_TITLES[model.name]} by default, which is not the memory model of C11 or of the Linux kernel, so they may allow an outcome that is forbidden here; choose a model with --model`;
  return [diagnose(program.languageMark, message)];
}

/** Whether the file states an expectation under this model. Only `test` reports a malformed one. */
function isExpectedUnder({ source }: Program, model: MemoryModelName): boolean {
  const stated = orInvalidSync(() => readExpectations(source));
  return Array.isArray(stated) && stated.some(({ options }) => options.model === model);
}

/** What is to be forbidden, unless a limit ends the search for SC's final states. */
export async function specificationOf(
  checker: Checker,
  { spec }: ReachOptions,
  warnings: Diagnostic[],
): Promise<Specification & { limit?: Limit }> {
  const { program, searcher } = checker;
  const refuse = (message: string): never => {
    throw new InputError(unplaced(message, program.source.name));
  };
  warnings.push(...likelySlips(program));
  if (spec === "sc") {
    const { states, limit } = await new Checker(program, SC, searcher).finalStates(
      namedCells(program.cells),
    );
    if (!limit && states.length === 0) {
      refuse("--spec sc compares final states, and under SC this program has none");
    }
    return { allowed: states, limit };
  }
  if (!spec && program.forbidden.length === 0 && isVacuous(program.final)) {
    refuse("the program forbids nothing; state a property in it, or use --spec sc");
  }
  warnings.push(...unreachableGoals(program));
  checker.onWarning = (warning) =>
    warnings.some(({ line, column }) => line === warning.line && column === warning.column) ||
    warnings.push(warning);
  if (!spec) return {};
  const { ending, limit } = await alwaysEnding(program, searcher);
  // The cause may be bad input, such as a division by zero, which the kernel's search reports.
  if (limit === "property") await new Checker(program, SC, searcher).reach({});
  if (!limit && ending.length === 0) {
    refuse(
      "--spec progress needs a process that under SC can always end, and this program has none",
    );
  }
  const finite = finiteProcesses(program);
  for (const [process, { name }] of program.processes.entries()) {
    if (ending.includes(process)) continue;
    const why = finite.includes(process) ? "can hang even under SC" : "has no end";
    const message = `${name} ${why}, so its progress is not checked`;
    warnings.push(unplaced(message, program.source.name));
  }
  return { ending, limit };
}

export async function failureFields(
  witnessed: Witnessed,
  { record, spec }: ReachOptions,
): Promise<{ failure: Witness; recording?: Recording }> {
  const recording = record && recordRun(witnessed, spec ? { spec } : {}, await loadDigest());
  return { failure: witnessed.witness, ...(recording && { recording }) };
}
