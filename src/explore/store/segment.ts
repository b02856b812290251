/** Some consecutive states of one shard. */
export interface Segment {
  readonly shard: number;
  readonly start: number;
  readonly end: number;
}

export const sizeOf = (segments: readonly Segment[]): number =>
  segments.reduce((sum, { start, end }) => sum + end - start, 0);

/** The states at one distance from the start states. */
export interface Level {
  readonly depth: number;
  readonly segments: readonly Segment[];
}
