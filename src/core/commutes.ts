// Proves that the turns of a loop can run in any order. The proof is sound but not complete.

import type { Block, Expression, StatementOf, Variable } from "./model.js";
import { AccessFinder, isWrite, type Access } from "./order/accesses.js";
import { bare, mayMeet } from "./order/paths.js";
import { someNode, type Node } from "./walk.js";

/** Whether turns that make these accesses, each with its own value of `own`, commute. */
export function accessesCommute(accesses: readonly Access[], own: Variable): boolean {
  return accesses
    .filter(isWrite)
    .every((write) => accesses.every((other) => !conflict(write, other, own)));
}

function conflict(write: Access, other: Access, own: Variable): boolean {
  if (write.mode === other.mode && write.mode !== "write") return false;
  // A new element leaves the others as they are.
  const isOfAnElement = other.path.steps.length > write.path.steps.length;
  if (write.mode === "add" && other.mode === "read" && isOfAnElement) return false;
  return mayMeet(write.path, other.path, own);
}

export interface LoopFacts {
  readonly variable: Variable;
  /** The locals that each turn sets before it reads them. */
  readonly scratch: readonly Variable[];
  /**
   * The multiset that a procedure's call adds to, if that is all it does and the order of such calls
   * cannot matter.
   */
  addsTo(call: StatementOf<"invoke">): Variable | undefined;
}

const OPAQUE: readonly Node["kind"][] = ["invoke", "return", "add", "remove", "clear", "assume"];

/** The proof for a front end that builds a loop outside any routine, and knows these facts. */
export function turnsCommute(body: Block, { variable, scratch, addsTo }: LoopFacts): boolean {
  const isOpaque = (node: Node): boolean =>
    OPAQUE.includes(node.kind) && !(node.kind === "invoke" && addsTo(node));
  if (someNode(body, isOpaque)) return false;
  const accesses = new AccessFinder({ addsTo, isSamePlace: (a, b) => a === b }).within(body);
  return accessesCommute(
    accesses.filter(({ path }) => !scratch.includes(path.root)),
    variable,
  );
}

export function isVariable(expression: Expression, variable: Variable): boolean {
  const inner = bare(expression);
  return inner.kind === "variable" && inner.variable === variable;
}
