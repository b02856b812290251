// Builders of expressions. Each checks its operands' types and folds constants, but leaves a
// constant operation that fails to fail when, and if, it runs.

import { counted, reject } from "../source/diagnostic.js";
import { quote, type Span } from "../source/source.js";
import { didYouMean } from "../source/suggest.js";
import { calculate, compare, hull, resultRange } from "./arithmetic.js";
import { MAX_INTEGER } from "./limits.js";
import type {
  ArithmeticOperator,
  Binder,
  Expression,
  ExpressionOf,
  OrderOperator,
  Routine,
  Variable,
} from "./model.js";
import { isPlace, isWritable } from "./places.js";
import {
  BOOLEAN,
  convertValue,
  describeType,
  holdsMultiset,
  isSimple,
  isSymbolic,
  lowest,
  partsOf,
  range,
  sameShape,
  valueCount,
  type MultisetType,
  type RangeType,
  type SimpleType,
  type Type,
} from "./types.js";

export const literal = (span: Span, type: SimpleType, value: number): Expression => ({
  kind: "literal",
  span,
  type,
  value,
});

export const integer = (span: Span, value: number): Expression =>
  literal(span, range(value, value), value);

export const truth = (span: Span, value: boolean): Expression =>
  literal(span, BOOLEAN, Number(value));

export const undefinedValue = (span: Span, type: Type): Expression => ({
  kind: "undefined",
  span,
  type,
});

export const read = (span: Span, variable: Variable): Expression => ({
  kind: "variable",
  span,
  type: variable.type,
  variable,
});

export function mismatch({ span, type }: Expression, wanted: string): never {
  const isNumber = type.kind === "range" && type.name === undefined;
  const found = isNumber ? "is an integer" : `has type ${describeType(type)}`;
  reject(span, `expected ${wanted}, but '${quote(span)}' ${found}`);
}

export const expectBoolean = (operand: Expression): Expression =>
  operand.type === BOOLEAN ? operand : mismatch(operand, "a boolean");

export const rangeOf = (operand: Expression): RangeType =>
  operand.type.kind === "range" ? operand.type : mismatch(operand, "an integer");

export const multisetOf = (operand: Expression): MultisetType =>
  operand.type.kind === "multiset" ? operand.type : mismatch(operand, "a multiset");

export function expectSimple(operand: Expression): Expression {
  return isSimple(operand.type) ? operand : mismatch(operand, "a simple value");
}

export function expectWritable(target: Expression): Expression {
  if (isWritable(target)) return target;
  const writable = "variables, var parameters and their aliases";
  reject(target.span, `'${quote(target.span)}' is read-only: only ${writable} can be changed`);
}

export function field(span: Span, record: Expression, name: string, nameSpan = span): Expression {
  if (record.type.kind !== "record") mismatch(record, "a record");
  const names = record.type.fields.map((each) => each.name);
  const index = names.indexOf(name);
  if (index < 0) {
    reject(nameSpan, `'${quote(record.span)}' has no field '${name}'${didYouMean(name, names)}`);
  }
  return { kind: "field", span, type: record.type.fields[index].type, record, index };
}

/** An element of an array, or of a multiset. */
export function element(span: Span, whole: Expression, index: Expression): Expression {
  const { type } = whole;
  if (type.kind === "multiset") {
    const slot = expectSlot(index, type);
    return { kind: "slot", span, type: type.element, multiset: whole, slot };
  }
  if (type.kind !== "array") mismatch(whole, "an array");
  const converted = convert(index, type.index);
  return { kind: "element", span, type: type.element, array: whole, index: converted };
}

export function expectSlot(index: Expression, multiset: MultisetType): Expression {
  if (sameShape(index.type, { kind: "slot", multiset })) return index;
  mismatch(index, "an index that ranges over this multiset");
}

const MAY_BE_UNDEFINED: ReadonlySet<Expression["kind"]> = new Set([
  ...(["undefined", "variable", "field", "element", "slot"] as const),
  ...(["convert", "conditional", "call"] as const),
]);

