// A model of any number of nodes, as seen through a few of them. Arrays keep only the nodes in
// focus, and a pointer to any other node reads `other`. Whatever the unseen nodes could decide is a
// free choice, and whatever cannot be known is a failure, so the result can do all that they can.

import * as build from "../../core/expressions.js";
import type {
  Block,
  Body,
  Expression,
  ExpressionOf,
  Model,
  Property,
  Routine,
  Rule,
  Statement,
  StatementOf,
} from "../../core/model.js";
import { enclosingPlace } from "../../core/places.js";
import * as act from "../../core/statements.js";
import { BOOLEAN, partsOf, partStart, splitValue } from "../../core/types.js";
import type { EnumType, ScalarsetType, SimpleType, SymbolicType, Type } from "../../core/types.js";
import { someNode } from "../../core/walk.js";
import type { Span } from "../../source/source.js";
import { Witnesses } from "../conditions/witnesses.js";
import { isInView, isOverNodes, isPointer, unconvertedVariable } from "../nodes.js";
import { quoted } from "../scope.js";
import { Choices, SharedChoices } from "./choices.js";
import { Rewriter } from "./rewriter.js";
import { allPins, UNSEEN, type Prepared } from "./prepared.js";

/** A core model of a small chip, which stands for a part of any larger one. */
export interface Abstraction {
  readonly model: Model;
  /** The nodes in focus. In a pointer's type, the value after their last is `other`. */
  readonly seen: ScalarsetType;
}

const OTHER: EnumType = { kind: "enum", name: "Other", members: ["other"] };

/**
 * - `step`: what depends on an unseen node is a free choice.
 * - `phantom`: the same, and a step that fails is dropped.
 * - `test`: an invariant or an assertion, which is judged on the nodes in focus alone.
 */
type Mode = "step" | "phantom" | "test";

export function focusOn(prepared: Prepared, size: number): Abstraction {
  const seen = { ...prepared.nodes, size };
  return { model: new Focus(prepared, seen).model(prepared.model), seen };
}

class Focus extends Rewriter {
  private readonly nodes: ScalarsetType;
  private readonly choices: Choices;
  private mode: Mode = "step";
  /** Those of the guard that is being copied. */
  private shared?: SharedChoices;
  private readonly routinesByMode = {
    step: this.routines,
    phantom: new Map<Routine, Routine>(),
    test: new Map<Routine, Routine>(),
  };

  constructor(
    private readonly prepared: Prepared,
    private readonly seen: ScalarsetType,
  ) {
    super();
    this.nodes = prepared.nodes;
    this.choices = new Choices(prepared.model.span);
  }

  override model(model: Model): Model {
    const copy = super.model(model);
    return { ...copy, variables: [...copy.variables, this.choices.variable] };
  }

  private within<T>(mode: Mode, work: () => T): T {
    const outer = this.mode;
    [this.mode, this.routines] = [mode, this.routinesByMode[mode]];
    const result = work();
    [this.mode, this.routines] = [outer, this.routinesByMode[outer]];
    return result;
  }

  protected override newType(type: Type, span: Span): Type {
    if (!isPointer(type, this.nodes)) return super.newType(type, span);
    const parts = partsOf(type).flatMap((it) => (it === this.nodes ? [this.seen, OTHER] : [it]));
    return { kind: "union", name: type.name, parts };
  }

  protected override indexType(type: SimpleType, span: Span): SimpleType {
    if (type === this.nodes) return this.seen;
    if (!isPointer(type, this.nodes)) return super.indexType(type, span);
    return {
      kind: "union",
      parts: partsOf(type).map((it) => (it === this.nodes ? this.seen : it)),
    };
  }

  private isOther(pointer: Expression): Expression {
    return build.isMember(pointer.span, pointer, OTHER);
  }

  /** A guard cannot make choices, so all from its first choice on moves into the body. */
  protected override rule(rule: Rule): Rule[] {
    const { span } = rule;
    const mode = this.prepared.roles.get(rule) === "phantom" ? "phantom" : "step";
    const shared = new SharedChoices(rule.guard);
    this.shared = shared;
    const [{ binders, guard, body, ...rest }] = this.within(mode, () => super.rule(rule));
    this.shared = undefined;
    const tests = [...this.pinned(rule), ...conjunctsOf(guard)];
    const firstCall = tests.findIndex((it) => someNode([it], ({ kind }) => kind === "call"));
    const late = firstCall < 0 ? [] : tests.splice(firstCall);
    const statements = [...late.map((test) => act.assume(span, test)), ...body.statements];
    const choosing = this.choices.around(span, statements, this.seen.size);
    return [
      {
        ...rest,
        binders: [...binders, ...shared.binders, ...choosing.binders],
        guard: build.logic(span, "and", tests),
        body: { locals: body.locals, statements: choosing.statements },
      },
    ];
  }

  /** A rule's body and the routines are copied as bodies, and they have no shared choices. */
  protected override body(fill: () => Block): Body {
    const { shared } = this;
    this.shared = undefined;
    const body = super.body(fill);
    this.shared = shared;
    return body;
  }

  private choiceFor(test: Expression): Expression {
    return this.shared?.choiceFor(test) ?? this.choices.next(test.span);
  }

