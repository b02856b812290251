// Holds what `verify` or `simulate` finds against what a model expects.

import type { Limits } from "../../check/limits.js";
import { DEFAULT_SEED } from "../../check/simulate.js";
import type { CheckedResult, Failure } from "../../result/result.js";
import { counted } from "../../source/diagnostic.js";
import { isExpected, type Expected } from "../../trace/failure.js";
import type { ModelOptions } from "../languages/options.js";
import { simulate } from "../simulate.js";
import { verify } from "../verify.js";
import { invalidFinding, type Finding } from "./check.js";

/** An expectation always has a number of steps, so that it is the same test on every machine. */
export interface Walks {
  readonly steps: number;
  readonly seed: number;
}

const DEFAULT_STEPS = 1_000_000;

export const withDefaults = ({
  steps = DEFAULT_STEPS,
  seed = DEFAULT_SEED,
}: Partial<Walks>): Walks => ({ steps, seed });

export const commandFor = (file: string, flags: readonly string[], walks?: Walks): string[] =>
  walks
    ? ["simulate", file, ...flags, "--steps", `${walks.steps}`, "--seed", `${walks.seed}`]
    : ["verify", file, ...flags];

export interface VerdictTask {
  readonly input: { readonly name: string; readonly text: string };
  readonly options: ModelOptions;
  /** Without this, the model is searched. */
  readonly simulation?: Walks;
  /** Without this, it must pass. */
  readonly failing?: Expected;
  /** Whether a bound of the model must cut the search, with nothing failing. */
  readonly isBounded?: boolean;
}

export function describeFailure({ kind, name, trace }: Failure): string {
  const { length } = trace.steps;
  if (kind === "cover") return `cover "${name}" is missed`;
  const when = `after ${counted(length, "step")}`;
  if (kind === "deadlock") return `deadlock ${when}`;
  const isProperty = ["invariant", "assertion", "liveness"].includes(kind);
  return isProperty ? `"${name}" fails ${when}` : `${kind} failure ${when}: ${name}`;
}

/** The covers must be reached within the bound, or so little might be searched that nothing is seen. */
function boundedFinding({ properties, warnings }: CheckedResult, states: string): Finding {
  const missed = properties.find(
    ({ kind, holds, expected }) => (kind === "cover" || !expected) && holds === null,
  );
  return missed
    ? {
        status: "fail",
        message: `"${missed.name}" is not seen within the bound, in ${states}`,
        warnings,
      }
    : { status: "pass", message: `${states} within the bound`, warnings };
}

export async function checkVerdict(task: VerdictTask, limits: Limits): Promise<Finding> {
  const { input, options, failing, simulation, isBounded } = task;
  const given = { ...options, ...limits, expected: failing };
  const result = await (simulation
    ? simulate(input, { ...given, ...simulation })
    : verify(input, given));
  const { warnings } = result;
  if (result.verdict === "invalid") return invalidFinding(result.errors, warnings);
  const states = simulation
    ? counted(result.transitions, "random step")
    : counted(result.states, "state");
  if (result.verdict === "incomplete") {
    const { limit } = result;
    if (isBounded && limit === "bound") return boundedFinding(result, states);
    return { status: "incomplete", limit, message: `cut short (${limit}) at ${states}`, warnings };
  }
  const isCutDue = isBounded && !simulation;
  const wanted = !failing
    ? isCutDue
      ? "a bound to cut the search"
      : "a pass"
    : "name" in failing
      ? `"${failing.name}" to fail`
      : `a failure of the kind ${failing.kind}`;
  if (result.verdict === "pass") {
    // To a search this is a failure, but walks only report it.
    const missed = result.properties.find(({ kind, holds }) => kind === "cover" && !holds);
    if (!failing && !missed && !isCutDue) return { status: "pass", message: states, warnings };
    const holds = simulation ? "nothing fails" : "all holds";
    const found = missed && !failing ? `cover "${missed.name}" is missed` : holds;
    return { status: "fail", message: `expected ${wanted}, but ${found} in ${states}`, warnings };
  }
  const { failure } = result;
  const isWaived = result.properties.some(
    ({ name, expected }) => name === failure.name && !expected,
  );
  const found = isWaived ? `the waived "${failure.name}" holds` : describeFailure(failure);
  if (failing && !isWaived && isExpected(failure, failing)) {
    return { status: "pass", message: `${found}, as expected`, warnings };
  }
  const { location } = failure;
  const cause = location && { file: location.file, line: location.line, column: location.column };
  return { status: "fail", message: `expected ${wanted}, but ${found}`, cause, warnings };
}
