// Proves that the turns of a loop can run in any order. Where it cannot, they may still commute.

import type { Block, Expression, StatementOf, Variable } from "./model.js";
import { enclosingPlace, isPlace } from "./places.js";
import { children, type Node } from "./walk.js";

/** A variable, then fields by number, and for each index whether it is the loop's own variable. */
type Path = readonly (Variable | number | boolean)[];

interface Access {
  readonly path: Path;
  /** `read`, `write`, or a kind of write that commutes with others of its kind. */
  readonly mode: string;
}

export interface LoopFacts {
  readonly variable: Variable;
  /** The locals that each turn sets before it reads them. */
  readonly scratch: readonly Variable[];
  /**
   * The multiset that a procedure's call adds to, if that is all it does and the order of such calls
   * cannot matter. Functions must read only their arguments.
   */
  addsTo(call: StatementOf<"invoke">): Variable | undefined;
}

export function turnsCommute(body: Block, facts: LoopFacts): boolean {
  const accesses: Access[] = [];
  let isOpaque = false;

  const note = (place: Expression, mode: string): void => {
    const path = pathOf(place, facts.variable, visit);
    if (!facts.scratch.includes(path[0] as Variable)) accesses.push({ path, mode });
  };
  function visit(node: Node): void {
    if ("type" in node && isPlace(node)) return note(node, "read");
    if (node.kind === "assign") {
      const { mode, operand } = classify(node);
      note(node.target, mode);
      return visit(operand);
    }
    const multiset = node.kind === "invoke" && facts.addsTo(node);
    if (multiset) accesses.push({ path: [multiset], mode: "add" });
    else isOpaque ||= OPAQUE.includes(node.kind);
    children(node).forEach(visit);
  }

  body.forEach(visit);
  const writes = accesses.filter(({ mode }) => mode !== "read");
  return !isOpaque && writes.every((write) => accesses.every((other) => !conflict(write, other)));
}

const OPAQUE: readonly Node["kind"][] = ["invoke", "return", "add", "remove", "clear", "assume"];

/** Looks through conversions and checks, which change no value. */
const bare = (expression: Expression): Expression =>
  expression.kind === "convert" || expression.kind === "defined"
    ? bare(expression.operand)
    : expression;

export function isVariable(expression: Expression, variable: Variable): boolean {
  const inner = bare(expression);
  return inner.kind === "variable" && inner.variable === variable;
}

function pathOf(place: Expression, own: Variable, visitIndex: (index: Expression) => void): Path {
  if (place.kind === "variable") return [place.variable];
  const outer = pathOf(enclosingPlace(place) as Expression, own, visitIndex);
  if (place.kind === "field") return [...outer, place.index];
  if (place.kind !== "element") return [...outer, false];
  visitIndex(place.index);
  return [...outer, isVariable(place.index, own)];
}

/** Storing one constant commutes with itself, and so does counting in one direction. */
function classify({ target, value }: StatementOf<"assign">): { mode: string; operand: Expression } {
  const inner = bare(value);
  if (inner.kind === "undefined") return { mode: "forget", operand: inner };
  if (inner.kind === "literal" && inner.type === target.type) {
    return { mode: `store ${inner.value}`, operand: inner };
  }
  if (inner.kind === "arithmetic" && "+-".includes(inner.operator) && inner.left === target) {
    const { type } = inner.right;
    if (type.kind === "range" && type.low >= 0) {
      return { mode: inner.operator, operand: inner.right };
    }
  }
  return { mode: "write", operand: value };
}

function conflict(write: Access, other: Access): boolean {
  if (write.mode === other.mode && write.mode !== "write") return false;
  return write.path
    .slice(0, other.path.length)
    .every((step, at) =>
      typeof step === "boolean" ? !(step && other.path[at]) : step === other.path[at],
    );
}
