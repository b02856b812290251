// Evaluates C expressions from left to right: accesses become edges, and the rest a term.

import { reject } from "../../../source/diagnostic.js";
import type { Name, Span } from "../../../source/source.js";
import { didYouMean } from "../../../source/suggest.js";
import {
  assign,
  binary,
  cast,
  cellTerm,
  constant,
  FALSE,
  logical,
  not,
  TRUE,
  type Operator,
  type Term,
} from "../../terms.js";
import type { IntegerType } from "../../program.js";
import { arithmetic, emitCall, type Evaluator } from "./c-calls.js";
import type { Emitter } from "./c-emitter.js";
import type { CExpression } from "./c-syntax.js";
import { load, store } from "./orders.js";

const CONSTANTS: ReadonlyMap<string, Term> = new Map([
  ["NULL", FALSE],
  ["false", FALSE],
  ["true", TRUE],
]);

export class CEvaluator implements Evaluator {
  /** A parameter is the address of the shared location of its name. */
  readonly parameters = new Map<string, Term>();
  readonly locals = new Map<string, number>();
  readonly pointers = new Set<string>();

  /** Of the locals whose type changes what is stored in them. */
  readonly conversions = new Map<string, IntegerType | undefined>();

  /** The initial state can give a thread locals that it does not declare. */
  constructor(readonly emitter: Emitter) {
    emitter.test.cells.forEach(
      ({ name, owner }, cell) => owner === emitter.thread && this.locals.set(name, cell),
    );
  }

  declare(name: Name): number {
    if (this.parameters.has(name.text)) {
      reject(name, `'${name.text}' is a shared location; write '*${name.text}' for its value`);
    }
    const register = this.emitter.test.register(this.emitter.thread, name.text, name);
    this.locals.set(name.text, register);
    return register;
  }

  isPointer(expression: CExpression): boolean {
    return (
      expression.kind === "name" &&
      (this.parameters.has(expression.name.text) || this.pointers.has(expression.name.text))
    );
  }

  value(expression: CExpression): Term {
    switch (expression.kind) {
      case "number":
        return constant(expression.value);
      case "name":
        return this.named(expression.name);
      case "unary":
        return this.unary(expression);
      case "cast":
        return cast(expression.type, this.value(expression.operand));
      case "binary": {
        const { operator, left, right } = expression;
        if (operator === "&&" || operator === "||") return this.shortCircuit(expression);
        return arithmetic(operator as Operator, this.value(left), this.value(right));
      }
      case "conditional":
        return this.select(
          expression.condition,
          () => this.value(expression.then),
          () => this.value(expression.otherwise),
        );
      case "assign":
        return this.assignment(expression);
      case "call":
        return emitCall(this, expression);
    }
  }

  addressOf(place: CExpression): Term {
    if (place.kind === "unary" && place.operator === "*") return this.value(place.operand);
    return reject(place.span, "expected a shared location, such as '*x'");
  }

  assignTo(target: CExpression, value: Term, span: Span): void {
    if (target.kind === "name") {
      this.emitter.emit(span, [
        assign({
          register: this.declare(target.name),
          value: cast(this.conversions.get(target.name.text), value),
        }),
      ]);
    } else {
      this.emitter.access(span, this.addressOf(target), (variable) => [[store(variable, value)]]);
    }
  }

  private named(name: Name): Term {
    const local = this.locals.get(name.text);
    const term =
      local === undefined
        ? (this.parameters.get(name.text) ?? CONSTANTS.get(name.text))
        : cellTerm(local);
    return (
      term ??
      reject(
        name,
        `'${name.text}' is not declared${didYouMean(name.text, [...this.locals.keys(), ...this.parameters.keys()])}`,
      )
    );
  }

  private unary(expression: CExpression & { kind: "unary" }): Term {
    const { operator, operand, span } = expression;
    if (operator === "*") return this.loadInto(this.emitter.temporary(span), expression, span);
    if (operator === "&") return this.addressOf(operand);
    const value = this.value(operand);
    if (operator === "!") return not(value);
    return operator === "+" ? value : arithmetic("-", constant(operator === "~" ? -1 : 0), value);
  }

  private loadInto(register: number, place: CExpression, span: Span): Term {
    this.emitter.access(span, this.addressOf(place), (variable) => [[load(variable, register)]]);
    return cellTerm(register);
  }

  private shortCircuit({ operator, left, right }: CExpression & { kind: "binary" }): Term {
    if (isPure(right)) {
      return logical(operator === "&&" ? "all" : "any", [this.value(left), this.value(right)]);
    }
    const rest = (): Term => binary("!=", this.value(right), FALSE);
    return operator === "&&"
      ? this.select(left, rest, () => FALSE)
      : this.select(left, () => TRUE, rest);
  }

  private select(condition: CExpression, then: () => Term, otherwise: () => Term): Term {
    const { emitter } = this;
    const [{ span }, register] = [condition, emitter.temporary(condition.span)];
    const give = (value: () => Term) => () =>
      emitter.emit(span, [assign({ register, value: value() })]);
    emitter.choose(span, this.value(condition), give(then), give(otherwise));
    return cellTerm(register);
  }

  private assignment({
    target,
    operator,
    value,
    givesOld,
    span,
  }: CExpression & { kind: "assign" }): Term {
    const isDirect = target.kind === "name" && !operator && !this.conversions.get(target.name.text);
    if (isDirect) return this.assignRegister(target, value, span);
    if (operator && target.kind === "unary" && !isPure(target.operand)) {
      reject(target.span, "load this address into a local first");
    }
    const old = operator ? this.value(target) : undefined;
    const operand = this.value(value);
    const result = old ? arithmetic(operator as Operator, old, operand) : operand;
    this.assignTo(target, result, span);
    if (target.kind !== "name") return givesOld && old ? old : result;
    return givesOld
      ? arithmetic(operator === "+" ? "-" : "+", this.value(target), TRUE)
      : this.value(target);
  }

  /** `r = *x` is one step. */
  private assignRegister(
    target: CExpression & { kind: "name" },
    value: CExpression,
    span: Span,
  ): Term {
    const register = this.declare(target.name);
    if (value.kind === "unary" && value.operator === "*") {
      return this.loadInto(register, value, span);
    }
    const result =
      value.kind === "call" ? emitCall(this, value, register, span) : this.value(value);
    if (result.kind !== "cell" || result.cell !== register) this.assignTo(target, result, span);
    return cellTerm(register);
  }
}

function isPure(expression: CExpression): boolean {
  if (expression.kind === "unary") return expression.operator !== "*" && isPure(expression.operand);
  if (expression.kind === "binary") return isPure(expression.left) && isPure(expression.right);
  return expression.kind === "number" || expression.kind === "name";
}