  protected override property(property: Property): Property {
    const { span } = property;
    const copy = this.within("test", () => super.property(property));
    const premise = build.logic(span, "and", this.pinned(property));
    return { ...copy, condition: build.implies(span, premise, copy.condition) };
  }

  /** The nodes that the code reads through are brought into focus, so other focuses can pass it by. */
  private pinned(item: Rule | Property): Expression[] {
    return allPins(item, this.prepared).map((pin) =>
      build.not(pin.span, this.isOther(this.expression(pin))),
    );
  }

  protected override expression(node: Expression): Expression {
    const { span } = node;
    const type = (): SimpleType => this.type(node.type, span) as SimpleType;
    switch (node.kind) {
      case "literal": {
        if (!isPointer(node.type, this.nodes)) return node;
        const [part, position] = splitValue(node.type as SymbolicType, node.value);
        return build.literal(span, type(), (partStart(type(), part) as number) + position);
      }
      case "variable":
        if (node.variable.name === UNSEEN) {
          return build.convert(build.literal(span, OTHER, 0), type());
        }
        return build.convert(super.expression(node), type());
      case "element":
        return build.element(span, this.expression(node.array), this.index(node.index));
      case "isMember": {
        const operand = this.expression(node.operand);
        const parts = node.part === this.nodes ? [this.seen, OTHER] : [node.part];
        const tests = parts.map((part) => build.isMember(span, operand, part));
        return build.logic(span, "or", tests);
      }
      case "equal":
        return this.equality(node);
      case "forall":
      case "exists":
        return isOverNodes(node.binder, this.nodes)
          ? this.quantifier(node)
          : super.expression(node);
      default:
        return super.expression(node);
    }
  }

  /** To index an array with `other` is a failure, since its type lacks that value. */
  private index(index: Expression): Expression {
    const variable = unconvertedVariable(index);
    return variable ? build.read(index.span, this.variable(variable)) : this.expression(index);
  }

  /** Two pointers that both read `other` may or may not be the same. */
  private equality(node: ExpressionOf<"equal">): Expression {
    const { span, left, right } = node;
    const lookAlike = super.expression(node);
    if (!isPointer(left.type, this.nodes) || isInView(left) || isInView(right)) return lookAlike;
    const isSame = this.mode === "test" ? unknowable(span) : this.choiceFor(node);
    const isKnown = build.not(span, this.isOther(this.expression(left)));
    return build.logic(span, "and", [lookAlike, build.logic(span, "or", [isKnown, isSame])]);
  }

  /** It counts, and so evaluates every node in focus, because their real order is unknown. */
  private quantifier(node: ExpressionOf<"forall" | "exists" | "count">): Expression {
    const { span, kind } = node;
    const flipped = (test: Expression): Expression =>
      kind === "forall" ? build.not(span, test) : test;
    const binder = this.binder(node.binder);
    const mode = new Witnesses(this.nodes).isOneSided(node) ? "test" : this.mode;
    const condition = this.within(mode, () => this.expression(node.condition));
    const count = build.quantified(span, "count", binder, flipped(condition));
    const isFound = build.order(span, ">", count, build.integer(span, 0));
    const elsewhere = this.mode === "test" ? [] : [this.choiceFor(node)];
    return flipped(build.logic(span, "or", [isFound, ...elsewhere]));
  }

  protected override statement(node: Statement): Statement[] {
    if (node.kind === "assign") return this.assignment(node);
    if (node.kind !== "check") return super.statement(node);
    return this.mode === "phantom"
      ? [act.assume(node.span, this.expression(node.condition))]
      : this.within("test", () => super.statement(node));
  }

  /** A write to an unseen node is dropped. Its value is still worked out, as that may fail. */
  private assignment(node: StatementOf<"assign">): Statement[] {
    const { span, target } = node;
    const write = super.statement(node);
    const open = indicesOf(target).filter((index) => !isSafeIndex(index));
    if (open.length !== 1 || !isPointer(open[0].type, this.nodes)) return write;
    const value = this.expression(node.value);
    const dropped = act.assign(span, this.declare(span, "dropped", value.type), value);
    const condition = this.isOther(this.expression(open[0]));
    return [act.branch(span, [{ condition, body: [dropped] }], write)];
  }
}

const conjunctsOf = (test: Expression): Expression[] =>
  test.kind === "and" ? test.operands.flatMap(conjunctsOf) : [test];

function indicesOf(place: Expression): Expression[] {
  const whole = enclosingPlace(place);
  return whole ? [...indicesOf(whole), ...(place.kind === "element" ? [place.index] : [])] : [];
}

/** Whether evaluating it can neither fail nor give an unseen node. */
const isSafeIndex = (index: Expression): boolean =>
  index.kind === "literal" || !!unconvertedVariable(index);

function unknowable(span: Span): Expression {
  const what = `${quoted(span)} compares two nodes that are both out of view`;
  const statements = [act.check(span, build.truth(span, false), "error", what)];
  const body = { locals: [], statements };
  return build.call(span, { name: "unknown", span, parameters: [], result: BOOLEAN, body }, []);
}
