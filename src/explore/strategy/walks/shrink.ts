// Shrinks a failing walk by delta debugging (Zeller and Hildebrandt, "Simplifying and Isolating
// Failure-Inducing Input"). Steps are sought again by their labels and are skipped if they cannot be
// taken, so leaving out an access also leaves out all its messages. Whatever is kept is a real run.

import { Outcome } from "../../../kernel/interface.js";
import type { Ending } from "../../ending.js";
import { searchForGoal } from "./closure.js";
import type { FailedWalk } from "./plan.js";
import { strandedGoal, type TrailStep, type Walk } from "./walk.js";

/** The steps that all attempts together may take. */
const MAX_STEPS = 3_000_000;

export class Shrinker {
  /** The shortest trail so far that has the same outcome. */
  trail: readonly TrailStep[];
  private readonly outcome: number;
  private stepsLeft = MAX_STEPS;

  constructor(
    private readonly walk: Walk,
    failure: FailedWalk,
  ) {
    ({ trail: this.trail, outcome: this.outcome } = failure);
  }

  /** It pauses after each attempt, and may be left at any pause. */
  *run(): Generator<void> {
    for (let before = Infinity; this.trail.length < before && this.stepsLeft > 0;) {
      before = this.trail.length;
      yield* this.cutEnd();
      yield* this.dropAlike(({ actor }) => actor);
      yield* this.dropAlike(({ rule }) => this.walk.stepper.map.kinds[rule]);
      for (let size = this.trail.length >> 1; size >= 1; size >>= 1) yield* this.dropRuns(size);
      if (this.trail.length === before) yield* this.dropPairs();
    }
  }

  /** The failure as a search would end in it. A step that fails is not on the path. */
  ending(): Ending {
    const { walk, outcome } = this;
    const taken = outcome === Outcome.ruleFault ? this.trail.slice(0, -1) : this.trail;
    if (taken.length === 0) return { kind: "startFault" };
    walk.restart();
    const path = taken.map((step) => (walk.stepLike(step), walk.stepper.state.slice()));
    const [rules, goal] = [taken.map(({ rule }) => rule), strandedGoal(outcome)];
    return goal < 0 ? { kind: "violation", path, rules } : { kind: "liveness", goal, path, rules };
  }

  /** A goal is lost long before a drain gives up on it. */
  private *cutEnd(): Generator<void> {
    if (strandedGoal(this.outcome) < 0) return;
    for (let cut = this.trail.length >> 1; cut >= 1; cut >>= 1) {
      if (cut < this.trail.length) yield void this.attempt(this.trail.slice(0, -cut));
    }
  }

  /** Tries to do without each actor, or without each kind of step. */
  private *dropAlike(groupOf: (step: TrailStep) => number): Generator<void> {
    for (const group of new Set(this.trail.slice(1).map(groupOf))) {
      yield void this.attempt(this.trail.filter((step, at) => at === 0 || groupOf(step) !== group));
    }
  }

  private *dropRuns(size: number): Generator<void> {
    for (let at = 1; at < this.trail.length && this.stepsLeft > 0;) {
      if (!this.attempt(this.trail.toSpliced(at, size))) at += size;
      yield;
    }
  }

  /** Some steps only undo each other, as a load and an eviction do. */
  private *dropPairs(): Generator<void> {
    for (let first = 1; first < this.trail.length; first++) {
      for (let second = first + 2; second < this.trail.length && this.stepsLeft > 0; second++) {
        yield void this.attempt(this.trail.toSpliced(second, 1).toSpliced(first, 1));
      }
    }
  }

  /** Keeps the run that follows the script, if it is shorter and fails alike. */
  private attempt([start, ...steps]: readonly TrailStep[]): boolean {
    const { walk } = this;
    if (!start || this.stepsLeft <= 0) return false;
    walk.restart();
    walk.stepLike(start);
    for (let at = 0; at < steps.length && !walk.hasFailed; at++, this.stepsLeft--)
      walk.stepLike(steps[at]);
    if (!walk.hasFailed) this.judgeEnd();
    const isBetter = walk.outcome === this.outcome && walk.trail.length < this.trail.length;
    if (isBetter) this.trail = walk.trail;
    return isBetter;
  }

  private judgeEnd(): void {
    const { walk, outcome } = this;
    if (strandedGoal(outcome) >= 0) {
      const { answer, firings } = searchForGoal(walk, strandedGoal(outcome));
      this.stepsLeft -= firings;
      if (answer === "unreachable") walk.outcome = outcome;
      return;
    }
    const isInStep = outcome === Outcome.deadlock || outcome === Outcome.guardFault;
    if (isInStep) walk.examine();
    // Leaving a step out may change which messages are sent, and the script delivers none of those.
    walk.onlyReliable = true;
    while (!walk.hasFailed && walk.trail.length + 1 < this.trail.length && walk.stepAnyhow())
      this.stepsLeft--;
    walk.onlyReliable = false;
    if (isInStep && !walk.hasFailed) walk.examine();
  }
}
