// The core's builders with one span for all, as most of the code here has no text of its own.

import { checkRoutine } from "../../core/check.js";
import * as x from "../../core/expressions.js";
import type {
  ArithmeticOperator,
  Binder,
  Block,
  Expression,
  OrderOperator,
  Parameter,
  Routine,
  Statement,
  Variable,
} from "../../core/model.js";
import * as s from "../../core/statements.js";
import { tagged } from "../../core/statements.js";
import type { EnumType, SimpleType, Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";

/** Set or undefined, so that it takes one bit and a blank state has none set. */
export const FLAG: EnumType = { kind: "enum", name: "Flag", members: ["yes"] };

/** What the protocol needs and the model lacks. A run that gets there is refused. */
export class Unmodelled {
  constructor(
    readonly span: Span,
    readonly reason: string,
  ) {}
}

export function unmodelled(span: Span, what: string): never {
  throw new Unmodelled(span, `${what} is not modelled`);
}

export const recordOf = (name: string, fields: Record<string, Type | undefined | false>): Type => ({
  kind: "record",
  name,
  fields: Object.entries(fields).flatMap(([name, type]) => (type ? [{ name, type }] : [])),
});

export const arrayOf = (index: SimpleType, element: Type): Type => ({
  kind: "array",
  index,
  element,
});

export const hasField = (type: Type, name: string): boolean =>
  type.kind === "record" && type.fields.some((field) => field.name === name);

/** Builds something when it is first needed, and only once. */
export function once<T>(build: () => T): () => T {
  let built: { value: T } | undefined;
  return () => (built ??= { value: build() }).value;
}

type Code = Statement | Block;

export class Build {
  constructor(readonly span: Span) {}

  int(value: number): Expression {
    return x.integer(this.span, value);
  }

  truth(value: boolean): Expression {
    return x.truth(this.span, value);
  }

  literal(type: SimpleType, position: number): Expression {
    return x.literal(this.span, type, position);
  }

  member(type: EnumType, name: string): Expression {
    const position = type.members.indexOf(name);
    return position < 0
      ? unmodelled(this.span, `a ${type.name} without ${name}`)
      : this.literal(type, position);
  }

  nothing(type: Type): Expression {
    return x.undefinedValue(this.span, type);
  }

  read(variable: Variable): Expression {
    return x.read(this.span, variable);
  }

  /** A field for a name, and an element for an expression. */
  at(whole: Expression | Variable, ...path: (string | Expression)[]): Expression {
    return path.reduce<Expression>(
      (part, step) =>
        typeof step === "string"
          ? x.field(this.span, part, step)
          : x.element(this.span, part, step),
      "role" in whole ? this.read(whole) : whole,
    );
  }

  equal(left: Expression, right: Expression): Expression {
    return x.equal(this.span, left, right);
  }

  order(left: Expression, operator: OrderOperator, right: Expression): Expression {
    return x.order(this.span, operator, left, right);
  }

  calculate(left: Expression, operator: ArithmeticOperator, right: Expression): Expression {
    return x.arithmetic(this.span, operator, left, right);
  }

  not(operand: Expression): Expression {
    return x.not(this.span, operand);
  }

  and(...operands: Expression[]): Expression {
    return x.logic(this.span, "and", operands);
  }

  or(...operands: Expression[]): Expression {
    return x.logic(this.span, "or", operands);
  }

  choice(condition: Expression, then: Expression, otherwise: Expression): Expression {
    if (condition.kind === "literal") return condition.value ? then : otherwise;
    return x.conditional(this.span, condition, then, otherwise);
  }

  isBlank(place: Expression): Expression {
    return x.isUndefined(this.span, place);
  }

  isSet(place: Expression): Expression {
    return this.not(this.isBlank(place));
  }

  call(routine: Routine, ...args: Expression[]): Expression {
    return x.call(this.span, routine, args);
  }

  /** Over a simple type's values, or over the slots of a multiset. */
  binder(over: SimpleType | Expression, name = "each"): Binder {
    return "span" in over ? s.choose(this.span, name, over) : s.each(this.span, name, over);
  }

  quantify(
    kind: "forall" | "exists" | "count",
    over: SimpleType | Expression,
    condition: (each: Expression) => Expression,
  ): Expression {
    const binder = this.binder(over);
    return x.quantified(this.span, kind, binder, condition(this.read(binder.variable)));
  }

  loop(over: SimpleType | Expression, body: (each: Expression) => Code): Statement {
    const binder = this.binder(over);
    return s.bind(this.span, binder, [body(this.read(binder.variable))].flat());
  }

  set(target: Expression, value: Expression): Statement {
    return s.assign(this.span, target, value);
  }

  raise(flag: Expression): Statement {
    return this.set(flag, this.literal(FLAG, 0));
  }

  erase(target: Expression): Statement {
    return this.set(target, this.nothing(target.type));
  }

  when(condition: Expression, then: Code, otherwise: Code = []): Statement {
    return s.branch(this.span, [{ condition, body: [then].flat() }], [otherwise].flat());
  }

  invoke(routine: Routine, ...args: Expression[]): Statement {
    return s.invoke(this.span, routine, args);
  }

  leave(result?: Type, value?: Expression): Statement {
    return s.leave(this.span, result, value);
  }

  assert(condition: Expression, name: string): Statement {
    return s.check(this.span, condition, "assertion", name);
  }

  /** An assertion that upholds a standard property. */
  demand(condition: Expression, property: string, detail: string): Statement {
    return tagged(this.assert(condition, `${property}: ${detail}`), { property, detail });
  }

  parameter(name: string, type: Type, isReference = false): Parameter {
    return { role: isReference ? "reference" : "value", name, type, span: this.span };
  }

  variable(role: "state" | "local", name: string, type: Type): Variable {
    return { role, name, type, span: this.span };
  }

  define(routine: Omit<Routine, "span">): Routine {
    const built = { ...routine, span: this.span };
    checkRoutine(built);
    return built;
  }

  /** `body` gets the parameters and then the locals. */
  routine(
    name: string,
    shape: { takes: Record<string, Type>; locals?: Record<string, Type>; result?: Type },
    body: (...variables: Expression[]) => Block,
  ): Routine {
    const parameters = Object.entries(shape.takes).map((each) => this.parameter(...each));
    const locals = Object.entries(shape.locals ?? {}).map((each) =>
      this.variable("local", ...each),
    );
    const statements = body(...[...parameters, ...locals].map((each) => this.read(each)));
    return this.define({ name, parameters, result: shape.result, body: { locals, statements } });
  }
}
