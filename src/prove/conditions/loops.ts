// A view runs a loop over the nodes only for those in view. That is right if each turn writes only
// cells that its own node indexes, and no other turn touches those.

import type { Expression, Routine, StatementOf, Variable } from "../../core/model.js";
import { isPlace } from "../../core/places.js";
import { mayOverlap, type Type } from "../../core/types.js";
import { children, isCall, type Call, type Node } from "../../core/walk.js";
import type { Span } from "../../source/source.js";
import { bare } from "../nodes.js";
import { quoted, refuse } from "../scope.js";

/** A field by its number, the element of the turn's own node, or any other element. */
type Selector = number | "own" | "any";

interface Path {
  readonly root: Variable;
  readonly selectors: readonly Selector[];
}

interface Access extends Path {
  readonly span: Span;
  readonly type: Type;
  readonly isWrite: boolean;
}

/** What the parameters and locals of a routine stand for. A private one has no path. */
type Frame = ReadonlyMap<Variable, Path | undefined>;

/** The places that some code reads and writes, in the caller's terms. */
class Accesses {
  readonly found: Access[] = [];
  /** A statement that ends the loop early. */
  exit?: Span;

  constructor(private readonly turn?: Variable) {}

  visit(node: Node, frame: Frame, isInRoutine = false): void {
    if (node.kind === "assume" || (node.kind === "return" && !isInRoutine)) this.exit = node.span;
    if (node.kind === "assign" || node.kind === "clear") {
      this.note(node.target, frame, true);
      if (node.kind === "assign") this.visit(node.value, frame);
    } else if (isCall(node)) this.enter(node, frame);
    else if ("type" in node && isPlace(node)) this.note(node, frame, false);
    else for (const child of children(node)) this.visit(child, frame, isInRoutine);
  }

  private enter({ routine, args }: Call, outer: Frame): void {
    const frame = new Map<Variable, Path | undefined>();
    for (const local of routine.body.locals) frame.set(local, undefined);
    routine.parameters.forEach((parameter, at) => {
      this.visit(args[at], outer);
      const isShared = parameter.role !== "value" && isPlace(args[at]);
      const isTurn = this.isOwn(args[at], outer) && !isWrittenIn(routine, parameter);
      const given = isTurn ? bare(args[at]) : isShared ? args[at] : undefined;
      frame.set(parameter, given && this.pathOf(given, outer));
    });
    for (const statement of routine.body.statements) this.visit(statement, frame, true);
  }

  private note(place: Expression, frame: Frame, isWrite: boolean): void {
    const path = this.pathOf(place, frame);
    if (path) this.found.push({ ...path, span: place.span, type: place.type, isWrite });
    for (let part = place; part.kind === "field" || part.kind === "element";) {
      if (part.kind === "element") this.visit(part.index, frame);
      part = part.kind === "field" ? part.record : part.array;
    }
  }

  /** An alias keeps the indices that it had on entry, and the turn's variable never changes. */
  private pathOf(place: Expression, frame: Frame): Path | undefined {
    if (place.kind === "field" || place.kind === "element") {
      const whole = this.pathOf(place.kind === "field" ? place.record : place.array, frame);
      const selector =
        place.kind === "field" ? place.index : this.isOwn(place.index, frame) ? "own" : "any";
      return whole && { root: whole.root, selectors: [...whole.selectors, selector] };
    }
    if (place.kind !== "variable") return undefined;
    const { variable } = place;
    if (frame.has(variable)) return frame.get(variable);
    if (variable.role === "alias") return this.pathOf(variable.target, frame);
    return { root: variable, selectors: [] };
  }

  private isOwn(index: Expression, frame: Frame): boolean {
    const inner = bare(index);
    return (
      !!this.turn && inner.kind === "variable" && this.pathOf(inner, frame)?.root === this.turn
    );
  }
}

/** The places outside the routines that it calls which some code may write. */
function writesOf(code: readonly Node[]): Access[] {
  const accesses = new Accesses();
  for (const node of code) accesses.visit(node, new Map());
  return accesses.found.filter(({ isWrite }) => isWrite);
}

const isWrittenIn = ({ body }: Routine, variable: Variable): boolean =>
  writesOf(body.statements).some(({ root }) => root === variable);

/** A parameter that is passed by reference may be any part of another variable. */
const mayBeAnything = ({ root }: Path): boolean =>
  root.role === "reference" || root.role === "borrowed";

/** Whether two turns cannot reach one cell by these two paths. */
function areApart(write: Access, other: Access): boolean {
  if (write.root !== other.root) {
    const isOutside = (path: Path): boolean => mayBeAnything(path) || path.root.role === "state";
    if (![write, other].some(mayBeAnything) || ![write, other].every(isOutside)) return true;
    return !mayOverlap(write.type, other.type);
  }
  return write.selectors.some((selector, at) => {
    const facing = other.selectors[at];
    if (typeof selector === "number") return typeof facing === "number" && facing !== selector;
    return selector === "own" && facing === "own";
  });
}

export function checkLoop({ binder, body }: StatementOf<"bind">): void {
  const accesses = new Accesses(binder.variable);
  for (const statement of body) accesses.visit(statement, new Map());
  if (accesses.exit) refuse(accesses.exit, "this leaves a loop over the nodes early");
  for (const write of accesses.found.filter(({ isWrite }) => isWrite)) {
    if (!write.selectors.includes("own")) {
      const rule = "each turn may write only what its own node indexes";
      refuse(write.span, `a loop over the nodes writes ${quoted(write.span)}, but ${rule}`);
    }
    const clash = accesses.found.find((other) => !areApart(write, other));
    if (clash) refuse(clash.span, `another turn of this loop may write ${quoted(clash.span)}`);
  }
}

/** A view evaluates a test for other nodes than a real run does, so it must change nothing. */
export function checkPure(test: Expression): void {
  const accesses = new Accesses();
  accesses.visit(test, new Map());
  const effect = accesses.exit ?? accesses.found.find(({ isWrite }) => isWrite)?.span;
  if (effect) refuse(effect, `this has an effect within the test ${quoted(test.span)}`);
}
