// Expressions as text. Anything but a name, a selection or a call comes in brackets.

import { isPure, routineEffects } from "../../core/effects.js";
import { defined, not } from "../../core/expressions.js";
import type { Expression, ExpressionOf, Parameter, Routine } from "../../core/model.js";
import { baseVariable, isPlace, isWritable, rootVariable } from "../../core/places.js";
import { fitsIn, isSimple, partsOf, splitValue, type SimpleType } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import { isEmpty, occupied } from "./bags.js";
import { isFixed, isSteady, mayOverwrite } from "./facts.js";
import { boxOf, type ExportFrame } from "./frame.js";
import { quantifierHead, quantifierLoop } from "./loops.js";
import { frozen, pinned, sequenced, stored } from "./temporaries.js";
import { applied, bare, loose } from "./text.js";

/** A designator that holds the value, which may be undefined. */
export function placeText(frame: ExportFrame, written: Expression): string {
  const place = frame.resolve(isPure(written) ? written : pinned(frame, written));
  switch (place.kind) {
    case "variable":
      return frame.nameOf(place.variable);
    case "field": {
      const field = frame.unit.types.field(place.record.type, place.index);
      return `${placeText(frame, place.record)}.${field}`;
    }
    case "element":
      return `${placeText(frame, place.array)}[${bare(indexText(frame, place.index))}]`;
    case "slot":
      return frame.elements.get(place) ?? slotText(frame, place) + (frame.isRumur ? ".item" : "");
    case "undefined":
      return frame.blank(place.span, place.type);
    default:
      return placeText(frame, stored(frame, place));
  }
}

/** Both peers check an index, even one that they narrow from a union. */
function indexText(frame: ExportFrame, index: Expression): string {
  const isNarrowed = !frame.isRumur && index.kind === "convert" && index.type.kind !== "union";
  return valueText(frame, isNarrowed ? index.operand : unconverted(frame, index));
}

export function slotText(
  frame: ExportFrame,
  use: { multiset: Expression; slot: Expression },
): string {
  const [bag, slot] = [placeText(frame, use.multiset), frame.resolve(use.slot)];
  const [index, { type }] = [valueText(frame, slot), use.multiset];
  const isHeld = slot.kind === "variable" && frame.held.get(slot.variable) === bag;
  if (isHeld || !frame.isRumur || type.kind !== "multiset") return `${bag}[${index}]`;
  return `${bag}[${occupied(frame.unit.library, type)}(${bag}, ${index})]`;
}

/** Leaves out a conversion that a peer makes by itself when it stores or passes the value. */
export function unconverted(frame: ExportFrame, value: Expression): Expression {
  if (value.kind === "defined") return defined(unconverted(frame, value.operand));
  if (value.kind !== "convert") return value;
  const isWidened = !frame.isRumur && value.operand.type.kind !== "union";
  return value.type.kind === "range" || isWidened ? value.operand : value;
}

/** A simple value for a position in which the peers fail on an undefined one. */
export function valueText(frame: ExportFrame, written: Expression): string {
  const value = frame.resolve(written);
  switch (value.kind) {
    case "literal":
      return frame.unit.types.literal(value.span, value.type as SimpleType, value.value);
    case "defined":
      return valueText(frame, value.operand);
    case "convert":
      return conversionText(frame, value);
    case "arithmetic":
    case "order":
      return operationText(frame, value);
    case "equal":
      return equalText(frame, value);
    case "not":
      return negated(valueText(frame, value.operand));
    case "and":
    case "or": {
      const [first, ...rest] = value.operands;
      const texts = [valueText(frame, first), ...rest.map((each) => closedText(frame, each))];
      return `(${texts.map(loose).join(value.kind === "and" ? " & " : " | ")})`;
    }
    case "conditional":
      return conditionalText(frame, value);
    case "forall":
    case "exists":
    case "count":
      return quantifiedText(frame, value);
    case "isUndefined":
      return undefinedTest(frame, value.operand);
    case "isMember":
      return memberText(frame, value);
    case "call":
      return boxOf(frame.unit, value.routine) ? placeText(frame, value) : callText(frame, value);
    default:
      return placeText(frame, value);
  }
}

export function negated(text: string): string {
  const isEquality = /^\([\w.[\]]+ = [\w.[\]]+\)$/.test(text);
  return isEquality ? text.replace(" = ", " != ") : `(!${text})`;
}

/** A simple value for a position in which a peer would let an undefined one through. */
export function definedText(frame: ExportFrame, written: Expression): string {
  let value = frame.resolve(written);
  while (value.kind === "defined") value = frame.resolve(value.operand);
  if (!frame.mayBeUndefined(value) || value.kind === "convert") return valueText(frame, value);
  return applied(frame.unit.library.checked(value.type), [placeText(frame, value)]);
}

