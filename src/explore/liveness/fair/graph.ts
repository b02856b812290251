// The graph in which fair cycles are sought: the annotated quotient of Emerson and Sistla, "Utilizing
// Symmetry when Model-Checking under Fairness Assumptions".
//
// A state stands for a class of symmetric states, and each edge has the renaming that takes the real
// successor to its representative. Along a path, the renamings multiply to a frame, which takes the
// names of the present representative to those of the real run. Every real run is such a path, since
// all firings of a representative are edges, even those that mirror one another. So automorphisms need
// no care: they only give a real state several frames. Without symmetry, every renaming is the identity.

export const NO_DUTY = 0;
export const IDENTITY = 0;

/** Renamings, duties and the instances of responses, all by number, and how the first act on all. */
export interface Names {
  /** The renaming that does `inner` and then `outer`. */
  compose(outer: number, inner: number): number;
  inverse(renaming: number): number;
  /** Renamings that generate the same group, and are few even if it is large. */
  generatorsOf(renamings: readonly number[]): readonly number[];
  duty(renaming: number, duty: number): number;
  instance(renaming: number, instance: number): number;
  isStrong(duty: number): boolean;
}

/**
 * The edges of each state run from its entry in `firsts` up to that in `ends`, in the order in which
 * rules fire. Each does a duty, in the names of its source, or none.
 */
export interface Edges {
  readonly firsts: Uint32Array;
  readonly ends: Uint32Array;
  readonly targets: Uint32Array;
  readonly duties: Uint32Array;
  readonly renamings: Uint8Array | Uint32Array;
}

export interface Start {
  readonly state: number;
  /** From the real start state to this one. */
  readonly renaming: number;
}

/**
 * A duty is enabled in the states that have an edge which does it. A run may also stay in any state
 * for ever, which does no duty.
 */
export interface DutyGraph extends Edges {
  readonly starts: readonly Start[];
  /** Those of the edges and starts have lower numbers than this. */
  readonly renamingCount: number;
  readonly names: Names;
}

/** Each instance says: whenever it is triggered, it is eventually answered. */
export interface Responses {
  isTriggered(state: number, instance: number): boolean;
  isAnswered(state: number, instance: number): boolean;
}

/** All that the renamings, applied again and again, make of an item. */
export function orbitOf(
  item: number,
  renamings: readonly number[],
  rename: (renaming: number, item: number) => number,
): number[] {
  const orbit = new Set([item]);
  for (const each of orbit) for (const renaming of renamings) orbit.add(rename(renaming, each));
  return [...orbit];
}
