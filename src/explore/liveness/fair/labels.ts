// What the edges of a model's graph are labelled with.

import { dutyName } from "../../../kernel/duties.js";
import type { DutyMap, MemoryMap } from "../../../kernel/interface.js";
import type { Permuter } from "../../../kernel/permuter.js";
import { fewGenerators, inverseOf } from "./generators.js";
import { IDENTITY, NO_DUTY, type Names } from "./graph.js";
import { Rows } from "./rows.js";

export interface LabelRows {
  /** The number of the fairness, and then the subject. */
  readonly duties: Rows;
  readonly renamings: Rows;
}

/** They start with the rows for `NO_DUTY` and `IDENTITY`. */
export function newLabelRows({ duties: map, memberCount }: MemoryMap): LabelRows {
  const duties = new Rows(1 + (map as DutyMap).subjectBytes / 4);
  const renamings = new Rows(memberCount);
  duties.numberOf(new Int32Array(duties.width).fill(-1));
  renamings.numberOf(new Int32Array(memberCount).map((_, member) => member));
  return { duties, renamings };
}

const MOST_REMEMBERED = 1 << 20;

export class Labels implements Names {
  readonly rows: LabelRows;
  private readonly product: Int32Array;
  private readonly inverses: number[] = [];
  /** By renaming, and then by duty. */
  private renamedDuties: Map<number, number>[] = [];
  private remembered = 0;

  constructor(
    private readonly map: MemoryMap,
    private readonly permuter: Permuter,
  ) {
    this.rows = newLabelRows(map);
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
    return this.renamedDuties[renaming]?.get(duty) ?? this.renameDuty(renaming, duty);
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
    const renamed = duties.numberOf(row);
    if (++this.remembered % MOST_REMEMBERED === 0) this.renamedDuties = [];
    (this.renamedDuties[renaming] ??= new Map()).set(duty, renamed);
    return renamed;
  }
}