/** As `valueText`, for a position that no statement can go ahead of. */
export function closedText(frame: ExportFrame, value: Expression): string {
  return frame.attempt(() => valueText(frame, value)) ?? frame.unit.outline(frame, value);
}

function conversionText(frame: ExportFrame, { operand, type }: ExpressionOf<"convert">): string {
  const { library } = frame.unit;
  if (type.kind !== "range") {
    const conversion = library.conversion(operand.type as SimpleType, type as SimpleType);
    return applied(conversion, [valueText(frame, operand)]);
  }
  const text = definedText(frame, operand);
  return fitsIn(operand.type, type) ? text : applied(library.checked(type), [text]);
}

function operationText(frame: ExportFrame, value: ExpressionOf<"arithmetic" | "order">): string {
  if (!frame.isRumur && ["&", "|", "^", "<<", ">>"].includes(value.operator)) {
    reject(value.span, `CMurphi has no '${value.operator}' on integers; export for Rumur`);
  }
  frame.unit.types.checkWidth(value.span, value.type);
  const operands = sequenced(frame, [value.left, value.right]);
  const [left, right] = operands.map((each) => valueText(frame, widest(each)));
  // Rumur takes `&` and `|` for logic if the left operand has a named type.
  const isAmbiguous = value.operator === "&" || value.operator === "|";
  return `(${isAmbiguous ? `(${left} + 0)` : left} ${value.operator} ${right})`;
}

/** All integers mix, so a conversion that cannot fail needs no text. */
function widest(value: Expression): Expression {
  const isWidened = value.kind === "convert" && fitsIn(value.operand.type, value.type);
  return isWidened && value.type.kind === "range" ? value.operand : value;
}

function undefinedTest(frame: ExportFrame, written: Expression): string {
  const value = frame.resolve(written);
  if (value.kind === "convert" && fitsIn(value.operand.type, value.type)) {
    return undefinedTest(frame, value.operand);
  }
  if (isFixed(value) || (value.kind === "variable" && !frame.mayBeUndefined(value))) return "false";
  return `isundefined(${placeText(frame, value)})`;
}

function equalText(frame: ExportFrame, equal: ExpressionOf<"equal">): string {
  const sides = sequenced(frame, [equal.left, equal.right]).map((each) => frame.resolve(each));
  const [a, b] = isFixed(sides[0]) || sides[0].kind === "undefined" ? sides.toReversed() : sides;
  if (a.type.kind === "slot" && !frame.isRumur) {
    reject(equal.span, "CMurphi cannot compare the indices of a multiset");
  }
  if (isSimple(a.type) || a.type.kind === "slot") {
    const text = b.kind === "undefined" ? undefinedTest(frame, a) : simpleEquality(frame, a, b);
    if (text !== undefined) return text;
  }
  return applied(frame.unit.library.same(a.type), [passedText(frame, a), passedText(frame, b)]);
}

function simpleEquality(
  frame: ExportFrame,
  left: Expression,
  right: Expression,
): string | undefined {
  const [a, b] = comparable(frame, widest(left), widest(right));
  if (!frame.isRumur && (a.type.kind === "scalarset" || a.type.kind === "union")) {
    // CMurphi itself tolerates undefined values of these types.
    const isNative = (side: Expression): boolean =>
      (isPlace(side) && side.type.kind !== "enum") || !frame.mayBeUndefined(side);
    const text = (side: Expression): string =>
      isPlace(side) ? placeText(frame, side) : definedText(frame, side);
    return isNative(a) && isNative(b) ? `(${text(a)} = ${text(b)})` : undefined;
  }
  const plain = (): string => `(${valueText(frame, a)} = ${valueText(frame, b)})`;
  if (!frame.mayBeUndefined(a) && !frame.mayBeUndefined(b)) return plain();
  if (!isFixed(b) || !isPlace(a) || !isPure(a)) return undefined;
  return `(!${undefinedTest(frame, a)} & ${bare(plain())})`;
}

/** CMurphi compares a union with one of its parts directly, but not one part with another. */
function comparable(frame: ExportFrame, a: Expression, b: Expression): [Expression, Expression] {
  if (frame.isRumur || a.type.kind !== "union") return [a, b];
  const [left, right] = [unconverted(frame, a), unconverted(frame, b)];
  if (left.type.kind === "union") return [a, right];
  if (b.kind !== "literal") return right.type.kind === "union" ? [right, left] : [a, right];
  const [type, value] = splitValue(a.type, b.value);
  return type === left.type ? [left, { ...b, type, value }] : [a, b];
}

