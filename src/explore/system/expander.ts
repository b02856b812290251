import { compareBytes } from "../../kernel/bytes.js";
import { KernelInstance } from "../../kernel/instance.js";
import { NO_PARENT, Outcome, RECORD_HEADER_BYTES } from "../../kernel/interface.js";
import { isAllocationFailure } from "../store/allocation.js";
import { Account, Control } from "../store/control.js";
import { openStore } from "../store/store.js";

import type { Segment } from "../store/segment.js";
import type { Shard } from "../store/shard.js";
import { precedes, type Finding } from "./finding.js";
import { BYTES_PER_GOAL, BYTES_PER_NODE, bytesPerEdge, type Harvest } from "./harvest.js";
import { PairLog } from "./pairs.js";
import { outboxCapacity, type Plan } from "./plan.js";

/** Work on one level, which the threads share batch by batch. */
export interface Job {
  readonly segments: readonly Segment[];
  /** If given, nothing is stored: the job looks for a parent of this state. */
  readonly child?: Uint8Array;
}

export interface JobResult {
  readonly finding?: Finding;
  /** See `MemoryMap.exhaustedAt`. */
  readonly exhaustedAt: number;
}

export type WorkerResult = JobResult & { readonly harvest: Harvest };

/** Takes successors that other ranks may own. */
export interface Post {
  send(records: Uint8Array): void;
  /** Returns when all ranks have sent all that they have, and it is stored. */
  finish(): void;
}

/** Cuts a level into numbered batches, and gives those whose number this thread draws. */
function* claimBatches(
  level: readonly Segment[],
  size: number,
  control: Control,
): Generator<Segment> {
  let claimed = control.claimBatch();
  let first = 0;
  for (const { shard, start, end } of level) {
    const next = first + Math.ceil((end - start) / size);
    for (; claimed < next && !control.isHalted; claimed = control.claimBatch()) {
      const from = start + (claimed - first) * size;
      yield { shard, start: from, end: Math.min(end, from + size) };
    }
    first = next;
  }
}

/** One thread's part in a search. */
export class Expander {
  readonly kernel: KernelInstance;
  readonly shards: readonly Shard[];
  readonly control: Control;
  /** If there is one, successors go through it and come back through `accept`. */
  post?: Post;
  /** By the rank of the parent. */
  private readonly edges: PairLog[];
  private readonly goals = new PairLog();
  private readonly graphAccount: Account;
  private keepsEdges = false;
  private finding?: Finding;
  private sought?: { state: Uint8Array; box: number; hash: number };

  constructor(
    readonly plan: Plan,
    ranks = 1,
  ) {
    this.edges = Array.from({ length: ranks }, () => new PairLog(ranks));
    this.control = new Control(plan.budget, plan.control);
    this.graphAccount = new Account(this.control);
    this.shards = openStore(plan.store, this.control);
    this.kernel = new KernelInstance(plan.image, plan.outboxes, () => this.drain());
  }

  /** Stores the start states, and gives the kernel's `Outcome`. */
  start(): number {
    const outcome = this.kernel.exports.start();
    this.drain();
    this.post?.finish();
    return outcome;
  }

  /** Takes batches until none is left. It pauses after each call into the kernel. */
  *work({ segments, child }: Job): Generator<void, JobResult> {
    const { control, kernel } = this;
    const { batchSize, inbox, goalCount } = kernel.map;
    this.finding = undefined;
    this.sought = child && { state: child, ...kernel.route(child) };
    this.keepsEdges = goalCount > 0 && !child;
    kernel.ints[kernel.map.unreliableParent / 4] = this.keepsEdges ? NO_PARENT : 0;
    kernel.resize(outboxCapacity(this.plan, child || this.post ? 0 : control.bytesUsed));

    for (const { shard, start, end } of claimBatches(segments, batchSize, control)) {
      this.shards[shard].read(start, end, kernel.bytes, inbox);
      const [count, firstId] = [end - start, start * this.shards.length + shard];
      for (let done = 0; done < count && !control.isHalted;) {
        done = this.expand(done, count, firstId);
        yield;
      }
      if (this.keepsEdges) this.noteGoals(count, firstId);
    }
    this.drain();
    if (!child) this.post?.finish();
    return { finding: this.finding, exhaustedAt: kernel.exhaustedAt };
  }

  harvest(): Harvest {
    const edges = this.edges.map((log) => log.take());
    return { ...this.kernel.takeTally(), edges, goals: this.goals.take() };
  }

  /** Stores records that are not in an outbox. `origin` is the rank of their parents. */
  accept(box: number, records: Uint8Array, origin: number): void {
    if (this.control.isDiscarding) return;
    this.shards[box].lock();
    this.store(box, records, origin);
  }