/** Makes it a failure for a simple value to be undefined. */
export function defined(operand: Expression): Expression {
  if (!isSimple(operand.type) || !MAY_BE_UNDEFINED.has(operand.kind)) return operand;
  return { kind: "defined", span: operand.span, type: operand.type, operand };
}

/** The operand as a value of `type`. Whether it fits is checked when it runs. */
export function convert(operand: Expression, type: Type): Expression {
  const { span, type: from } = operand;
  if (sameShape(from, type) && type.kind !== "slot") return operand;
  const overlaps = partsOf(from).some((part) => partsOf(type).includes(part));
  const bothIntegers = from.kind === "range" && type.kind === "range";
  if (!isSimple(from) || !isSimple(type) || !(overlaps || bothIntegers)) {
    mismatch(operand, `a value of type ${describeType(type)}`);
  }
  const value = operand.kind === "literal" ? convertValue(operand.value, from, type) : undefined;
  return value === undefined
    ? { kind: "convert", span, type, operand }
    : literal(span, type, value);
}

/** A type that holds the values of both operands. */
export function commonType(a: Type, b: Expression): Type {
  if (a.kind === "range") return sameShape(a, rangeOf(b)) ? a : hull(a, rangeOf(b));
  const added = partsOf(b.type).filter((part) => !partsOf(a).includes(part));
  if (added.length === 0 || added.length === partsOf(b.type).length) return a;
  const parts = [...partsOf(a), ...added];
  return parts.length === partsOf(b.type).length ? b.type : { kind: "union", parts };
}

export function arithmetic(
  span: Span,
  operator: ArithmeticOperator,
  left: Expression,
  right: Expression,
): Expression {
  const type = resultRange(operator, rangeOf(left), rangeOf(right));
  if (left.kind === "literal" && right.kind === "literal") {
    const value = calculate(operator, left.value, right.value);
    if (Math.abs(value) <= MAX_INTEGER) return integer(span, value);
  }
  return { kind: "arithmetic", span, type, operator, left, right };
}

export function order(
  span: Span,
  operator: OrderOperator,
  left: Expression,
  right: Expression,
): Expression {
  [left, right].forEach(rangeOf);
  if (left.kind === "literal" && right.kind === "literal") {
    return truth(span, compare(operator, left.value, right.value));
  }
  return { kind: "order", span, type: BOOLEAN, operator, left, right };
}

export function equal(span: Span, a: Expression, b: Expression): Expression {
  if (a.type.kind === "slot") {
    return { kind: "equal", span, type: BOOLEAN, left: a, right: expectSlot(b, a.type.multiset) };
  }
  const type = commonType(a.type, b);
  if (holdsMultiset(type)) reject(span, "values that hold a multiset cannot be compared");
  const [left, right] = [convert(a, type), convert(b, type)];
  if (left.kind === "literal" && right.kind === "literal") {
    return truth(span, left.value === right.value);
  }
  return { kind: "equal", span, type: BOOLEAN, left, right };
}

export function not(span: Span, operand: Expression): Expression {
  expectBoolean(operand);
  if (operand.kind === "literal") return truth(span, operand.value === 0);
  return { kind: "not", span, type: BOOLEAN, operand };
}

export function logic(span: Span, kind: "and" | "or", all: readonly Expression[]): Expression {
  const neutral = Number(kind === "and");
  const operands = all
    .map(expectBoolean)
    .filter((operand) => operand.kind !== "literal" || operand.value !== neutral);
  if (operands.length === 0) return literal(span, BOOLEAN, neutral);
  if (operands[0].kind === "literal") return { ...operands[0], span };
  return { kind, span, type: BOOLEAN, operands };
}

export const implies = (span: Span, premise: Expression, conclusion: Expression): Expression =>
  logic(span, "or", [not(premise.span, premise), conclusion]);