function memberText(frame: ExportFrame, { operand, part }: ExpressionOf<"isMember">): string {
  const type = operand.type as SimpleType;
  if (partsOf(type).length === 1) return negated(undefinedTest(frame, operand));
  if (frame.isRumur) {
    return applied(frame.unit.library.member(type, part), [passedText(frame, operand)]);
  }
  return `ismember(${placeText(frame, operand)}, ${frame.unit.types.name(part)})`;
}

/** CMurphi evaluates the quantifiers in both arms of a `?:`, and its C++ may not compile. */
function conditionalText(frame: ExportFrame, value: ExpressionOf<"conditional">): string {
  if (!frame.isRumur) return placeText(frame, value);
  const condition = valueText(frame, value.condition);
  const [then, otherwise] = [value.then, value.otherwise].map((arm) => closedText(frame, arm));
  return `(${condition} ? ${then} : ${otherwise})`;
}

function quantifiedText(
  frame: ExportFrame,
  value: ExpressionOf<"forall" | "exists" | "count">,
): string {
  const { kind, binder, condition } = value;
  if (binder.kind === "choose" && !frame.isRumur) return countText(frame, value, binder.multiset);
  if (binder.kind === "alias" && kind !== "count" && isSteady(binder.variable.target)) {
    frame.bound.set(binder.variable, binder.variable.target);
    return valueText(frame, condition);
  }
  const head = kind !== "count" && isPure(value) && quantifierHead(frame, binder);
  if (!head) return placeText(frame, quantifierLoop(frame, value));
  const bag = binder.kind === "choose" && placeText(frame, binder.multiset);
  return frame.within(binder.variable, (name) => {
    if (!bag) return `(${kind} ${name}${head} do ${bare(closedText(frame, condition))} end)`;
    frame.held.set(binder.variable, bag);
    const filter = kind === "forall" ? `${isEmpty(bag, name)} |` : `!${isEmpty(bag, name)} &`;
    return `(${kind} ${name}${head} do ${filter} ${loose(closedText(frame, condition))} end)`;
  });
}

function countText(
  frame: ExportFrame,
  { kind, binder, condition, span }: ExpressionOf<"forall" | "exists" | "count">,
  multiset: Expression,
): string {
  if (kind !== "count" && !isPure(condition)) {
    reject(span, `CMurphi cannot stop a ${kind} over a multiset early, as its side effects need`);
  }
  const bag = placeText(frame, isPure(condition) ? multiset : pinned(frame, multiset));
  const counted = kind === "forall" ? not(span, condition) : condition;
  const count = frame.within(
    binder.variable,
    (name) => `multisetcount(${name}: ${bag}, ${bare(closedText(frame, counted))})`,
  );
  return kind === "count" ? count : `(${count} ${kind === "forall" ? "=" : ">"} 0)`;
}

/** An argument for a read-only parameter. Both peers pass an undefined variable on. */
export function passedText(frame: ExportFrame, written: Expression): string {
  const value = frame.resolve(written);
  const isComputed = isSimple(value.type) && !frame.mayBeUndefined(value);
  return isComputed ? definedText(frame, unconverted(frame, value)) : placeText(frame, value);
}

/** Whether the output may pass it to a `var` parameter. */
export function isAssignable(frame: ExportFrame, place: Expression): boolean {
  const root = rootVariable(place);
  return isWritable(place) || (root !== undefined && frame.unit.isByReference(root));
}

export function callText(
  frame: ExportFrame,
  { routine, args }: { routine: Routine; args: readonly Expression[] },
): string {
  const name = frame.unit.routineName(routine);
  const isOrdered = args.length > 1 && !args.every(isPure);
  const settled = routine.parameters.map((parameter, at) => {
    if (!isOrdered) return args[at];
    const isShared = parameter.role !== "value" && baseVariable(args[at]);
    return isShared ? pinned(frame, args[at]) : frozen(frame, args[at]);
  });
  const texts = routine.parameters.map((each, at) =>
    argumentText(frame, routine, each, settled[at]),
  );
  return applied(name, texts);
}

function argumentText(
  frame: ExportFrame,
  callee: Routine,
  to: Parameter,
  value: Expression,
): string {
  if (frame.unit.isByReference(to)) {
    return placeText(frame, isAssignable(frame, value) ? value : stored(frame, value));
  }
  const needsCopy = !frame.isRumur && to.role === "value" && mayChangeUnder(callee, value);
  return needsCopy ? placeText(frame, stored(frame, value)) : passedText(frame, value);
}

/** CMurphi passes places by reference, so the callee's writes would show through. */
function mayChangeUnder(callee: Routine, value: Expression): boolean {
  const root = rootVariable(value);
  if (!root || root.role === "index" || root.role === "value") return false;
  const reaches = [...routineEffects(callee).changed].some(
    (each) => each === root || each.role !== "state" || !["state", "local"].includes(root.role),
  );
  return reaches && mayOverwrite(callee, value.type);
}
