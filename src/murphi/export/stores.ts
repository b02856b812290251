// Statements that move a value, which the core lets be undefined.

import { isPure } from "../../core/effects.js";
import type { Expression, StatementOf } from "../../core/model.js";
import { isPlace } from "../../core/places.js";
import { holdsMultiset, isSimple, isSymbolic, sameShape, typesWithin } from "../../core/types.js";
import type { MultisetType, Type } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import { adder } from "./bags.js";
import { callText, definedText, passedText, placeText } from "./expressions.js";
import { unconverted, valueText } from "./expressions.js";
import { isSteady } from "./facts.js";
import { boxOf, type ExportFrame } from "./frame.js";
import { frozen, pinned, stored } from "./temporaries.js";
import { applied, bare } from "./text.js";

/** A value that must be defined, for a position in which only Rumur checks that. */
const checkedText = (frame: ExportFrame, value: Expression): string =>
  bare((frame.isRumur ? valueText : definedText)(frame, value));

export function writeStore(frame: ExportFrame, target: string, written: Expression): void {
  const value = frame.resolve(written);
  if (value.kind === "undefined") return frame.emit(`undefine ${target};`);
  if (value.kind === "conditional") {
    const head = `if ${bare(valueText(frame, value.condition))} then`;
    frame.nest(head, () => writeStore(frame, target, value.then));
    return frame.nest("else", () => writeStore(frame, target, value.otherwise), "end;");
  }
  if (!isSimple(value.type)) {
    const text = value.kind === "call" ? callText(frame, value) : placeText(frame, value);
    return frame.emit(`${target} := ${text};`);
  }
  if (frame.mayBeUndefined(value)) return writeCopy(frame, target, value);
  frame.emit(`${target} := ${checkedText(frame, unconverted(frame, value))};`);
}

/** Stores a simple value that may be undefined. */
function writeCopy(frame: ExportFrame, target: string, value: Expression): void {
  const origin = value.kind === "convert" ? value.operand : value;
  const source = isPlace(origin) && isPure(origin) ? origin : pinned(frame, origin);
  const copied = unconverted(
    frame,
    value.kind === "convert" ? { ...value, operand: source } : source,
  );
  const copy = `${target} := ${bare(valueText(frame, copied))};`;
  // CMurphi copies an undefined value reliably only from a whole variable.
  const isWhole = source.kind === "variable" && source.variable.role !== "alias";
  if (!frame.isRumur && isWhole && copied === source) return frame.emit(copy);
  frame.emit(
    `if isundefined(${placeText(frame, source)}) then undefine ${target}; else ${copy} end;`,
  );
}

/** The core evaluates a value before the place that receives it. */
function valueFirst(frame: ExportFrame, value: Expression, target: Expression): Expression {
  return isSteady(target) || (isPure(value) && isPure(target)) ? value : frozen(frame, value);
}

export function writeAssign(frame: ExportFrame, { target, value }: StatementOf<"assign">): void {
  const source = valueFirst(frame, value, target);
  writeStore(frame, placeText(frame, target), source);
}

export function writeAdd(frame: ExportFrame, { multiset, value, span }: StatementOf<"add">): void {
  const type = multiset.type as MultisetType;
  const item = valueFirst(frame, value, multiset);
  if (frame.isRumur) {
    const args = [placeText(frame, multiset), passedText(frame, item)];
    return frame.emit(`${applied(adder(frame.unit.library, type), args)};`);
  }
  if (["enum", "range"].includes(type.element.kind) && frame.mayBeUndefined(value)) {
    reject(span, "CMurphi cannot add a value that may be undefined; put it in a record");
  }
  // CMurphi takes only a variable of the very type.
  const text = placeText(frame, isSimple(item.type) ? stored(frame, item) : item);
  frame.emit(`multisetadd(${text}, ${placeText(frame, multiset)});`);
}

export function writeReturn(frame: ExportFrame, { value, span }: StatementOf<"return">): void {
  if (!value) return frame.emit(...frame.epilogue, "return;");
  const box = frame.routine && boxOf(frame.unit, frame.routine);
  if (!box) return frame.emit(`return ${resultText(frame, value)};`);
  const [, name] = frame.temporary(span, box, "result");
  writeStore(frame, `${name}.${frame.unit.types.field(box, 0)}`, value);
  frame.emit(`return ${name};`);
}

function resultText(frame: ExportFrame, value: Expression): string {
  if (!isSimple(value.type)) return placeText(frame, value);
  const plain = unconverted(frame, value);
  // The C++ that CMurphi writes cannot return an object of another type.
  const isDirect =
    frame.isRumur ||
    sameShape(plain.type, value.type) ||
    ["literal", "arithmetic", "count"].includes(plain.kind);
  return isDirect ? checkedText(frame, plain) : placeText(frame, stored(frame, value));
}

export function clearLines(frame: ExportFrame, span: Span, target: string, type: Type): string[] {
  const { library, types } = frame.unit;
  if (type.kind === "multiset") return [`undefine ${target};`];
  const isOdd = (each: Type): boolean => isSymbolic(each) && each.kind !== "enum";
  const isPlain = !holdsMultiset(type) && (frame.isRumur || ![...typesWithin(type)].some(isOdd));
  if (isPlain) return [`clear ${target};`];
  if (isSimple(type)) return [`${target} := ${types.literal(span, type, 0)};`];
  return library.components(
    type,
    (wish) => frame.fresh(wish),
    (selector, inner) => clearLines(frame, span, target + selector, inner),
  );
}
