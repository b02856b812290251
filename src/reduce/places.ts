// What reading and writing a place does to the facts, and what it shows to be live.
//
// The analysis keeps this true: two runs that begin in states with the same live fields agree, in
// every record, on the tag, on the fields that are live in that variant, and on the fresh ones.
// So a record may be copied whole without any of its fields counting as read.

import type { Expression, Variable } from "../core/model.js";
import { typesWithin, type RecordType, type Type } from "../core/types.js";
import { Facts, type Fact, type Location } from "./facts.js";
import { allFields, allVariants, bit, blankVariant, has, tagOf } from "./variants.js";
import type { Bits, Liveness } from "./variants.js";

export const fieldOf = (record: Location, field: number): Location => ({
  ...partOf(record, `.${field}`, (record.type as RecordType).fields[field].type),
  field,
});

export const partOf = (parent: Location, step: string, type: Type): Location => ({
  root: parent.root,
  key: parent.key + step,
  path: parent.path + step,
  type,
  parent,
});

export const wholeOf = (root: Variable, key: string): Location => ({
  root,
  key,
  path: "",
  type: root.type,
});

/** The record whose tag this is, if it is one. */
export const taggedBy = ({ parent, field }: Location): Location | undefined =>
  parent && field !== undefined && field === tagOf(parent.type) ? parent : undefined;

/** The variants that a record can have with this value for its tag. */
export function variantsWith(record: RecordType, tag: Expression): Bits {
  if (tag.kind === "literal") return bit(tag.value);
  return tag.kind === "undefined" ? bit(blankVariant(record)) : allVariants(record);
}

/** All that is known of a record that has just been made undefined. */
export const blankFact = (record: RecordType): Fact => ({
  variants: bit(blankVariant(record)),
  fresh: allFields(record),
});

/** What is written to a place. */
export interface Content {
  /** See `Facts.valueAt`. */
  readonly name: string;
  /** For a record, what is known of it. */
  readonly fact?: Fact;
  /** For a tag, the variants that it gives. */
  readonly variants?: Bits;
}

export class Places {
  /** The variables written so far, in order. */
  readonly written: Variable[] = [];
  private names = 0;

  constructor(private readonly liveness: Liveness) {}

  readonly newName = (): string => `#${++this.names}`;

  /** Every field on the way to the place is needed. */
  read(facts: Facts, { parent, field }: Location): void {
    if (!parent) return;
    if (field !== undefined) {
      const { variants, fresh } = facts.about(parent);
      if (!has(fresh, field)) this.liveness.noteRead(parent.type as RecordType, field, variants);
    }
    this.read(facts, parent);
  }

  write(before: Facts, target: Location, content: Content): Facts {
    const { parent, field, type } = target;
    const root = target.root as Variable;
    let facts = this.disturb(before, root, type, target.path === "" ? content.name : undefined);
    if (content.fact) facts = facts.with(target, content.fact);
    if (!parent || field === undefined) return facts;
    const { variants, fresh } = before.about(parent);
    if (!taggedBy(target)) return facts.with(parent, { variants, fresh: fresh | bit(field) });
    const record = parent.type as RecordType;
    const to = content.variants ?? allVariants(record);
    this.liveness.noteChange({ record, from: variants, to, fresh });
    // Another key may name the same record.
    return facts.without(root, (other) => other === record).with(parent, { variants: to, fresh });
  }

  /** Some value of the type has been replaced, somewhere in the variable. */
  disturb(facts: Facts, root: Variable, type: Type, version = this.newName()): Facts {
    this.written.push(root);
    const replaced = typesWithin(type);
    return facts.without(root, (other) => replaced.has(other)).withVersion(root, version);
  }

  /** Forgets all about variables, for code that may have written them any number of times. */
  unsettle(facts: Facts, roots: Iterable<Variable>, state: Location): Facts {
    for (const root of new Set(roots)) {
      const isTag = (state.type as RecordType).fields[tagOf(state.type)] === root;
      if (isTag) facts = facts.without(undefined, () => true);
      facts = this.disturb(facts, root, root.type);
    }
    return facts;
  }
}
