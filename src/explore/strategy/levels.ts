import type { Account } from "../store/control.js";
import type { Level, Segment } from "../store/segment.js";
import { Numbers } from "../system/numbers.js";

/** Where each level's states lie. The arenas keep states in the order found, so they are the queue. */
export class Levels {
  /** States in all the levels so far. */
  states = 0;
  /** How many of those each shard has. */
  readonly ends: number[];
  /** Shard, start and end of every segment, level after level. */
  private readonly segments: Numbers;
  private readonly firsts: Numbers;

  constructor(shards: number, account: Account) {
    this.ends = new Array<number>(shards).fill(0);
    this.segments = new Numbers(account);
    this.firsts = new Numbers(account);
    this.firsts.push(0);
  }

  /** The number of the last level; the start states are level 0. */
  get depth(): number {
    return this.firsts.length - 2;
  }

  /** Makes a level of the states that the shards have gained. A rank's part of it may be empty. */
  close(shards: readonly { count: number }[]): void {
    shards.forEach(({ count }, shard) => {
      if (count === this.ends[shard]) return;
      this.segments.push(shard);
      this.segments.push(this.ends[shard]);
      this.segments.push(count);
      this.states += count - this.ends[shard];
      this.ends[shard] = count;
    });
    this.firsts.push(this.segments.length);
  }

  at(depth: number): Level {
    const [firsts, segments] = [this.firsts.items, this.segments.items];
    const level: Segment[] = [];
    for (let at = firsts[depth]; at < firsts[depth + 1]; at += 3) {
      level.push({ shard: segments[at], start: segments[at + 1], end: segments[at + 2] });
    }
    return { depth, segments: level };
  }
}
