// Failures as the interpreter sees them. Each function gives nothing if it sees none.

import { Fault } from "../core/interpreter/fault.js";
import {
  firstFault,
  type Firing,
  type Interpreter,
  type Violation,
} from "../core/interpreter/interpreter.js";
import type { DeadlockMode, Property } from "../core/model.js";
import type { Failure } from "../result/result.js";
import { diagnose } from "../source/diagnostic.js";
import type { Span } from "../source/source.js";
import { describeRun } from "./run.js";

export interface Confirmed {
  readonly failure: Failure;
  /** The property that is now known not to hold. */
  readonly property?: Property;
}

function locationOf(span: Span): Failure["location"] {
  const { file, line, column, excerpt } = diagnose(span, "");
  return { file, line, column, excerpt };
}

export function startFailure(interpreter: Interpreter): Confirmed | undefined {
  const violation = firstFault(interpreter.starts());
  return violation && describe(interpreter, violation, [], "start state");
}

export function failureAfter(
  interpreter: Interpreter,
  run: readonly Firing[],
  deadlock: DeadlockMode,
): Confirmed | undefined {
  const violation = interpreter.violation(run[run.length - 1].state, deadlock);
  return violation && describe(interpreter, violation, run, "rule");
}

function describe(
  interpreter: Interpreter,
  violation: Violation,
  run: readonly Firing[],
  noun: string,
): Confirmed {
  const { kind, name, span, args, firing, property } = violation;
  const isStep =
    firing && (!firing.faultInGuard || interpreter.model.failedGuardIsStep || run.length === 0);
  const inRule =
    firing && `${firing.faultInGuard ? "the guard of " : ""}${noun} "${firing.rule.name}"`;
  const within = property && kind !== "invariant" ? `${property.kind} "${property.name}"` : inRule;
  const failure: Failure = {
    kind,
    name,
    ...(args && Object.keys(args).length > 0 && { arguments: args }),
    ...(within && { within }),
    ...(span && { location: locationOf(span) }),
    trace: describeRun(interpreter, isStep ? [...run, firing] : run),
  };
  return { failure, property };
}

/** `run` ends in a state from which this instance of the property cannot be reached. */
export function livenessFailure(
  interpreter: Interpreter,
  run: readonly Firing[],
  property: Property,
  instance: number,
): Confirmed | undefined {
  let found;
  try {
    found = [...interpreter.instances(property, run[run.length - 1].state)][instance];
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
  if (!found || found.holds) return undefined;
  const violation = { name: property.name, span: property.span, args: found.args };
  const { failure } = describe(interpreter, { ...violation, kind: "invariant" }, run, "rule");
  return { failure: { ...failure, kind: "liveness" }, property };
}

export const coverFailure = ({ name, span }: { name: string; span: Span }): Failure => ({
  kind: "cover",
  name,
  location: locationOf(span),
  trace: { steps: [] },
});
