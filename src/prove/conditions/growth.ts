// Finds the ranges that grow with the chip. `size.ts` has shown from the text that their bounds are
// linear in the size, so two sizes fix them. All else in the two models must be the same.

import type { Model } from "../../core/model.js";
import { componentsOf, isSymbolic, splitValue, type Type } from "../../core/types.js";
import { children, modelCode, walkThroughCalls, type Node } from "../../core/walk.js";
import type { Span } from "../../source/source.js";
import { quoted, refuse } from "../scope.js";

/** The number `slope * size + offset`. */
export interface Line {
  readonly slope: number;
  readonly offset: number;
}

export interface Bounds {
  readonly low: Line;
  readonly high: Line;
}

export const plus = (a: Line, b: Line): Line => ({
  slope: a.slope + b.slope,
  offset: a.offset + b.offset,
});

export const scaled = ({ slope, offset }: Line, factor: number): Line => ({
  slope: slope * factor + 0,
  offset: offset * factor + 0,
});

/** At every size from 2 on. */
export const isAtMost = (a: Line, b: Line): boolean =>
  a.slope <= b.slope && 2 * a.slope + a.offset <= 2 * b.slope + b.offset;

function codeOf(model: Model): Node[] {
  const code: Node[] = [];
  walkThroughCalls(modelCode(model), (node) => code.push(node));
  return code;
}

function labelOf(node: Node): string {
  const detail = (): unknown => {
    if (node.kind === "variable") return node.variable.name;
    if (node.kind === "field") return node.index;
    if (node.kind !== "literal") return "operator" in node && node.operator;
    if (!isSymbolic(node.type)) return node.value;
    const [part, position] = splitValue(node.type, node.value);
    return [part.name, position];
  };
  return JSON.stringify([node.kind, children(node).length, detail()]);
}

/** `next` is the model of one more node. A literal at one of the `capacities` may differ. */
export function growingRanges(
  [model, next]: readonly Model[],
  size: number,
  capacities: readonly Span[],
): Map<Type, Bounds> {
  const growing = new Map<Type, Bounds>();
  const seen = new Map<Type, Set<Type>>();
  const differs = (span: Span): never =>
    refuse(span, `the meaning of ${quoted(span)} depends on the number of caches`);
  const line = (a: number, b: number): Line => ({ slope: b - a, offset: a - (b - a) * size });
  const match = (a: Type, b: Type | undefined, span: Span): void => {
    if (a.kind !== b?.kind) return differs(span);
    const partners = seen.get(a) ?? new Set<Type>();
    if (partners.has(b)) return;
    seen.set(a, partners.add(b));
    if (a.kind === "range" && b.kind === "range" && (a.low !== b.low || a.high !== b.high)) {
      growing.set(a, { low: line(a.low, b.low), high: line(a.high, b.high) });
    }
    if (a.kind === "array" && b.kind === "array") match(a.index, b.index, span);
    componentsOf(a).forEach((inner, at) => match(inner, componentsOf(b)[at], span));
  };
  const bound = ({ variables, starts, rules, properties }: Model): Model["variables"] => [
    ...variables,
    ...[...starts, ...rules, ...properties].flatMap((it) => it.binders.map((b) => b.variable)),
  ];
  const [code, nextCode, nextBound] = [codeOf(model), codeOf(next), bound(next)];
  code.forEach((node, at) => {
    const other = nextCode[at];
    const isCapacity = node.kind === "literal" && capacities.includes(node.span);
    if (!other || (!isCapacity && labelOf(node) !== labelOf(other))) differs(node.span);
    if ("type" in node && "type" in other && !isCapacity) match(node.type, other.type, node.span);
    if ("binder" in node && "binder" in other) {
      match(node.binder.variable.type, other.binder.variable.type, node.span);
    }
  });
  if (code.length !== nextCode.length) differs(model.span);
  bound(model).forEach(({ type, span }, at) => match(type, nextBound[at]?.type, span));
  return growing;
}
