/**
 * States from 0, and their edges in the order in which rules fire. Each edge does a duty, from 1,
 * or none. A duty is enabled in the states that have an edge which does it. A run may also stay in
 * any state for ever, which does no duty.
 */
export interface DutyGraph {
  /** The edges of a state run from its entry up to the next one's. */
  readonly firsts: Uint32Array;
  readonly targets: Uint32Array;
  readonly duties: Uint32Array;
  /** By duty. */
  readonly isStrong: readonly boolean[];
  readonly starts: readonly number[];
}

export const NO_DUTY = 0;

export const stateCount = ({ firsts }: DutyGraph): number => firsts.length - 1;

/** One instance of "whenever it is triggered, it is eventually answered". */
export interface Response {
  isTriggered(state: number): boolean;
  isAnswered(state: number): boolean;
}

/** A run that ends by repeating its edges from `loop` on. If there are none, it stays. */
export interface Lasso {
  readonly start: number;
  readonly edges: readonly number[];
  readonly loop: number;
}
