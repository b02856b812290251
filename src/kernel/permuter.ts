// Applies a given renaming to what names members: states, duties and the instances of responses. The
// search for fair cycles needs that seldom enough for it not to be compiled.

import { mostInstances } from "../core/check.js";
import { fairnessOf, responsesOf, subjectOf } from "../core/fairness.js";
import type { Binder, Model } from "../core/model.js";
import { stateType } from "../core/places.js";
import { isSimple, isSymbolic, splitValue, valueCount } from "../core/types.js";
import type { ScalarsetType, Type } from "../core/types.js";
import { layOutSubject, type SubjectPart } from "./duties.js";
import { bitsOf, elementOffset, fieldOffset, WORD_BITS } from "./layout.js";

/** The new number of each member. The members of all the scalarsets are numbered in one row. */
export type Renaming = ArrayLike<number>;

interface Move {
  readonly renaming: Renaming;
  readonly from: Uint8Array;
  /** It starts as zeros. */
  readonly to: Uint8Array;
}

export class Permuter {
  /** Of the scalarsets that are permuted. */
  readonly sizes: readonly number[];
  private readonly firstMembers = new Map<unknown, number>();
  /** By the number of their fairness. */
  private readonly subjects: SubjectPart[][];

  constructor(
    private readonly model: Model,
    scalarsets: readonly ScalarsetType[],
  ) {
    this.sizes = scalarsets.map(({ size }) => size);
    let members = 0;
    for (const set of scalarsets) {
      this.firstMembers.set(set, members);
      members += set.size;
    }
    this.subjects = fairnessOf(model).map((fairness) => {
      const [first, ...others] = model.rules.flatMap(({ duty }) =>
        duty?.fairness === fairness ? [duty.subject] : [],
      );
      if (members > 0 && !others.every((other) => haveSameTypes(first, other))) {
        throw new Error(`the subjects of "${fairness.name}" differ in their types`);
      }
      return layOutSubject(first).parts;
    });
  }

  /** Its multisets are left unsorted. */
  state(renaming: Renaming, from: Uint8Array): Uint8Array {
    const to = new Uint8Array(from.length);
    this.move({ renaming, from, to }, stateType(this.model), 0, 0);
    return to;
  }

  subject(renaming: Renaming, fairness: number, words: Int32Array): Int32Array {
    const from = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
    const to = new Uint8Array(from.length);
    for (const { type, firstWord } of this.subjects[fairness]) {
      this.move({ renaming, from, to }, type, firstWord * WORD_BITS, firstWord * WORD_BITS);
    }
    return new Int32Array(to.buffer);
  }

  /** Instances are numbered through all responses, and the last binder counts fastest. */
  instance(renaming: Renaming, instance: number): number {
    let first = 0;
    for (const { binders } of responsesOf(this.model)) {
      let step = mostInstances(binders);
      if (instance >= first + step) {
        first += step;
        continue;
      }
      return binders.reduce((renamed, binder) => {
        const count = mostInstances([binder]);
        step /= count;
        const position = Math.floor((instance - first) / step) % count;
        if (binder.kind !== "each") return renamed + step * position;
        return renamed + step * this.position(renaming, binder.variable.type, position);
      }, first);
    }
    throw new Error(`there is no instance ${instance} of a response`);
  }

  private position(renaming: Renaming, type: Type, position: number): number {
    if (!isSymbolic(type)) return position;
    const [part, inPart] = splitValue(type, position);
    const first = this.firstMembers.get(part);
    return first === undefined ? position : position - inPart + renaming[first + inPart] - first;
  }

  /** Renames the value at one bit offset into the place at another. */
  private move(move: Move, type: Type, source: number, target: number): void {
    if (isSymbolic(type)) {
      const code = readBits(move.from, source, bitsOf(type));
      const renamed = code && this.position(move.renaming, type, code - 1) + 1;
      writeBits(move.to, target, renamed);
    } else if (isSimple(type) || type.kind === "slot") {
      for (let bit = 0; bit < bitsOf(type); bit++) copyBit(move, source + bit, target + bit);
    } else if (type.kind === "record") {
      type.fields.forEach((field, at) => {
        const offset = fieldOffset(type, at);
        this.move(move, field.type, source + offset, target + offset);
      });
    } else if (type.kind === "array") {
      for (let at = 0; at < valueCount(type.index); at++) {
        const offset = elementOffset(type, this.position(move.renaming, type.index, at));
        this.move(move, type.element, source + elementOffset(type, at), target + offset);
      }
    } else {
      for (let slot = 0; slot < type.capacity; slot++) {
        const offset = elementOffset(type, slot);
        const flag = offset + bitsOf(type.element);
        this.move(move, type.element, source + offset, target + offset);
        copyBit(move, source + flag, target + flag);
      }
    }
  }
}

const haveSameTypes = (some: readonly Binder[], others: readonly Binder[]): boolean =>
  some.length === others.length &&
  some.every((binder, at) => subjectOf(binder).type === subjectOf(others[at]).type);

const bitAt = (bytes: Uint8Array, offset: number): number =>
  (bytes[offset >> 3] >> (offset & 7)) & 1;

function copyBit({ from, to }: Move, source: number, target: number): void {
  to[target >> 3] |= bitAt(from, source) << (target & 7);
}

function readBits(bytes: Uint8Array, offset: number, bits: number): number {
  let value = 0;
  for (let bit = bits - 1; bit >= 0; bit--) value = 2 * value + bitAt(bytes, offset + bit);
  return value;
}

function writeBits(bytes: Uint8Array, offset: number, value: number): void {
  for (let [bit, rest] = [offset, value]; rest > 0; bit++, rest = Math.floor(rest / 2)) {
    bytes[bit >> 3] |= (rest % 2) << (bit & 7);
  }
}
