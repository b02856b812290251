// Names for places that hold without running the model, so that two can be told to be apart.

import type { Expression, Variable } from "../model.js";
import { enclosingPlace, isPlace } from "../places.js";
import { children } from "../walk.js";

export const ANY_INDEX = "any";

/** A field by its number, or an element by the read-only variable that indexes it, if one does. */
export type PathStep = number | Variable | typeof ANY_INDEX;

/** Its root is never an alias of a place. */
export interface Path {
  readonly root: Variable;
  readonly steps: readonly PathStep[];
}

export const extend = ({ root, steps }: Path, more: readonly PathStep[]): Path => ({
  root,
  steps: [...steps, ...more],
});

/** Looks through conversions and checks, which change no value. */
export const bare = (expression: Expression): Expression =>
  expression.kind === "convert" || expression.kind === "defined"
    ? bare(expression.operand)
    : expression;

function resolved(expression: Expression): Expression {
  if (expression.kind !== "variable" || expression.variable.role !== "alias") return expression;
  const { target } = expression.variable;
  return isPlace(target) ? resolved(target) : expression;
}

export function pathOf(written: Expression): Path {
  const place = resolved(written);
  if (place.kind === "variable") return { root: place.variable, steps: [] };
  const outer = pathOf(enclosingPlace(place) as Expression);
  return extend(outer, [place.kind === "field" ? place.index : stepOf(indexOf(place))]);
}

const indexOf = (element: Expression): Expression => children(element)[1] as Expression;

const READ_ONLY: readonly Variable["role"][] = ["index", "value", "borrowed"];

export function stepOf(index: Expression): PathStep {
  const inner = resolved(bare(index));
  return inner.kind === "variable" && READ_ONLY.includes(inner.variable.role)
    ? inner.variable
    : ANY_INDEX;
}

/** Whether one may lie within the other. Two turns of a loop index by different values of `own`. */
export const mayMeet = (a: Path, b: Path, own?: Variable): boolean =>
  a.root === b.root &&
  a.steps
    .slice(0, b.steps.length)
    .every((step, at) =>
      typeof step === "number" ? step === b.steps[at] : step !== own || b.steps[at] !== own,
    );

/** The variable and the fields before the first index, which name one place for certain. */
export function fixedPart({ root, steps }: Path): Path {
  const end = steps.findIndex((step) => typeof step !== "number");
  return { root, steps: end < 0 ? steps : steps.slice(0, end) };
}

/** Whether `inner`, which must have no index, lies within `outer` for certain. */
export const contains = (outer: Path, inner: Path): boolean =>
  outer.root === inner.root && outer.steps.every((step, at) => step === inner.steps[at]);

/** Whether two expressions are written alike, and so have one value if nothing changes between. */
export function areAlike(a: Expression, b: Expression, seesThroughAliases = false): boolean {
  if (seesThroughAliases) [a, b] = [resolved(a), resolved(b)];
  if (a === b) return true;
  const [left, right] = [children(a), children(b)] as Expression[][];
  return (
    a.kind === b.kind &&
    labelOf(a) === labelOf(b) &&
    left.length === right.length &&
    left.every((each, at) => areAlike(each, right[at], seesThroughAliases))
  );
}

/** What sets an expression apart from others of its kind, beside its operands. */
function labelOf(expression: Expression): unknown {
  switch (expression.kind) {
    case "variable":
      return expression.variable;
    case "literal":
      return expression.value;
    case "field":
      return expression.index;
    case "arithmetic":
      return expression.operator;
    case "call":
      return expression.routine;
    case "element":
    case "slot":
    case "defined":
    case "convert":
      return undefined;
    default:
      return expression;
  }
}

/** The expressions that choose a place's elements. Those of an alias ran on entry to it. */
export function indicesOf(written: Expression, seesThroughAliases = false): Expression[] {
  const place = seesThroughAliases ? resolved(written) : written;
  const whole = enclosingPlace(place);
  if (!whole) return place.kind === "variable" ? [] : [place];
  return [...indicesOf(whole, seesThroughAliases), ...(children(place).slice(1) as Expression[])];
}

/** Gives equal paths equal keys. */
export function pathKeys(): (path: Path) => string {
  const numbers = new Map<Variable, number>();
  const keyOf = (step: PathStep): string | number => {
    if (typeof step !== "object") return step;
    if (!numbers.has(step)) numbers.set(step, numbers.size);
    return `v${numbers.get(step)}`;
  };
  return ({ root, steps }) => [root, ...steps].map(keyOf).join();
}
