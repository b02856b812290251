// A path describes a place statically, so that two places can be proved not to overlap.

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
  const step = place.kind === "field" ? place.index : stepOf(indexOf(place) as Expression);
  return extend(outer, [step]);
}

/** What selects an element of an array or multiset. */
function indexOf(place: Expression): Expression | undefined {
  if (place.kind === "element") return place.index;
  return place.kind === "slot" ? place.slot : undefined;
}

const READ_ONLY: readonly Variable["role"][] = ["index", "value", "borrowed"];

export function stepOf(index: Expression): PathStep {
  const inner = resolved(bare(index));
  return inner.kind === "variable" && READ_ONLY.includes(inner.variable.role)
    ? inner.variable
    : ANY_INDEX;
}

/**
 * Whether one place may lie within the other. If `own` is given, the paths belong to different turns
 * of the loop over that variable, so elements that both index by it are distinct.
 */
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

/** What tells an expression from others of its kind, apart from its operands. */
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

/** The indices within a place. An alias evaluated its own on entry, so by default it has none. */
export function indicesOf(written: Expression, seesThroughAliases = false): Expression[] {
  const place = seesThroughAliases ? resolved(written) : written;
  const whole = enclosingPlace(place);
  if (!whole) return place.kind === "variable" ? [] : [place];
  return indicesOf(whole, seesThroughAliases).concat(indexOf(place) ?? []);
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
