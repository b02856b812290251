// What the edges of a model's graph are labelled with.

import { dutyName } from "../../../kernel/duties.js";
import type { DutyMap, MemoryMap } from "../../../kernel/interface.js";
import type { Permuter } from "../../../kernel/permuter.js";
import { Numbers } from "../../system/numbers.js";
import { fewGenerators, inverseOf } from "./generators.js";
import { IDENTITY, NO_DUTY, type Names } from "./graph.js";
import { Rows, type Charge } from "./rows.js";

export interface LabelRows {
  /** The number of the fairness, and then the subject. */
  readonly duties: Rows;
  readonly renamings: Rows;
}

/**
 * They start with the rows for `NO_DUTY` and `IDENTITY`. They are charged twice, for what is kept
 * beside them: a thread's copy for the others, or the inverses and the cycles of a component.
 */
export function newLabelRows({ duties: map, memberCount }: MemoryMap, charge: Charge): LabelRows {
  const twice: Charge = (bytes) => charge(2 * bytes);
  const duties = new Rows(1 + (map as DutyMap).subjectBytes / 4, twice);
  const renamings = new Rows(memberCount, twice);
  duties.numberOf(new Int32Array(duties.width).fill(-1));
  renamings.numberOf(new Int32Array(memberCount).map((_, member) => member));
  return { duties, renamings };
}

/** One more would double their table. */
const MOST_REMEMBERED = (1 << 20) - 1;

export class Labels implements Names {
  readonly rows: LabelRows;
  private readonly product: Int32Array;
  private readonly inverses: number[] = [];
  /** Pairs of a renaming and a duty, and by their numbers what the one makes of the other. */
  private readonly pairs: Rows;
  private readonly renamedDuties = new Numbers();
  private readonly pair = new Int32Array(2);

  constructor(
    private readonly map: MemoryMap,
    private readonly permuter: Permuter,
    charge: Charge,
  ) {
    this.rows = newLabelRows(map, charge);
    // A pair takes 16 bytes, and its renamed duty 4 more.
    this.pairs = new Rows(2, (bytes) => charge(1.25 * bytes));
    this.product = new Int32Array(map.memberCount);
  }

  /** A swap and a rotation of each scalarset, which together give every renaming. */
  generators(): number[] {
    const { renamings } = this.rows;
    let end = 0;
    return this.permuter.sizes.flatMap((size) => {
      const first = (end += size) - size;
      return [Math.min(2, size), size].map((length) => {
        const row = renamings.at(IDENTITY).slice();
        for (let at = 0; at < length; at++) row[first + at] = first + ((at + 1) % length);
        return renamings.numberOf(row);
      });
    });
  }

  compose(outer: number, inner: number): number {
    if (outer === IDENTITY) return inner;
    if (inner === IDENTITY) return outer;
    const { product } = this;
    const { renamings } = this.rows;
    for (let member = 0; member < product.length; member++) {
      product[member] = renamings.item(outer, renamings.item(inner, member));
    }
    return renamings.numberOf(product);
  }

  inverse(renaming: number): number {
    const { renamings } = this.rows;
    return (this.inverses[renaming] ??= renamings.numberOf(inverseOf(renamings.at(renaming))));
  }

  generatorsOf(some: readonly number[]): readonly number[] {
    const { renamings } = this.rows;
    if (some.length <= 1) return some;
    return fewGenerators(some.map((each) => renamings.at(each))).map((row) =>
      renamings.numberOf(row),
    );
  }

  duty(renaming: number, duty: number): number {
    if (renaming === IDENTITY || duty === NO_DUTY) return duty;
    const { pair, pairs, renamedDuties } = this;
    if (pairs.count === MOST_REMEMBERED) {
      pairs.clear();
      renamedDuties.length = 0;
    }
    pair[0] = renaming;
    pair[1] = duty;
    const at = pairs.numberOf(pair);
    if (at === renamedDuties.length) renamedDuties.push(this.renameDuty(renaming, duty));
    return renamedDuties.items[at];
  }

  instance(renaming: number, instance: number): number {
    return this.permuter.instance(this.rows.renamings.at(renaming), instance);
  }

  state(renaming: number, packed: Uint8Array): Uint8Array {
    return this.permuter.state(this.rows.renamings.at(renaming), packed);
  }

  isStrong(duty: number): boolean {
    return (
      duty !== NO_DUTY && (this.map.duties as DutyMap).isStrong[this.rows.duties.item(duty, 0)]
    );
  }

  nameOf(duty: number): string {
    const row = this.rows.duties.at(duty);
    return duty === NO_DUTY ? "" : dutyName(row[0], row.subarray(1));
  }

  private renameDuty(renaming: number, duty: number): number {
    const { duties, renamings } = this.rows;
    const row = duties.at(duty).slice();
    row.set(this.permuter.subject(renamings.at(renaming), row[0], row.subarray(1)), 1);
    return duties.numberOf(row);
  }
}