export function conditional(
  span: Span,
  condition: Expression,
  a: Expression,
  b: Expression,
): Expression {
  expectBoolean(condition);
  const type = commonType(a.type, b);
  const [then, otherwise] = [convert(a, type), convert(b, type)];
  const chosen = condition.kind === "literal" && (condition.value ? then : otherwise);
  if (chosen && chosen.kind === "literal") return { ...chosen, span };
  return { kind: "conditional", span, type, condition, then, otherwise };
}

export function quantified(
  span: Span,
  kind: "forall" | "exists" | "count",
  binder: Binder,
  condition: Expression,
): Expression {
  const type = kind === "count" ? range(0, mostBindings(binder)) : BOOLEAN;
  return { kind, span, type, binder, condition: expectBoolean(condition) };
}

/** A condition inside several binders, outermost first. */
export const quantify = (
  kind: "forall" | "exists",
  binders: readonly Binder[],
  condition: Expression,
): Expression =>
  binders.reduceRight(
    (inner, binder) => quantified(condition.span, kind, binder, inner),
    condition,
  );

/** An upper bound on how many values a binder gives its variable. */
export function mostBindings(binder: Binder): number {
  const { type } = binder.variable;
  if (binder.kind === "alias") return 1;
  if (type.kind === "slot") return type.multiset.capacity;
  return Math.min(MAX_INTEGER, fixedValues(binder)?.count ?? valueCount(type as SimpleType));
}

/** The values that a binder gives, where they are known before the model runs. */
export function fixedValues(
  binder: Binder,
): { first: number; step: number; count: number } | undefined {
  const type = binder.variable.type as SimpleType;
  if (binder.kind === "each") return { first: lowest(type), step: 1, count: valueCount(type) };
  if (binder.kind !== "steps") return undefined;
  const { from, to, step: written } = binder.steps;
  if (from.kind !== "literal" || to.kind !== "literal") return undefined;
  if (written && written.kind !== "literal") return undefined;
  const step = written?.value ?? 1;
  const count = Math.max(0, Math.floor((to.value - from.value) / step) + 1);
  return { first: from.value, step, count };
}

export function isUndefined(span: Span, operand: Expression): Expression {
  if (!isPlace(operand)) reject(operand.span, "only a variable can be tested for being undefined");
  return { kind: "isUndefined", span, type: BOOLEAN, operand: expectSimple(operand) };
}

export function isMember(span: Span, operand: Expression, part: Type): Expression {
  if (part.kind !== "enum" && part.kind !== "scalarset") {
    reject(span, `membership is tested in an enum or scalarset, not in ${describeType(part)}`);
  }
  if (!isSymbolic(operand.type) || !partsOf(operand.type).includes(part)) {
    mismatch(operand, `a union that includes ${describeType(part)}`);
  }
  return { kind: "isMember", span, type: BOOLEAN, operand, part };
}

export function call(
  span: Span,
  routine: Routine,
  args: readonly Expression[],
): ExpressionOf<"call"> {
  if (!routine.result) reject(span, `'${routine.name}' is a procedure, so it has no value`);
  return { kind: "call", span, type: routine.result, routine, args: pass(span, routine, args) };
}

export function checkArgumentCount(span: Span, { name, parameters }: Routine, count: number): void {
  if (count === parameters.length) return;
  const wanted = counted(parameters.length, "argument");
  reject(span, `'${name}' takes ${wanted}, not ${count}`);
}

/** Fits arguments to a routine's parameters. */
export function pass(span: Span, routine: Routine, args: readonly Expression[]): Expression[] {
  checkArgumentCount(span, routine, args.length);
  return routine.parameters.map(({ name, role, type }, at) => {
    if (role !== "reference") return convert(args[at], type);
    if (sameShape(args[at].type, type)) return expectWritable(args[at]);
    mismatch(args[at], `a variable of type ${describeType(type)} for the var parameter '${name}'`);
  });
}
