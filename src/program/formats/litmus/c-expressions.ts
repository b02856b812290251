// Evaluates C expressions from left to right: accesses become edges, and the rest a typed term.

import { reject } from "../../../source/diagnostic.js";
import type { Name, Span } from "../../../source/source.js";
import { didYouMean } from "../../../source/suggest.js";
import { assign } from "../../program.js";
import {
  binary,
  cellTerm,
  constant,
  FALSE,
  logical,
  not,
  TRUE,
  type Operator,
  type Term,
} from "../../terms.js";
import { emitCall, type Destination, type CallContext } from "./c-calls.js";
import type { Emitter } from "./c-emitter.js";
import { CPlace } from "./c-place.js";
import type { CExpression } from "./c-syntax.js";
import {
  arithmetic,
  commonType,
  convert,
  converted,
  fitsIn,
  intValue,
  pointerTo,
  UNTYPED,
  type CType,
  type CValue,
} from "./c-types.js";

const CONSTANTS: ReadonlyMap<string, CValue> = new Map([
  ["NULL", { term: FALSE, type: pointerTo(UNTYPED) }],
  ["false", intValue(FALSE)],
  ["true", intValue(TRUE)],
]);

export class CEvaluator implements CallContext {
  /** A parameter is the address of the shared location of its name. */
  readonly parameters = new Map<string, CValue>();
  private readonly locals = new Map<string, number>();

  /** The initial state can give a thread locals that it does not declare. */
  constructor(readonly emitter: Emitter) {
    emitter.test.cells.forEach(
      ({ name, owner }, cell) => owner === emitter.thread && this.locals.set(name, cell),
    );
  }

  /** Gives the local's register. */
  declare(name: Name): number {
    if (this.parameters.has(name.text)) {
      reject(name, `'${name.text}' is a shared location; write '*${name.text}' for its value`);
    }
    const register = this.emitter.test.register(this.emitter.thread, name.text, name);
    this.locals.set(name.text, register);
    return register;
  }

  /** Locals of one name in different blocks share a register, which has the latest one's type. */
  declareType(name: Name, type: CType): void {
    const [register, { types, retyped }] = [this.declare(name), this.emitter.test];
    const earlier = types.get(register) ?? type;
    if (!fitsIn(earlier, type) || !fitsIn(type, earlier)) retyped.add(register);
    types.set(register, type);
  }

  isPointer(expression: CExpression): boolean {
    if (expression.kind === "cast") return expression.type.kind === "pointer";
    if (expression.kind !== "name") return false;
    const { name } = expression;
    return this.locals.has(name.text)
      ? this.named(name).type.kind === "pointer"
      : this.parameters.has(name.text);
  }

  /** If the expression is a load, it may use the register of `into`, which makes `r = *x` one step. */
  value(expression: CExpression, into?: Destination): CValue {
    switch (expression.kind) {
      case "number":
        return { term: constant(expression.value), type: expression.type };
      case "name":
        return this.named(expression.name);
      case "unary":
        return this.unary(expression, into);
      case "cast":
        return converted(this.value(expression.operand, into), expression.type);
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
        return emitCall(this, expression, into);
    }
  }

  placeOf(expression: CExpression): CPlace {
    if (expression.kind !== "unary" || expression.operator !== "*") {
      reject(expression.span, "expected a shared location, such as '*x'");
    }
    return new CPlace(this.emitter, this.value(expression.operand));
  }

  assignTo(target: CExpression, value: CValue, span: Span): CValue {
    if (target.kind !== "name") {
      const place = this.placeOf(target);
      place.access(span, ({ store }) => [[store(value)]]);
      return converted(value, place.type);
    }
    const register = this.declare(target.name);
    const local = this.named(target.name);
    this.emitter.emit(span, [assign({ register, value: convert(value, local.type) })]);
    return local;
  }

  private named(name: Name): CValue {
    const local = this.locals.get(name.text);
    if (local !== undefined) {
      return { term: cellTerm(local), type: this.emitter.test.types.get(local) ?? UNTYPED };
    }
    return (
      this.parameters.get(name.text) ??
      CONSTANTS.get(name.text) ??
      reject(
        name,
        `'${name.text}' is not declared${didYouMean(name.text, [...this.locals.keys(), ...this.parameters.keys()])}`,
      )
    );
  }

