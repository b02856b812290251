// Holds what `verify` finds against what a model expects.

import type { Limits } from "../../check/limits.js";
import type { Failure } from "../../result/result.js";
import { counted } from "../../source/diagnostic.js";
import { isExpected, type Expected } from "../../trace/failure.js";
import type { ModelOptions } from "../languages/options.js";
import { verify } from "../verify.js";
import { invalidFinding, type Finding } from "./check.js";

export interface VerdictTask {
  readonly input: { readonly name: string; readonly text: string };
  readonly options: ModelOptions;
  /** Without this, it must pass. */
  readonly failing?: Expected;
}

export function describeFailure({ kind, name, trace }: Failure): string {
  const { length } = trace.steps;
  if (kind === "cover") return `cover "${name}" is missed`;
  const when = `after ${counted(length, "step")}`;
  if (kind === "deadlock") return `deadlock ${when}`;
  const isProperty = ["invariant", "assertion", "liveness"].includes(kind);
  return isProperty ? `"${name}" fails ${when}` : `${kind} failure ${when}: ${name}`;
}

export async function checkVerdict(task: VerdictTask, limits: Limits): Promise<Finding> {
  const { input, options, failing } = task;
  const result = await verify(input, { ...options, ...limits, expected: failing });
  const { warnings } = result;
  if (result.verdict === "invalid") return invalidFinding(result.errors, warnings);
  const states = counted(result.states, "state");
  if (result.verdict === "incomplete") {
    const { limit } = result;
    return { status: "incomplete", limit, message: `cut short (${limit}) at ${states}`, warnings };
  }
  const wanted = !failing
    ? "a pass"
    : "name" in failing
      ? `"${failing.name}" to fail`
      : `a failure of the kind ${failing.kind}`;
  if (result.verdict === "pass") {
    return failing
      ? { status: "fail", message: `expected ${wanted}, but all holds in ${states}`, warnings }
      : { status: "pass", message: states, warnings };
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
