/** Some consecutive states of one shard. */
export interface Segment {
  readonly shard: number;
  readonly start: number;
  readonly end: number;
}

export const sizeOf = (segments: readonly Segment[]): number =>
  segments.reduce((sum, { start, end }) => sum + end - start, 0);

/** Where each level's states lie. The arenas keep states in the order found, so they are the queue. */
export class Levels {
  /** States in all the levels so far. */
  states = 0;
  private readonly ends: number[];
  /** Shard, start and end of every segment, level after level. Deep models make this long. */
  private readonly segments: number[] = [];
  private readonly firsts: number[] = [0];

  constructor(shards: number) {
    this.ends = new Array<number>(shards).fill(0);
  }

  /** The number of the last level; the start states are level 0. */
  get depth(): number {
    return this.firsts.length - 2;
  }

  /** Makes a level of the states that the shards have gained, and says whether there were any. */
  close(shards: readonly { count: number }[]): boolean {
    const before = this.states;
    shards.forEach(({ count }, shard) => {
      if (count === this.ends[shard]) return;
      this.segments.push(shard, this.ends[shard], count);
      this.states += count - this.ends[shard];
      this.ends[shard] = count;
    });
    if (this.states > before) this.firsts.push(this.segments.length);
    return this.states > before;
  }

  at(depth: number): Segment[] {
    const level: Segment[] = [];
    for (let at = this.firsts[depth]; at < this.firsts[depth + 1]; at += 3) {
      level.push({
        shard: this.segments[at],
        start: this.segments[at + 1],
        end: this.segments[at + 2],
      });
    }
    return level;
  }
}
