// What the threads of a simulation are given, and what they give back.

import type { DeadlockMode } from "../../../core/model.js";
import { type StepperImage } from "../../../kernel/stepper/interface.js";
import { type TrailStep } from "./walk.js";

export interface WalkPlan {
  readonly stepper: StepperImage;
  readonly deadlock: DeadlockMode;
  readonly seed: number;
  /** By rule: whether it starts new work, as an access or an eviction does. */
  readonly isSpontaneous: readonly boolean[];
  /** By rule: whether liveness may always count on it, as on a timeout. */
  readonly isCertain: readonly boolean[];
  /** By rule. Evictions come to an end by themselves, so they cannot undo a drain's work for ever. */
  readonly isEviction: readonly boolean[];
}

/** All that a thread needs to take part. It can be posted to a worker. */
export interface SharedWalkPlan extends WalkPlan {
  readonly control: ArrayBufferLike;
}

/** A trail up to a step that hit a rule or a cover for the first time. */
export type Lead = readonly TrailStep[];

export interface Round {
  /** The number of its first batch, and the steps of each. */
  readonly first: number;
  readonly quotas: readonly number[];
  /** By rule, in all earlier rounds. */
  readonly firings: readonly number[];
  /** The covers to lean towards, by their position in `Tally.hits`. */
  readonly missing: readonly number[];
  readonly leads: readonly Lead[];
  /** A walk of so many steps begins no further phase. */
  readonly longest?: number;
}

export interface Discovery {
  readonly of: "rule" | "cover";
  readonly position: number;
  /** Within its batch. */
  readonly step: number;
  readonly lead: Lead;
}

export interface FailedWalk {
  readonly outcome: number;
  readonly trail: readonly TrailStep[];
}

export interface BatchResult {
  readonly batch: number;
  readonly firings: number[];
  hits: boolean[];
  readonly discoveries: Discovery[];
  steps: number;
  walks: number;
  longest: number;
  /** The drains that reached every goal, and those for which that stayed unknown. */
  drained: number;
  undrained: number;
  failure?: FailedWalk;
  exhaustedAt: number;
}