  private unary(expression: CExpression & { kind: "unary" }, into?: Destination): CValue {
    const { operator, operand, span } = expression;
    if (operator === "*") {
      const register = into?.register ?? this.emitter.temporary(span);
      const place = this.placeOf(expression);
      place.access(into?.span ?? span, ({ load }) => [load(register)]);
      return place.valueIn(register);
    }
    if (operator === "&") return this.placeOf(operand).pointer;
    const value = this.value(operand);
    if (operator === "!") return intValue(not(value.term));
    if (operator === "+") return converted(value, commonType(value.type, value.type));
    return arithmetic("-", intValue(constant(operator === "~" ? -1 : 0)), value);
  }

  private shortCircuit({ operator, left, right }: CExpression & { kind: "binary" }): CValue {
    if (isPure(right)) {
      const operands = [left, right].map((operand) => this.value(operand).term);
      return intValue(logical(operator === "&&" ? "all" : "any", operands));
    }
    const rest = (): CValue => intValue(binary("!=", this.value(right).term, FALSE));
    return operator === "&&"
      ? this.select(left, rest, () => intValue(FALSE))
      : this.select(left, () => intValue(TRUE), rest);
  }

  private select(condition: CExpression, then: () => CValue, otherwise: () => CValue): CValue {
    const { emitter } = this;
    const [{ span }, register] = [condition, emitter.temporary(condition.span)];
    const types: CType[] = [];
    const give = (evaluate: () => CValue) => () => {
      const { term, type } = evaluate();
      types.push(type);
      emitter.emit(span, [assign({ register, value: term })]);
    };
    emitter.choose(span, this.value(condition).term, give(then), give(otherwise));
    const type = commonType(types[0], types[1]);
    // The register holds a value of either branch's type.
    const term = types.reduce<Term>(
      (sofar, own) => convert({ term: sofar, type: own }, type),
      cellTerm(register),
    );
    return { term, type };
  }

  private assignment(expression: CExpression & { kind: "assign" }): CValue {
    const { target, operator, value, givesOld, span } = expression;
    if (target.kind === "name" && !operator) return this.assignLocal(target, value, span);
    if (!operator) return this.assignTo(target, this.value(value), span);
    if (target.kind === "unary" && !isPure(target.operand)) {
      reject(target.span, "load this address into a local first");
    }
    let old = this.value(target);
    const isLocal = target.kind === "name";
    // The old value of any other local follows from its new one, with no further step.
    const isCopied = isLocal && givesOld && old.type.kind === "integer" && old.type.isBool;
    if (isCopied) old = this.copy(old, span);
    const result = this.assignTo(
      target,
      arithmetic(operator as Operator, old, this.value(value)),
      span,
    );
    if (!givesOld) return result;
    if (!isLocal || isCopied) return old;
    return converted(arithmetic(operator === "+" ? "-" : "+", result, intValue(TRUE)), old.type);
  }

  private copy({ term, type }: CValue, span: Span): CValue {
    const register = this.emitter.temporary(span);
    this.emitter.emit(span, [assign({ register, value: term })]);
    return { term: cellTerm(register), type };
  }

  private assignLocal(
    target: CExpression & { kind: "name" },
    value: CExpression,
    span: Span,
  ): CValue {
    const register = this.declare(target.name);
    const [local, result] = [this.named(target.name), this.value(value, { register, span })];
    const term = convert(result, local.type);
    const isInPlace = term.kind === "cell" && term.cell === register;
    return isInPlace ? local : this.assignTo(target, result, span);
  }
}

function isPure(expression: CExpression): boolean {
  if (expression.kind === "cast") return isPure(expression.operand);
  if (expression.kind === "unary") return expression.operator !== "*" && isPure(expression.operand);
  if (expression.kind === "binary") return isPure(expression.left) && isPure(expression.right);
  return expression.kind === "number" || expression.kind === "name";
}
