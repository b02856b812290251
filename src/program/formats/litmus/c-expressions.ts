// Evaluates C expressions from left to right: accesses become steps, and the rest a typed term.

import { reject } from "../../../source/diagnostic.js";
import type { Span } from "../../../source/source.js";
import { assign } from "../../program.js";
import {
  binary,
  cellsIn,
  cellTerm,
  constant,
  FALSE,
  logical,
  TRUE,
  type Operator,
  type Term,
} from "../../terms.js";
import { emitCall, type CallContext, type CCall } from "./c-calls.js";
import type { Emitter } from "./c-emitter.js";
import { CPlace, type Destination, type Origin } from "./c-place.js";
import { pointerToObject, type CScope } from "./c-scope.js";
import type { CExpression } from "./c-syntax.js";
import {
  arithmetic,
  commonType,
  convert,
  converted,
  intValue,
  SIZE,
  sizeOf,
  unaryArithmetic,
  type CType,
  type CValue,
} from "./c-types.js";
import { update } from "./orders.js";

/** Emits a call of a helper function, or gives nothing if there is none of that name. */
export type Inliner = (call: CCall, into?: Destination) => CValue | undefined;

function hasCall(expression: CExpression): boolean {
  switch (expression.kind) {
    case "unary":
    case "member":
    case "cast":
      return hasCall(expression.operand);
    case "binary":
      return [expression.left, expression.right].some(hasCall);
    case "conditional":
      return [expression.condition, expression.then, expression.otherwise].some(hasCall);
    case "assign":
      return [expression.target, expression.value].some(hasCall);
    default:
      return expression.kind === "call";
  }
}

export class CEvaluator implements CallContext {
  constructor(
    readonly emitter: Emitter,
    readonly scope: CScope,
    private readonly inline: Inliner,
  ) {}

  /** If the expression is a load, it may use the register of `into`, which makes `r = *x` one step. */
  value(expression: CExpression, into?: Destination): CValue {
    const value = this.evaluate(expression, into);
    const idle =
      !this.emitter.isDry && expression.marks?.find((mark) => !this.emitter.usedMarks.has(mark));
    if (idle) {
      const what = idle.text === "syncwr" ? "write" : "read";
      reject(idle, `'${idle.text}' must stand directly around a plain ${what} of shared memory`);
    }
    return value;
  }

  /** Each value is the one that its expression had, whatever the later ones change. */
  inSequence(expressions: readonly CExpression[]): CValue[] {
    const last = expressions.findLastIndex((each) => !this.isPure(each));
    const isLocal = (cell: number): boolean => !this.emitter.test.cells[cell].isTemporary;
    return expressions.map((expression, at) => {
      const value = this.value(expression);
      const mayChange = at < last && cellsIn(value.term).some(isLocal);
      return mayChange ? this.copy(value, expression.span) : value;
    });
  }

  /** C leaves their order open, but an assignment keeps its value if a later call changes the local. */
  operands(expressions: readonly CExpression[]): CValue[] {
    return expressions.map((expression, at) => {
      const value = this.value(expression);
      const mayChange =
        !this.isPure(expression) &&
        this.namesAddressed(value) &&
        expressions.slice(at + 1).some(hasCall);
      return mayChange ? this.copy(value, expression.span) : value;
    });
  }

  typeOf(expression: CExpression): CType {
    return this.emitter.dry(() => (this.location(expression) ?? this.value(expression)).type);
  }

  placeOf(expression: CExpression): CPlace {
    const [mark] = expression.marks ?? [];
    if (mark) reject(mark, `write '${mark.text}' around the whole access, not around its location`);
    return (
      this.location(expression) ??
      reject(expression.span, "expected a shared location, such as '*x'")
    );
  }

  assignTo(target: CExpression, value: CValue, origin: Origin): CValue {
    return this.assignable(target).set(value, origin);
  }

  /** A target is evaluated once, even if it is both read and written. */
  assignable(target: CExpression): ReturnType<CallContext["assignable"]> {
    const meaning = target.kind === "name" ? this.scope.target(target.name) : undefined;
    if (meaning?.kind === "register") {
      const { register, value: local } = meaning;
      const set = (value: CValue, { span }: Origin): CValue => {
        this.emitter.emit(span, [assign({ register, value: convert(value, local.type) })]);
        return local;
      };
      return { get: () => local, set };
    }
    return this.assignableAt(this.placeOf(target));
  }

  private assignableAt(place: CPlace): ReturnType<CallContext["assignable"]> {
    const steady = (value: CValue, { span }: Origin): CValue =>
      place.mayBeLocal() && this.namesAddressed(value) ? this.copy(value, span) : value;
    return {
      get: (origin) => steady(place.read(origin), origin),
      set: (value, origin) => {
        const stored = steady(value, origin);
        place.access(origin, ({ store }) => [[store(stored)]]);
        return converted(stored, place.type);
      },
    };
  }

  assignLocal(target: CExpression & { kind: "name" }, value: CExpression, span: Span): CValue {
    const meaning = this.scope.target(target.name);
    if (meaning.kind !== "register") throw new Error("a local is not a register");
    const { register, value: local } = meaning;
    const result = this.value(value, { register, span });
    const term = convert(result, local.type);
    const isInPlace = term.kind === "cell" && term.cell === register;
    return isInPlace ? local : this.assignTo(target, result, { span });
  }

