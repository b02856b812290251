// A record's tag is the field that says what the others mean, such as the kind of a message or the
// state of a line. Its values, with one more for undefined, are the record's variants.

import { BOOLEAN, perType, typesWithin } from "../core/types.js";
import type { EnumType, RecordType, Type } from "../core/types.js";

/** A set of variants or of fields, with a bit for each. */
export type Bits = bigint;

export const bit = (position: number): Bits => 1n << BigInt(position);
export const has = (set: Bits, position: number): boolean => (set & bit(position)) !== 0n;

/** The position of the tag: the first enum that is not a flag, or else the first flag, or -1. */
export const tagOf: (record: Type) => number = perType((record) => {
  const types = (record as RecordType).fields.map(({ type }) => type);
  const first = types.findIndex(
    (type) => type.kind === "enum" && type !== BOOLEAN && type.members.length > 1,
  );
  return first >= 0 ? first : types.indexOf(BOOLEAN);
});

/** The variant of a record whose tag is undefined, or that has none. It is the last. */
export const blankVariant = (record: RecordType): number =>
  (record.fields[tagOf(record)]?.type as EnumType | undefined)?.members.length ?? 0;

export const allVariants = (record: RecordType): Bits => bit(blankVariant(record) + 1) - 1n;
export const allFields = ({ fields }: RecordType): Bits => bit(fields.length) - 1n;

/** A change of tag, with the fields that had been overwritten by then. */
interface Change {
  readonly record: RecordType;
  readonly from: Bits;
  readonly to: Bits;
  readonly fresh: Bits;
}

/** For each field of each type of record, the variants in which its value may still be read. */
export class Liveness {
  private readonly live = new Map<RecordType, Bits[]>();
  private readonly changes: Change[] = [];

  noteRead(record: RecordType, field: number, variants: Bits): void {
    this.of(record)[field] |= variants;
  }

  noteChange(change: Change): void {
    this.changes.push(change);
  }

  /** Nothing in a value of this type may be forgotten. */
  keepAll(type: Type): void {
    for (const inner of typesWithin(type)) {
      if (inner.kind === "record") this.of(inner).fill(allVariants(inner));
    }
  }

  /** What is live after a change of tag was live before it, unless it was overwritten. */
  settle(): void {
    for (let isGrowing = true; isGrowing;) {
      isGrowing = false;
      for (const { record, from, to, fresh } of this.changes) {
        this.of(record).forEach((variants, field, live) => {
          if (has(fresh, field) || (variants & to) === 0n) return;
          live[field] |= from;
          isGrowing ||= live[field] !== variants;
        });
      }
    }
  }

  deadVariants(record: RecordType, field: number): Bits {
    return field === tagOf(record) ? 0n : allVariants(record) & ~this.of(record)[field];
  }

  private of(record: RecordType): Bits[] {
    const live = this.live.get(record) ?? record.fields.map(() => 0n);
    this.live.set(record, live);
    return live;
  }
}
