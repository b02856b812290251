// Shrinks a failing walk by delta debugging (Zeller and Hildebrandt, "Simplifying and Isolating
// Failure-Inducing Input"). Steps are sought again by their labels and are skipped if they cannot be
// taken, so leaving out an access also leaves out all its messages. Whatever is kept is a real run,
// though it may end in another failure than the first one did.

import { Outcome } from "../../../kernel/interface.js";
import { searchForGoal } from "./closure.js";
import type { FailedWalk, WalkPlan } from "./plan.js";
import { NOT_PICKED, strandedGoal, type TrailStep, type Walk } from "./walk.js";

/** The steps that all attempts on one failure may take. */
const MAX_STEPS = 600_000;
/** Trying every pair of steps takes cubic time. */
const MAX_LENGTH_FOR_PAIRS = 50;
/** For a search at the end of one attempt, of which there are thousands. */
const MAX_FIRINGS = 1000;
/** In steps, since such a search tests every guard. */
const FIRING_COST = 4;

export class Shrinker {
  private stepsLeft = MAX_STEPS;
  /** Whether a step that cannot be taken first lets the messages arrive that the script leaves out. */
  private catchesUp = false;

  /** `best` is the shortest failure so far. */
  constructor(
    private readonly walk: Walk,
    private readonly plan: Pick<WalkPlan, "isSpontaneous">,
    public best: FailedWalk,
  ) {}

  private get trail(): readonly TrailStep[] {
    return this.best.trail;
  }

  /** It pauses within and after each attempt, and may be left at any pause. */
  *run(): Generator<void> {
    const { ruleWeights, map } = this.walk.stepper;
    this.plan.isSpontaneous.forEach(
      (isSpontaneous, rule) => (ruleWeights[rule] = Number(!isSpontaneous)),
    );
    for (let stalls = 0; stalls < 2 && this.stepsLeft > 0; this.catchesUp = !this.catchesUp) {
      const before = this.trail.length;
      yield* this.cutEnd();
      yield* this.dropAlike(({ actor }) => actor);
      yield* this.dropAlike(({ rule }) => map.kinds[rule]);
      for (let size = this.trail.length >> 1; size >= 1; size >>= 1) yield* this.dropRuns(size);
      if (this.trail.length === before) yield* this.dropPairs();
      stalls = this.trail.length === before ? stalls + 1 : 0;
    }
  }

  /** A goal is lost long before a drain gives up on it. */
  private *cutEnd(): Generator<void> {
    if (strandedGoal(this.best.outcome) < 0) return;
    for (let cut = this.trail.length >> 1; cut >= 1; cut >>= 1) {
      if (cut < this.trail.length) yield* this.attempt(this.trail.slice(0, -cut));
    }
  }

  /** Tries to do without each actor, or without each kind of step. */
  private *dropAlike(groupOf: (step: TrailStep) => number): Generator<void> {
    for (const group of new Set(this.trail.slice(1).map(groupOf))) {
      yield* this.attempt(this.trail.filter((step, at) => at === 0 || groupOf(step) !== group));
    }
  }

  private *dropRuns(size: number): Generator<void> {
    for (let at = 1; at < this.trail.length && this.stepsLeft > 0;) {
      if (!(yield* this.attempt(this.trail.toSpliced(at, size)))) at += size;
    }
  }

  /** Some steps only undo each other, as a load and an eviction do. */
  private *dropPairs(): Generator<void> {
    if (this.trail.length > MAX_LENGTH_FOR_PAIRS) return;
    for (let first = 1; first < this.trail.length; first++) {
      for (let second = first + 2; second < this.trail.length && this.stepsLeft > 0; second++) {
        yield* this.attempt(this.trail.toSpliced(second, 1).toSpliced(first, 1));
      }
    }
  }

  /** Keeps the run that follows the script, if it fails and is shorter. */
  private *attempt(script: readonly TrailStep[]): Generator<void, boolean> {
    const { walk } = this;
    if (script.length === 0 || this.stepsLeft <= 0) return false;
    const lastUse = new Map(script.map(({ label }, at) => [label, at]));
    walk.restart();
    for (let at = 0; at < script.length && this.mayGoOn; at++, this.stepsLeft--) {
      const isUnscripted = (label: number): boolean => (lastUse.get(label) ?? -1) < at;
      while (walk.stepLike(script[at]) === NOT_PICKED && this.catchesUp && this.mayGoOn) {
        if (!(yield* this.deliver(isUnscripted))) break;
      }
      if (walk.pace.isPauseDue()) yield;
    }
    if (this.mayGoOn) yield* this.judgeEnd();
    const isBetter = walk.hasFailed && walk.trail.length < this.trail.length;
    if (isBetter) this.best = { outcome: walk.outcome, trail: walk.trail };
    yield;
    return isBetter;
  }

  private get mayGoOn(): boolean {
    return !this.walk.hasFailed && this.walk.trail.length < this.trail.length;
  }

  /** Takes the first forced step whose label is wanted, and says whether there is one. */
  private *deliver(isWanted: (label: number) => boolean): Generator<void, boolean> {
    if (this.walk.pace.isPauseDue()) yield;
    return yield* this.walk.stepAnyhow(() => this.stepsLeft--, isWanted);
  }

  private *judgeEnd(): Generator<void> {
    const { walk } = this;
    const { outcome } = this.best;
    const isInStep = outcome === Outcome.deadlock || outcome === Outcome.guardFault;
    if (isInStep) yield* walk.examine();
    // Leaving a step out may change which messages are sent, and the script delivers none of those.
    const isStranded = strandedGoal(outcome) >= 0;
    while ((this.catchesUp || !isStranded) && this.mayGoOn && (yield* this.deliver(() => true)));
    if (!this.mayGoOn) return;
    if (isInStep) yield* walk.examine();
    if (!isStranded) return;
    const { answer, firings } = yield* searchForGoal(walk, strandedGoal(outcome), MAX_FIRINGS);
    this.stepsLeft -= FIRING_COST * firings;
    if (answer === "unreachable") walk.outcome = outcome;
  }
}
