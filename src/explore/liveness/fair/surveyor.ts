// One thread's part in building the graph of duties, by expanding the stored states once more. So the
// first search keeps nothing for it.

import type { DutyMap } from "../../../kernel/interface.js";
import { Account } from "../../store/control.js";
import type { Segment } from "../../store/segment.js";
import { claimBatches, type Expander, type Job } from "../../system/expander.js";
import { Numbers } from "../../system/numbers.js";
import { NO_DUTY, type Edges, type Start } from "./graph.js";
import { newLabelRows, type LabelRows } from "./labels.js";

/** Its arrays are in shared memory. */
export interface SurveyJob extends Job {
  readonly edges: Edges;
  /** How many edges have been given out. */
  readonly cursor: Uint32Array;
  /** For each state, what `MemoryMap.responses` held. */
  readonly flags: Uint8Array;
}

/** Each thread numbers the labels of its edges in its own way. */
export interface SurveyPart {
  /** The first and the end of each run of edges that it has written. */
  readonly runs: Uint32Array;
  readonly duties: Int32Array;
  readonly renamings: Int32Array;
}

// What is kept of each firing until its batch is done.
const [FIRING, TARGET, DUTY, RENAMING] = [3, 0, 1, 2];

export class Surveyor {
  /** The graph numbers states shard by shard. This has the number of each one's first, and the end. */
  readonly bases = [0];
  private readonly map: DutyMap;
  private readonly rows: LabelRows;
  private readonly duty: Int32Array;
  private readonly renaming: Int32Array;
  private readonly firings = new Numbers();
  private readonly runs = new Numbers();
  /** The target of the present firing, if its record filled an outbox and so was stored at once. */
  private earlyTarget = 0;

  constructor(private readonly expander: Expander) {
    const { kernel, shards } = expander;
    for (const { count } of shards) this.bases.push((this.bases.at(-1) as number) + count);
    this.map = kernel.map.duties as DutyMap;
    // If that is too much, the account tells the search to end.
    const account = new Account(expander.control);
    this.rows = newLabelRows(kernel.map, (bytes) => account.add(bytes));
    this.duty = new Int32Array(this.rows.duties.width);
    this.renaming = new Int32Array(this.rows.renamings.width);
  }

  /** Their renamings are numbered as this thread's part will say. */
  starts(): Start[] {
    this.record(() => this.expander.kernel.exports.start());
    const { items, length } = this.firings;
    return Array.from({ length: length / FIRING }, (_, at) => ({
      state: items[FIRING * at + TARGET],
      renaming: items[FIRING * at + RENAMING],
    }));
  }

  /** The graph is worthless if the search is halted or runs out of memory meanwhile. */
  *work(job: SurveyJob): Generator<void, SurveyPart> {
    const { kernel, control } = this.expander;
    for (const batch of claimBatches(job.segments, kernel.map.batchSize, control)) {
      if (control.isDiscarding) break;
      this.record(() => this.expand(batch, job));
      this.write(batch, job);
      yield;
    }
    const { runs, rows } = this;
    const [duties, renamings] = [rows.duties.all, rows.renamings.all];
    return { runs: runs.items.slice(0, runs.length), duties, renamings };
  }

  private record(fire: () => void): void {
    const { expander, map } = this;
    const { kernel } = expander;
    this.firings.length = 0;
    [expander.onFiring, expander.onStored] = [this.noteFiring, this.noteTarget];
    kernel.ints[map.isOn / 4] = 1;
    kernel.ints[kernel.map.parentId / 4] = 0;
    fire();
    expander.drain();
    kernel.ints[map.isOn / 4] = 0;
    expander.onFiring = expander.onStored = undefined;
  }

  /** For now, the states' edges are counted from the start of the batch. */
  private expand({ shard, start, end }: Segment, { edges, flags }: SurveyJob): void {
    const { kernel, shards } = this.expander;
    const { inbox, responses, responseCount } = kernel.map;
    const width = 2 * responseCount;
    shards[shard].read(start, end, kernel.bytes, inbox);
    for (let position = 0; position < end - start; position++) {
      const state = this.bases[shard] + start + position;
      edges.firsts[state] = this.firings.length / FIRING;
      kernel.exports.expand(position, position + 1, this.firings.length, 0);
      edges.ends[state] = this.firings.length / FIRING;
      for (let at = 0; at < width; at++) flags[state * width + at] = kernel.bytes[responses + at];
    }
  }

  private write({ shard, start, end }: Segment, { edges, cursor }: SurveyJob): void {
    const { items, length } = this.firings;
    const count = length / FIRING;
    const first = Atomics.add(cursor, 0, count);
    if (first + count > edges.targets.length) throw new Error("a complete search missed a firing");
    for (let at = 0; at < count; at++) {
      edges.targets[first + at] = items[FIRING * at + TARGET];
      edges.duties[first + at] = items[FIRING * at + DUTY];
      edges.renamings[first + at] = items[FIRING * at + RENAMING];
    }
    for (let state = this.bases[shard] + start; state < this.bases[shard] + end; state++) {
      edges.firsts[state] += first;
      edges.ends[state] += first;
    }
    this.runs.push(first);
    this.runs.push(first + count);
  }

  /** A successor's record names its place in `firings` where it would name its parent. */
  private readonly noteFiring = (rule: number): void => {
    const { firings, duty, renaming, map, rows } = this;
    const { ints, map: memory } = this.expander.kernel;
    duty[0] = rule < map.fairnessByRule.length ? map.fairnessByRule[rule] : -1;
    for (let at = 1; at < duty.length; at++) duty[at] = ints[map.subject / 4 + at - 1];
    for (let at = 0; at < renaming.length; at++) {
      renaming[at] = at + ints[memory.shifts / 4 + 2 * at];
    }
    firings.push(this.earlyTarget);
    firings.push(duty[0] < 0 ? NO_DUTY : rows.duties.numberOf(duty));
    firings.push(rows.renamings.numberOf(renaming));
    ints[memory.parentId / 4] = firings.length;
  };

  private readonly noteTarget = (stored: number, firing: number): void => {
    const { bases, firings } = this;
    const shard = stored % (bases.length - 1);
    const state = bases[shard] + (stored - shard) / (bases.length - 1);
    if (state >= bases[shard + 1]) throw new Error("a complete search has missed a state");
    if (firing === firings.length) this.earlyTarget = state;
    else firings.items[firing + TARGET] = state;
  };
}
