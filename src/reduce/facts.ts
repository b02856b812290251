// What is known at one point of a rule, on every way to it.

import type { Variable } from "../core/model.js";
import type { RecordType, Type } from "../core/types.js";
import { allVariants, type Bits } from "./variants.js";

/** A place, fixed when its indices were evaluated. Equal keys mean the same place. */
export interface Location {
  /** There is none for the state as a whole. */
  readonly root?: Variable;
  readonly key: string;
  /** The key without the root. */
  readonly path: string;
  readonly type: Type;
  readonly parent?: Location;
  /** Its position, if the parent is a record. */
  readonly field?: number;
}

export interface Fact {
  readonly variants: Bits;
  /** The fields that have been overwritten since the step began. */
  readonly fresh: Bits;
}

interface Entry extends Fact {
  readonly of: Location;
}

/** It is never changed in place, so the branches of the code can share it. */
export class Facts {
  constructor(
    private readonly records: ReadonlyMap<string, Entry> = new Map(),
    /** A name for the present value of each variable that has been written. */
    private readonly versions: ReadonlyMap<Variable, string> = new Map(),
  ) {}

  about(record: Location): Fact {
    const variants = allVariants(record.type as RecordType);
    return this.records.get(record.key) ?? { variants, fresh: 0n };
  }

  with(record: Location, { variants, fresh }: Fact): Facts {
    const records = new Map(this.records).set(record.key, { of: record, variants, fresh });
    return new Facts(records, this.versions);
  }

  /** Drops what `isLost` of the records in one variable, since any of them may have been written. */
  without(root: Variable | undefined, isLost: (type: Type) => boolean): Facts {
    const kept = [...this.records].filter(([, { of }]) => of.root !== root || !isLost(of.type));
    return new Facts(new Map(kept), this.versions);
  }

  /** A name for the value at a place. Equal names mean equal values. */
  valueAt({ root, key, path }: Location): string {
    const version = root && this.versions.get(root);
    return version ? version + path : key;
  }

  withVersion(root: Variable, version: string): Facts {
    return new Facts(this.records, new Map(this.versions).set(root, version));
  }

  /** What both know. `newName` makes a name that has not been used. */
  meet(other: Facts, newName: () => string): Facts {
    if (other === this) return this;
    const records = new Map<string, Entry>();
    for (const [key, { of, variants, fresh }] of this.records) {
      const theirs = other.records.get(key);
      if (!theirs) continue;
      records.set(key, { of, variants: variants | theirs.variants, fresh: fresh & theirs.fresh });
    }
    const versions = new Map(this.versions);
    for (const root of new Set([...this.versions.keys(), ...other.versions.keys()])) {
      if (this.versions.get(root) !== other.versions.get(root)) versions.set(root, newName());
    }
    return new Facts(records, versions);
  }

  get size(): number {
    return this.records.size + this.versions.size;
  }
}
