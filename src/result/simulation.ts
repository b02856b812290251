import type { CheckedResult, InvalidResult } from "./result.js";
import type { Comparison } from "./traffic.js";

/**
 * What `simulate` adds to the fields of `verify`. There, `states` counts every visit to a state,
 * `depth` is the longest walk, `complete` is false, and no property but a cover ever `holds`.
 */
export interface SimulationSummary {
  readonly steps: number;
  readonly seed: number;
  readonly walks: number;
  /** The step that last fired a rule or reached a cover for the first time. */
  readonly lastNewAt: number;
  /** How often a walk let the model come to rest, and how often it could not tell whether it can. */
  readonly drains: { readonly ended: number; readonly undecided: number };
  /** The properties about fair runs, which no walk can judge. */
  readonly unchecked: readonly string[];
  /** If sharing patterns were asked for, and the walks found nothing. */
  readonly traffic?: Comparison;
}

export type Simulated = CheckedResult & SimulationSummary;

export type SimulateResult = InvalidResult | Simulated;

export const isSimulated = (result: CheckedResult): result is Simulated => "seed" in result;

/** Whether a cover is known to have been missed: by a complete search, or by all the walks. */
export const isNeverReached = (result: CheckedResult, holds: boolean | null): boolean =>
  holds === false || (holds === null && isSimulated(result) && result.verdict === "pass");
