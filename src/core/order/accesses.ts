// The places that a piece of code may read or write, itself or through its calls.

import { isPure, isRecursive } from "../effects.js";
import type { Expression, Parameter, Routine, StatementOf, Variable } from "../model.js";
import { enclosingPlace, isPlace } from "../places.js";
import { children, isCall, type Call, type Node } from "../walk.js";
import { ANY_INDEX, bare, extend, indicesOf, pathKeys, pathOf, stepOf } from "./paths.js";
import type { Path, PathStep } from "./paths.js";

/** Each mode but `read` and `write` is a write that commutes with others of the same mode. */
export type Mode = "read" | "write" | "add" | "+" | "-" | "undefine" | `store ${number}`;

export interface Access {
  readonly path: Path;
  readonly mode: Mode;
}

export const isWrite = ({ mode }: Access): boolean => mode !== "read";

/** Whether the access depends on the value that the place had before. */
export const usesValue = ({ mode }: Access): boolean => ["read", "add", "+", "-"].includes(mode);

/** What a front end knows about the code that it builds. */
export interface CodeFacts {
  /** Whether `read` in `target := read + step` is the target. */
  isSamePlace(target: Expression, read: Expression): boolean;
  /** The multiset that a procedure's call adds to, if that is all that it does. */
  addsTo?(call: StatementOf<"invoke">): Variable | undefined;
}

export class AccessFinder {
  private readonly summaries = new Map<Routine, readonly Access[]>();
  private readonly keyOf = pathKeys();

  constructor(private readonly facts: CodeFacts) {}

  /** Lists each distinct access once. A path may start at a parameter of the enclosing routine. */
  within(nodes: readonly Node[]): Access[] {
    const found: Access[] = [];
    for (const node of nodes) this.visit(node, found);
    return this.distinct(found);
  }

  private distinct(accesses: readonly Access[]): Access[] {
    return [...new Map(accesses.map((it) => [it.mode + this.keyOf(it.path), it])).values()];
  }

  private visit(node: Node, found: Access[]): void {
    if ("type" in node && isPlace(node)) return this.note(node, "read", found);
    if (isCall(node)) return this.visitCall(node, found);
    switch (node.kind) {
      case "assign": {
        const { mode, operand } = this.classify(node);
        this.visit(operand, found);
        return this.note(node.target, mode, found);
      }
      case "clear":
        return this.note(node.target, "write", found);
      case "add":
        this.visit(node.value, found);
        return this.note(node.multiset, "add", found);
      case "remove": {
        const path = extend(pathOf(node.multiset), [stepOf(node.slot)]);
        found.push({ path, mode: "read" }, { path, mode: "write" });
        return this.locate(node.multiset, found);
      }
      case "bind":
        if (node.binder.kind !== "alias") break;
        this.locate(node.binder.variable.target, found);
        return node.body.forEach((each) => this.visit(each, found));
      default:
    }
    for (const child of children(node)) this.visit(child, found);
  }

  private note(place: Expression, mode: Mode, found: Access[]): void {
    found.push({ path: pathOf(place), mode });
    this.locate(place, found);
  }

  /** Finding a place reads its indices, and tests that each slot on the way is occupied. */
  private locate(place: Expression, found: Access[]): void {
    if (!isPlace(place)) return this.visit(place, found);
    for (const index of indicesOf(place)) this.visit(index, found);
    for (let part: Expression | undefined = place; part; part = enclosingPlace(part)) {
      if (part.kind === "slot") found.push({ path: pathOf(part), mode: "read" });
    }
  }

  /** Storing one constant commutes with itself, and so does counting in one direction. */
  private classify({ target, value }: StatementOf<"assign">): { mode: Mode; operand: Expression } {
    const inner = bare(value);
    if (inner.kind === "undefined") return { mode: "undefine", operand: inner };
    if (inner.kind === "literal" && inner.type === target.type) {
      return { mode: `store ${inner.value}`, operand: inner };
    }
    if (inner.kind === "arithmetic" && (inner.operator === "+" || inner.operator === "-")) {
      const { type } = inner.right;
      const isCounting =
        type.kind === "range" && type.low >= 0 && this.facts.isSamePlace(target, inner.left);
      // A call with effects could change the place between the read and the write.
      if (isCounting && isPure(inner)) return { mode: inner.operator, operand: inner.right };
    }
    return { mode: "write", operand: value };
  }

  private visitCall(call: Call, found: Access[]): void {
    const multiset = call.kind === "invoke" && this.facts.addsTo?.(call);
    if (multiset) {
      found.push({ path: { root: multiset, steps: [] }, mode: "add" });
      return call.args.forEach((each) => this.visit(each, found));
    }
    const argumentFor = new Map<PathStep, Expression>();
    call.routine.parameters.forEach((parameter, at) => {
      argumentFor.set(parameter, call.args[at]);
      if (isShared(parameter)) this.locate(call.args[at], found);
      else this.visit(call.args[at], found);
    });
    for (const { path, mode } of this.summaryOf(call.routine)) {
      const steps = path.steps.map((step) =>
        typeof step === "object" ? stepOf(argumentFor.get(step) as Expression) : step,
      );
      const argument = argumentFor.get(path.root);
      if (!argument) found.push({ path: { root: path.root, steps }, mode });
      else if (isPlace(argument)) found.push({ path: extend(pathOf(argument), steps), mode });
    }
  }

  /** The accesses that a routine's callers can see: those to the state and to shared parameters. */
  private summaryOf(routine: Routine): readonly Access[] {
    const known = this.summaries.get(routine);
    if (known) return known;
    const forCallers = (step: PathStep): PathStep =>
      typeof step === "object" && step.role === "index" ? ANY_INDEX : step;
    // A recursive call sees the summary so far, so go round until nothing is added.
    for (let summary: readonly Access[] = []; ;) {
      this.summaries.set(routine, summary);
      const visible = this.within(routine.body.statements)
        .filter(({ path: { root } }) => root.role === "state" || isShared(root))
        .map(({ path, mode }) => ({ path: { ...path, steps: path.steps.map(forCallers) }, mode }));
      const before = summary.length;
      summary = this.distinct([...summary, ...visible]);
      if (summary.length > before && isRecursive(routine)) continue;
      this.summaries.set(routine, summary);
      return summary;
    }
  }
}

/** Whether it is a parameter that may stand for its argument's own place. */
export const isShared = (variable: Variable): variable is Parameter =>
  variable.role === "reference" || variable.role === "borrowed";