  private evaluate(expression: CExpression, into?: Destination): CValue {
    switch (expression.kind) {
      case "number":
        return { term: constant(expression.value), type: expression.type };
      case "name": {
        const meaning = this.scope.meaning(expression.name);
        return meaning.kind === "object" ? this.load(expression, into) : meaning.value;
      }
      case "member":
        return this.load(expression, into);
      case "unary":
        return this.unary(expression, into);
      case "cast":
        return converted(this.value(expression.operand, into), expression.type);
      case "binary":
        return this.binary(expression);
      case "conditional":
        return this.select(
          expression.condition,
          () => this.value(expression.then),
          () => this.value(expression.otherwise),
        );
      case "assign":
        return this.assignment(expression);
      case "call":
        return this.inline(expression, into) ?? emitCall(this, expression, into);
    }
  }

  private load(expression: CExpression, into?: Destination): CValue {
    return (this.location(expression) as CPlace).read(expression, into);
  }

  /** Nothing if the expression names no object. */
  private location(expression: CExpression): CPlace | undefined {
    const { emitter } = this;
    if (expression.kind === "member") {
      return this.placeOf(expression.operand).member(expression.name);
    }
    if (expression.kind === "unary" && expression.operator === "*") {
      return new CPlace(emitter, this.value(expression.operand));
    }
    const meaning = expression.kind === "name" ? this.scope.meaning(expression.name) : undefined;
    return meaning?.kind === "object" ? new CPlace(emitter, meaning.pointer) : undefined;
  }

  private unary(expression: CExpression & { kind: "unary" }, into?: Destination): CValue {
    const { operator, operand } = expression;
    if (operator === "*") return this.load(expression, into);
    if (operator === "sizeof") return { term: constant(sizeOf(this.typeOf(operand))), type: SIZE };
    if (operator !== "&") return unaryArithmetic(operator, this.value(operand));
    const meaning = operand.kind === "name" ? this.scope.meaning(operand.name) : undefined;
    if (meaning?.kind !== "register") return this.placeOf(operand).pointer;
    this.emitter.addressed.add(meaning.register);
    return pointerToObject(meaning.register, meaning.value.type);
  }

  private binary({ operator, left, right }: CExpression & { kind: "binary" }): CValue {
    if (operator !== "&&" && operator !== "||") {
      const [a, b] = this.operands([left, right]);
      return operator === "," ? b : arithmetic(operator as Operator, a, b);
    }
    if (this.isPure(right)) {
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
    const isLocal = target.kind === "name" && this.scope.target(target.name).kind === "register";
    if (isLocal && !operator) return this.assignLocal(target, value, span);
    if (!operator) return this.assignTo(target, this.value(value), expression);
    const place = isLocal ? undefined : this.placeOf(target);
    if (place && "isAtomic" in place.type) return this.atomicUpdate(place, expression);
    const { get, set } = place ? this.assignableAt(place) : this.assignable(target);
    // C lets no call come between the read and the write of a compound assignment.
    const early = hasCall(value) ? this.value(value) : undefined;
    let old = get({ ...expression, span: target.span });
    // The old value of any other local follows from its new one, with no further step.
    const isCopied = isLocal && givesOld && old.type.kind === "integer" && old.type.isBool;
    if (isCopied) old = this.copy(old, span);
    const operand = early ?? this.value(value);
    const result = set(arithmetic(operator as Operator, old, operand), expression);
    if (!givesOld) return result;
    if (!isLocal || isCopied) return old;
    return converted(arithmetic(operator === "+" ? "-" : "+", result, intValue(TRUE)), old.type);
  }

  /** As in C11, `x++` and `x += v` on an atomic type are one sequentially consistent update. */
  private atomicUpdate(place: CPlace, expression: CExpression & { kind: "assign" }): CValue {
    const { operator, value, givesOld, span } = expression;
    const operand = this.value(value);
    const register = this.emitter.temporary(span);
    const old = place.valueIn(register);
    const result = converted(arithmetic(operator as Operator, old, operand), place.type);
    place.access(expression, ({ load, store }) => [
      update("seq_cst", ...load(register), store(result)),
    ]);
    return givesOld ? old : result;
  }

  /** Whether a store through a pointer could change the value, by changing a local in it. */
  private namesAddressed({ term }: CValue): boolean {
    const { addressed, test } = this.emitter;
    return cellsIn(term).some(
      (cell) => addressed.has(cell) || test.cells[cell].address !== undefined,
    );
  }

  private copy({ term, type }: CValue, span: Span): CValue {
    const register = this.emitter.temporary(span);
    this.emitter.emit(span, [assign({ register, value: term })]);
    return { term: cellTerm(register), type };
  }

  private isPure(expression: CExpression): boolean {
    switch (expression.kind) {
      case "cast":
        return this.isPure(expression.operand);
      case "unary":
        return expression.operator !== "*" && this.isPure(expression.operand);
      case "binary":
        return this.isPure(expression.left) && this.isPure(expression.right);
      case "name":
        return this.scope.find(expression.name.text)?.kind !== "object";
      default:
        return expression.kind === "number";
    }
  }
}