  private expand(from: number, to: number, firstId: number): number {
    const { kernel } = this;
    if (this.sought) {
      // Parents are named by their place in the inbox, so the outboxes cannot outlast the batch.
      const done = kernel.exports.expand(from, to, 0, 1);
      this.drain();
      return done;
    }
    const done = kernel.exports.expand(from, to, firstId, this.shards.length);
    if (kernel.exhaustedAt !== 0) this.control.isHalted = true;
    else if (kernel.outcome !== Outcome.none) {
      this.control.discard();
      this.offer(kernel.outcome, done - 1);
    }
    return done;
  }

  private offer(outcome: number, position: number): void {
    const state = this.kernel.inboxState(position);
    if (precedes({ outcome, state }, this.finding)) {
      this.finding = { outcome, state: state.slice() };
    }
  }

  /** Empties all outboxes. A shard that is busy is left for last, and only then waited for. */
  private drain(): void {
    if (this.sought) this.findParents(this.sought);
    const busy: number[] = [];
    for (let box = 0; box < this.shards.length; box++) {
      const records = this.kernel.waiting(box);
      if (!records) continue;
      if (this.sought || this.control.isDiscarding || this.deliver(box, records)) {
        this.kernel.empty(box);
      } else busy.push(box);
    }
    for (const box of busy) {
      this.accept(box, this.kernel.waiting(box) as Uint8Array, 0);
      this.kernel.empty(box);
    }
  }

  /** Says whether that could be done without waiting for the shard. */
  private deliver(box: number, records: Uint8Array): boolean {
    if (this.post) this.post.send(records);
    else if (this.shards[box].tryLock()) this.store(box, records, 0);
    else return false;
    return true;
  }

  /** Needs the shard's lock, and gives it up. */
  private store(box: number, records: Uint8Array, origin: number): void {
    const step = this.plan.outboxes.capacity * this.kernel.recordBytes;
    try {
      for (let at = 0; at < records.length && !this.control.isDiscarding; at += step) {
        this.insert(box, records.subarray(at, at + step), origin);
      }
    } catch (error) {
      if (!isAllocationFailure(error)) throw error;
      this.control.runOutOfMemory();
    } finally {
      this.shards[box].unlock();
    }
  }

  /** A shard takes no more at once than an outbox holds at its smallest. */
  private insert(box: number, records: Uint8Array, origin: number): void {
    const shard = this.shards[box];
    const added = shard.insert(records);
    if (added < 0) return;
    if (added > 0) this.control.addStates(added);
    if (this.kernel.map.goalCount > 0) this.graphAccount.add(BYTES_PER_NODE * added);
    if (this.keepsEdges) this.noteEdges(box, shard.inserted(records.length), this.edges[origin]);
  }

  private noteEdges(box: number, records: Uint32Array, log: PairLog): void {
    const [stride, shards] = [this.kernel.recordBytes / 4, this.shards.length];
    if (this.shards[box].count * shards > 2 ** 32 - shards) this.control.runOutOfMemory();
    let edges = 0;
    for (let at = 1; at < records.length; at += stride) if (records[at] !== NO_PARENT) edges++;
    if (!this.graphAccount.add(bytesPerEdge(this.edges.length) * edges)) return;
    for (let at = 0; at < records.length; at += stride) {
      if (records[at + 1] !== NO_PARENT) log.add(records[at] * shards + box, records[at + 1]);
    }
  }

  private noteGoals(count: number, firstId: number): void {
    const { goals, goalCount } = this.kernel.map;
    if (this.control.isDiscarding) return;
    let reached = 0;
    for (let at = 0; at < count * goalCount; at++) {
      if (this.kernel.bytes[goals + at] === 0) continue;
      this.goals.add(at % goalCount, firstId + Math.floor(at / goalCount) * this.shards.length);
      reached++;
    }
    this.graphAccount.add(BYTES_PER_GOAL * reached);
  }

  private findParents({
    state,
    box,
    hash,
  }: {
    state: Uint8Array;
    box: number;
    hash: number;
  }): void {
    const { ints, recordBytes } = this.kernel;
    const records = this.kernel.waiting(box);
    if (!records) return;
    for (let at = 0; at < records.length; at += recordBytes) {
      const header = (records.byteOffset + at) / 4;
      if (ints[header] !== hash) continue;
      const successor = records.subarray(at + RECORD_HEADER_BYTES, at + recordBytes);
      if (compareBytes(successor, state) === 0) this.offer(Outcome.none, ints[header + 1]);
    }
  }
}
