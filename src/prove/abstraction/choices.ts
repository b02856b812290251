// Free choices within a rule. The rule has an instance for each string of bits, and each choice
// takes the next bit. To run out of bits is a failure, so no outcome can go missing.

import * as build from "../../core/expressions.js";
import type {
  ArithmeticOperator,
  Binder,
  Block,
  Expression,
  Routine,
  Variable,
} from "../../core/model.js";
import * as act from "../../core/statements.js";
import { BOOLEAN, range, type SimpleType } from "../../core/types.js";
import { children, isCall, walk, type Node } from "../../core/walk.js";
import type { Span } from "../../source/source.js";
import { endingWith } from "./endings.js";

const MAX_CHOICES = 6;

export class Choices {
  /** The bits that are left, below a leading 1. It is undefined between steps. */
  readonly variable: Variable;
  private readonly routine: Routine;

  constructor(span: Span) {
    this.variable = { role: "state", name: "[choices]", span, type: range(0, 2 << MAX_CHOICES) };
    const bits = build.read(span, this.variable);
    const bit: Variable = { role: "local", name: "bit", span, type: BOOLEAN };
    const isOdd = build.equal(span, calculate(bits, "%", 2), build.integer(span, 1));
    const hasMore = build.order(span, ">", bits, build.integer(span, 1));
    const statements = [
      act.check(span, hasMore, "error", "one step depends on too many nodes that are out of view"),
      act.assign(span, build.read(span, bit), isOdd),
      act.assign(span, bits, calculate(bits, "/", 2)),
      act.leave(span, BOOLEAN, build.read(span, bit)),
    ];
    const body = { locals: [bit], statements };
    this.routine = { name: "choice", span, parameters: [], result: BOOLEAN, body };
  }

  next(span: Span): Expression {
    return build.call(span, this.routine, []);
  }

  /** Supplies a body with bits. Of the instances that differ only in unused bits, one is kept. */
  around(span: Span, body: Block, turns: number): { binders: Binder[]; statements: Block } {
    const count = Math.min(MAX_CHOICES, this.estimate(body, turns));
    if (count === 0) return { binders: [], statements: body };
    const binder = act.each(span, "[choices]", range(1 << count, (2 << count) - 1));
    const bits = build.read(span, this.variable);
    const unused = build.arithmetic(span, "&", bits, calculate(bits, "-", 1));
    // Bits that were left in the state would differ between views of one successor.
    const closing = [
      act.assume(span, build.equal(span, unused, build.integer(span, 0))),
      act.assign(span, bits, build.undefinedValue(span, bits.type)),
    ];
    const statements = [
      act.assign(span, bits, build.read(span, binder.variable)),
      ...endingWith(body, closing),
    ];
    return { binders: [binder], statements };
  }

  /** It is 0 only for code that makes no choice. */
  private estimate(code: readonly Node[], turns: number): number {
    return code.reduce((sum, node) => {
      if (isCall(node) && node.routine === this.routine) return sum + 1;
      const called = isCall(node) ? node.routine.body.statements : [];
      const isLoop = node.kind === "while" || ("binder" in node && node.binder.kind !== "alias");
      return sum + (isLoop ? turns : 1) * this.estimate([...children(node), ...called], turns);
    }, 0);
  }
}

/**
 * A guard repeats the conditions of earlier rows. A test has one value in one state, so all its copies
 * share a choice, which is a binder of the rule. That is not so if it reads a quantifier's variable.
 */
export class SharedChoices {
  private readonly byKey = new Map<string, Binder>();
  private readonly quantified = new Set<Variable>();
  private readonly numbers = new Map<unknown, number>();

  constructor(guard: Expression) {
    walk([guard], (node) => {
      if ("binder" in node && !isConstant(node.binder.variable)) {
        this.quantified.add(node.binder.variable);
      }
    });
  }

  get binders(): Binder[] {
    return [...this.byKey.values()];
  }

  choiceFor(test: Expression): Expression | undefined {
    if (this.varies(test, []) || this.byKey.size > MAX_CHOICES) return undefined;
    const key = this.keyOf(test, []);
    const binder = this.byKey.get(key) ?? act.each(test.span, "[unseen]", BOOLEAN);
    this.byKey.set(key, binder);
    return build.read(test.span, binder.variable);
  }

  private varies(node: Node, bound: readonly Variable[]): boolean {
    if (node.kind === "variable") {
      return this.quantified.has(node.variable) && !bound.includes(node.variable);
    }
    const inner = "binder" in node ? [...bound, node.binder.variable] : bound;
    return children(node).some((part) => this.varies(part, inner));
  }

  private numberOf(thing: unknown): number {
    return this.numbers.get(thing) ?? this.numbers.set(thing, this.numbers.size).size - 1;
  }

  /** Equal keys mean the same code, up to the names of the variables that it binds. */
  private keyOf(node: Node, bound: readonly Variable[]): string {
    if (node.kind === "variable" && isConstant(node.variable)) {
      return this.keyOf(build.literal(node.span, node.type as SimpleType, 0), bound);
    }
    const own: unknown[] = [];
    if (node.kind === "variable") {
      own.push(bound.includes(node.variable) ? bound.lastIndexOf(node.variable) : node.variable);
    } else if ("binder" in node) {
      own.push(node.binder.kind === "each" ? node.binder.variable.type : node);
    } else if (node.kind === "literal") own.push(node.value);
    else if (node.kind === "field") own.push(node.index);
    else if (node.kind === "isMember") own.push(node.part);
    else if (isCall(node)) own.push(node.routine);
    else if ("operator" in node) own.push(node.operator);
    if ("type" in node && node.type.kind !== "range") own.push(node.type);
    const inner = "binder" in node ? [...bound, node.binder.variable] : bound;
    const parts = children(node).map((part) => this.keyOf(part, inner));
    return `${node.kind} ${own.map((it) => this.numberOf(it)).join()}(${parts.join()})`;
  }
}

/** Such as a block's address, on a chip with one block. */
const isConstant = ({ role, type }: Variable): boolean =>
  role === "index" && type.kind === "enum" && type.members.length === 1;

const calculate = (left: Expression, operator: ArithmeticOperator, right: number): Expression =>
  build.arithmetic(left.span, operator, left, build.integer(left.span, right));
