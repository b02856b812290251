// What `reach`, `litmus` and `fence` share.

import { readProgram } from "../../program/formats/index.js";
import { defaultModel, MEMORY_MODELS } from "../../program/memory/index.js";
import { SC } from "../../program/memory/sc.js";
import { traverse } from "../../program/graph.js";
import { allActions, namedCells, registersSetBy, type Program } from "../../program/program.js";
import { recordRun } from "../../program/run/record.js";
import type { Witnessed } from "../../program/run/witness.js";
import type { Specification } from "../../program/specification.js";
import { cellsIn } from "../../program/terms.js";
import type { MemoryModelName, Witness } from "../../result/program.js";
import type { Limit } from "../../result/result.js";
import type { Recording } from "../../result/saved-trace.js";
import { diagnose, InputError, unplaced, type Diagnostic } from "../../source/diagnostic.js";
import { loadDigest } from "../digest.js";
import type { Input } from "../input.js";
import type { Limits } from "../limits.js";
import { Checker } from "./checker.js";
import { loadProgram } from "./bundled.js";
import { Searcher } from "./searcher.js";

export interface ProgramOptions extends Limits {
  /** By default `sisd`, but `tso` for x86 litmus files. */
  readonly model?: MemoryModelName;
  /** The bound on a store buffer. */
  readonly buffer?: number;
}

export interface ReachOptions extends ProgramOptions {
  /** In place of the program's own properties, forbids every final state that SC does not have. */
  readonly spec?: "sc";
  /** Adds a `recording` to a failure. */
  readonly record?: boolean;
}

export function checkerFor(
  input: Input,
  options: ProgramOptions,
  searcher = new Searcher(options),
): Checker {
  const program = readProgram(loadProgram(input));
  const model = options.model ? MEMORY_MODELS[options.model] : defaultModel(program);
  return new Checker(program, model, searcher, options.buffer);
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
  if (spec) {
    const { states, limit } = await new Checker(program, SC, searcher).finalStates(
      namedCells(program.cells),
    );
    if (!limit && states.length === 0) {
      refuse("--spec sc compares final states, and under SC this program has none");
    }
    return { allowed: states, limit };
  }
  const { forbidden, final } = program;
  if (
    forbidden.length === 0 &&
    (!final ||
      (final.quantifier === "forall" &&
        final.proposition.kind === "constant" &&
        final.proposition.value !== 0n))
  ) {
    refuse("the program forbids nothing; state a property in it, or use --spec sc");
  }
  warnings.push(...unreachableGoals(program), ...unsetRegisters(program));
  checker.onWarning = (warning) =>
    warnings.some(({ line }) => line === warning.line) || warnings.push(warning);
  return {};
}

/** A property that the control graph alone rules out is probably a slip. */
function unreachableGoals({ processes, forbidden, final }: Program): Diagnostic[] {
  const reachable = processes.map((process) => new Set(traverse(process).order));
  const goals = [
    ...forbidden,
    ...(final ? [{ span: final.span, at: processes.map(({ end }) => end) }] : []),
  ];
  return goals.flatMap(({ span, at }) => {
    const stuck = at.findIndex(
      (node, process) => node !== undefined && !reachable[process].has(node),
    );
    return stuck < 0
      ? []
      : [diagnose(span, `this holds trivially, as no path takes ${processes[stuck].name} there`)];
  });
}

function unsetRegisters({ cells, processes, final }: Program): Diagnostic[] {
  const actions = allActions(processes);
  const set = new Set(actions.flatMap(registersSetBy));
  return (final ? cellsIn(final.proposition) : [])
    .filter(
      (cell) => cells[cell].owner !== undefined && cells[cell].initial === 0n && !set.has(cell),
    )
    .map((cell) =>
      diagnose(cells[cell].span, `nothing sets '${cells[cell].name}', so it is always 0`),
    );
}

export async function failureFields(
  witnessed: Witnessed,
  { record, spec }: ReachOptions,
): Promise<{ failure: Witness; recording?: Recording }> {
  const recording = record && recordRun(witnessed, spec ? { spec } : {}, await loadDigest());
  return { failure: witnessed.witness, ...(recording && { recording }) };
}
