// Builds the graph of duties by expanding the stored states once more. So the first search keeps
// nothing for it, and the edges come out sorted by their state.

import { compareBytes } from "../../../kernel/bytes.js";
import { dutyName } from "../../../kernel/duties.js";
import { KernelInstance } from "../../../kernel/instance.js";
import type { DutyMap } from "../../../kernel/interface.js";
import type { Control } from "../../store/control.js";
import type { Shard } from "../../store/shard.js";
import type { Plan } from "../../system/plan.js";
import { NO_DUTY, type DutyGraph, type Response } from "./graph.js";

/** Numbers the duties as they turn up. */
class Duties {
  readonly names = [""];
  readonly isStrong = [false];
  private readonly trie: Trie = new Map();

  constructor(private readonly map: DutyMap) {}

  numberOf(rule: number, subject: Int32Array): number {
    const fairness = this.map.fairnessByRule[rule];
    if (fairness < 0) return NO_DUTY;
    let node = this.trie;
    for (const part of subject) {
      node = (node.get(part) ?? node.set(part, new Map()).get(part)) as Trie;
    }
    if (!node.has(fairness)) {
      node.set(fairness, this.names.push(dutyName(fairness, subject)) - 1);
      this.isStrong.push(this.map.isStrong[fairness]);
    }
    return node.get(fairness) as number;
  }
}

type Trie = Map<number, Trie | number>;

export class Survey {
  readonly graph: DutyGraph;
  private readonly kernel: KernelInstance;
  private readonly duties: Duties;
  private readonly map: DutyMap;
  /** The number of each shard's first state. */
  private readonly bases: number[] = [0];
  /** For each state, what `MemoryMap.responses` held. */
  private readonly flags: Uint8Array;
  private edges = 0;
  private onRecord: (edge: number, state: number) => void = () => {};

  /** There must be no more than `mostEdges`. */
  constructor(
    plan: Plan,
    private readonly shards: readonly Shard[],
    private readonly control: Control,
    mostEdges: number,
  ) {
    const { map } = plan.image;
    this.map = map.duties as DutyMap;
    this.duties = new Duties(this.map);
    for (const { count } of shards) this.bases.push((this.bases.at(-1) as number) + count);
    const states = this.bases[shards.length];
    this.flags = new Uint8Array(states * 2 * map.responseCount);
    this.graph = {
      firsts: new Uint32Array(states + 1),
      targets: new Uint32Array(mostEdges),
      duties: new Uint32Array(mostEdges),
      isStrong: this.duties.isStrong,
      starts: [],
    };
    const noteFiring = (rule: number): void => {
      this.graph.duties[this.edges] = this.duties.numberOf(rule, subject);
      // The successor's record names its edge where it would name its parent.
      this.kernel.ints[map.parentId / 4] = this.edges++;
    };
    const drain = (): void => this.drain();
    this.kernel = new KernelInstance(plan.image, plan.outboxes, drain, noteFiring);
    const { buffer } = this.kernel.bytes;
    const subject = new Int32Array(buffer, this.map.subject, this.map.subjectBytes / 4);
  }

  /** Pauses after each batch. */
  *fill(): Generator<void> {
    const { kernel, graph } = this;
    const { batchSize, inbox, responses, responseCount } = kernel.map;
    const flags = kernel.bytes.subarray(responses, responses + 2 * responseCount);
    this.findStarts();
    this.onRecord = (edge, state) => void (graph.targets[edge] = state);
    kernel.ints[this.map.isOn / 4] = 1;
    let state = 0;
    for (const shard of this.shards) {
      for (let start = 0; start < shard.count; start += batchSize) {
        const count = Math.min(batchSize, shard.count - start);
        shard.read(start, start + count, kernel.bytes, inbox);
        for (let position = 0; position < count; position++) {
          kernel.exports.expand(position, position + 1, 0, 0);
          this.flags.set(flags, state * flags.length);
          graph.firsts[++state] = this.edges;
        }
        yield;
      }
    }
    this.drain();
  }

  response(instance: number): Response {
    const { flags } = this;
    const count = this.kernel.map.responseCount;
    return {
      isAnswered: (state) => flags[2 * count * state + instance] !== 0,
      isTriggered: (state) => flags[2 * count * state + count + instance] !== 0,
    };
  }

  packed(state: number): Uint8Array {
    const shard = this.bases.findLastIndex((base) => base <= state);
    const [index, bytes] = [state - this.bases[shard], new Uint8Array(this.kernel.map.stateBytes)];
    this.shards[shard].read(index, index + 1, bytes, 0);
    return bytes;
  }

  dutyOf(edge: number): string {
    return this.duties.names[this.graph.duties[edge]];
  }

  private findStarts(): void {
    const found = new Map<number, Uint8Array>();
    this.onRecord = (_, state) => void found.set(state, new Uint8Array());
    this.kernel.exports.start();
    this.drain();
    for (const state of found.keys()) found.set(state, this.packed(state));
    for (const [state] of [...found].sort(([, a], [, b]) => compareBytes(a, b))) {
      (this.graph.starts as number[]).push(state);
    }
  }

  /** Every successor is stored already, so inserting it only finds its index. */
  private drain(): void {
    const stride = this.kernel.recordBytes / 4;
    this.shards.forEach((shard, box) => {
      const records = this.kernel.waiting(box);
      if (!records) return;
      shard.lock();
      const added = shard.insert(records);
      const found = added === 0 ? shard.inserted(records.length) : [];
      for (let at = 0; at < found.length; at += stride) {
        this.onRecord(found[at + 1], this.bases[box] + found[at]);
      }
      shard.unlock();
      this.kernel.empty(box);
      if (added > 0) throw new Error("a complete search has missed a state");
      if (added < 0) this.control.runOutOfMemory();
    });
  }
}
