// Keeps the lowered code from growing exponentially with the text. Lowering copies code wherever an
// argument, a set or a function is used twice. That lets constants fold, and is the fastest while the
// copies are small. A large expression is therefore moved into a generated function, and only the
// call of that function is copied.

import { routineEffects } from "../../core/effects.js";
import { MAX_PARAMETERS } from "../../core/limits.js";
import type { Expression, Routine, Variable } from "../../core/model.js";
import { children, isCall, walk, type Node } from "../../core/walk.js";
import { figure, reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import { closedOver, replaceWithin } from "../chip/closure.js";
import { StructuralKeys } from "../chip/structural-keys.js";
import type { Value } from "../chip/values.js";
import { ByNeed } from "./by-need.js";

/** An expression with more nodes than this is not copied, and work that costs more is not repeated. */
export const LARGE = 1000;

/** The nodes that lowering may make for one protocol. */
const MAX_WORK = 2_000_000;

/** Generated functions that call each other in a chain. */
const MAX_CHAIN = 500;

export class Sharing {
  readonly keys = new StructuralKeys();
  /** Roughly the number of nodes made so far. */
  private work = 0;
  private readonly sizes = new WeakMap<Node, number>();
  /** For each generated function, the length of the longest chain of them that it starts. */
  private readonly chains = new Map<Routine, number>();
  private readonly expansions = new Map<object, Map<string, Value>>();

  spend(span: Span, nodes: number): void {
    this.work += nodes;
    if (this.work <= MAX_WORK) return;
    reject(
      span,
      `the protocol is too large: with its functions and actions written out, it passes ${figure(MAX_WORK)} operations here`,
    );
  }

  /** The number of nodes, counting a part once for each time that it occurs. */
  sizeOf(node: Node): number {
    const parts = children(node);
    if (parts.length === 0) return 1;
    let size = this.sizes.get(node);
    if (size === undefined) {
      size = parts.reduce((sum, part) => sum + this.sizeOf(part), 1);
      this.sizes.set(node, size);
    }
    return size;
  }

  /** An expression that means the same, and is small enough to be copied. */
  compact(value: Value): Value {
    if (this.sizeOf(value) <= LARGE) return value;
    // Tests such as `is` look through a conversion, so it stays in view.
    if (value.kind === "convert") return { ...value, operand: this.compact(value.operand) };
    return { ...this.outline(value), has: value.has, at: value.at };
  }

  /**
   * Wraps a function that lowers the element of a set or array at some index. If that proves costly,
   * later calls reuse the code of the first, whose index must be a variable.
   */
  reusable(lowerAt: (index: Expression) => Value): (index: Expression) => Value {
    let first: { index: Variable; element: Value; isCostly: boolean } | undefined;
    let call: Expression | undefined;
    const atConstant = new Map<number, Value>();
    return (index) => {
      this.spend(index.span, 1);
      if (!first?.isCostly) {
        const [element, isCostly] = this.measured(() => lowerAt(index));
        if (index.kind === "variable") first ??= { index: index.variable, element, isCostly };
        return this.compact(element);
      }
      const { element, index: variable } = first;
      if (element.kind === "literal") return element;
      if (index.kind === "literal") {
        // The element may fold to a constant here, which the generated function would not.
        const known = atConstant.get(index.value) ?? this.compact(lowerAt(index));
        atConstant.set(index.value, known);
        return known;
      }
      call ??= this.outline(element);
      if (!this.isGenerated(call)) return lowerAt(index);
      return replaceWithin(call, (part) =>
        part.kind === "variable" && part.variable === variable ? index : undefined,
      );
    };
  }

  /** Expands a function, unless it is costly and was expanded before under the same key. */
  expand(declaration: object, keyOf: () => string, expansion: () => Value): Value {
    const known = this.expansions.get(declaration)?.get(keyOf());
    if (known) return known;
    const [value, isCostly] = this.measured(expansion);
    if (isCostly) {
      const earlier = this.expansions.get(declaration) ?? new Map<string, Value>();
      this.expansions.set(declaration, earlier.set(keyOf(), value));
    }
    return value;
  }

  private measured(lower: () => Value): [Value, isCostly: boolean] {
    const before = this.work;
    const value = lower();
    return [value, this.work - before > LARGE || this.sizeOf(value) > LARGE];
  }

  /** The call of a new function that computes the value, if it reads few enough variables. */
  outline(value: Expression): Expression {
    const { span, type } = value;
    this.spend(span, this.sizeOf(value));
    if (variablesIn(value).size > MAX_PARAMETERS) return value;
    const code = new ByNeed(value, (part) =>
      this.isGenerated(part) ? this.keys.of(part) : undefined,
    );
    const call = closedOver(span, "part", type, (result) => code.storeIn(result), code.locals);
    this.noteChain(call.routine);
    return call;
  }

  private isGenerated(node: Node): boolean {
    return isCall(node) && this.chains.has(node.routine);
  }

  private noteChain(routine: Routine): void {
    const callees = [...routineEffects(routine).callees];
    const length = 1 + Math.max(0, ...callees.map((callee) => this.chains.get(callee) ?? 0));
    if (length > MAX_CHAIN) {
      reject(routine.span, "this is nested too deeply once its functions are written out");
    }
    this.chains.set(routine, length);
  }
}

function variablesIn(value: Expression): Set<Variable> {
  const variables = new Set<Variable>();
  walk([value], (node) => node.kind === "variable" && variables.add(node.variable));
  walk([value], (node) => "binder" in node && variables.delete(node.binder.variable));
  return variables;
}
