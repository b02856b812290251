import { compareBytes } from "../../kernel/bytes.js";
import { KernelInstance, type Tally } from "../../kernel/instance.js";
import { Outcome, RECORD_HEADER_BYTES } from "../../kernel/interface.js";
import { isAllocationFailure } from "../store/allocation.js";
import { Control } from "../store/control.js";
import { openStore, type Store } from "../store/store.js";

import type { Segment } from "../store/segment.js";
import type { Shard } from "../store/shard.js";
import { precedes, type Finding } from "./finding.js";
import { outboxCapacity, type Plan } from "./plan.js";

/** Work on one level, which the threads share batch by batch. */
export interface Job {
  readonly segments: readonly Segment[];
  /** If given, nothing is stored: the job looks for a parent of this state. */
  readonly child?: Uint8Array;
  /** For a worker, which may have opened the store before its states changed their form. */
  readonly store?: Store;
}

export interface JobResult {
  readonly finding?: Finding;
  /** See `MemoryMap.exhaustedAt`. */
  readonly exhaustedAt: number;
}

export type WorkerResult = JobResult & { readonly tally: Tally };

/** Takes successors that other ranks may own. */
export interface Post {
  send(records: Uint8Array): void;
  /** Returns when all ranks have sent all that they have, and it is stored. */
  finish(): void;
}

/** Cuts a level into numbered batches, and gives those whose number this thread draws. */
export function* claimBatches(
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
  /** `useStore` replaces its members. */
  readonly shards: Shard[];
  readonly control: Control;
  /** If there is one, successors go through it and come back through `accept`. */
  post?: Post;
  /**
   * Is told of each successor that is stored, or was already: its number, which is
   * `index * shards + shard`, what its record names as its parent, and the parent's rank.
   */
  onStored?: (state: number, parent: number, origin: number) => void;
  /** See `DutyMap.isOn`. */
  onFiring?: (rule: number) => void;
  private finding?: Finding;
  private sought?: { state: Uint8Array; box: number; hash: number };

  constructor(readonly plan: Plan) {
    this.control = new Control(plan.budget, plan.control);
    this.shards = openStore(plan.store, this.control);
    this.kernel = new KernelInstance(
      plan.image,
      plan.outboxes,
      () => this.drain(),
      (rule) => this.onFiring?.(rule),
    );
  }

  /** Opens the shards again, if their states have changed their form. */
  useStore(store: Store): void {
    if (store.conversions === this.plan.store.conversions) return;
    this.plan.store = store;
    this.shards.splice(0, Infinity, ...openStore(store, this.control));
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
    const { batchSize, inbox } = kernel.map;
    this.finding = undefined;
    this.sought = child && { state: child, ...kernel.route(child) };
    kernel.resize(outboxCapacity(this.plan, child || this.post ? 0 : control.bytesUsed));

    for (const { shard, start, end } of claimBatches(segments, batchSize, control)) {
      this.shards[shard].read(start, end, kernel.bytes, inbox);
      const [count, firstId] = [end - start, start * this.shards.length + shard];
      for (let done = 0; done < count && !control.isHalted;) {
        done = this.expand(done, count, firstId);
        yield;
      }
    }
    this.drain();
    this.sought = undefined;
    if (!child) this.post?.finish();
    return { finding: this.finding, exhaustedAt: kernel.exhaustedAt };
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
  drain(): void {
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
    if (!this.onStored) return;
    const [stored, stride] = [shard.inserted(records.length), this.kernel.recordBytes / 4];
    for (let at = 0; at < stored.length; at += stride) {
      this.onStored(stored[at] * this.shards.length + box, stored[at + 1], origin);
    }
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
