// From a failing walk to a short path. Shrinking can end in a local minimum, so further walks look
// for the failure again, now knowing which rules lead to it, and the shortest result is kept.

import { Outcome } from "../../../kernel/interface.js";
import { Stepper } from "../../../kernel/stepper/stepper.js";
import type { Ending } from "../../ending.js";
import { Batch } from "./batch.js";
import type { FailedWalk, Round, WalkPlan } from "./plan.js";
import { Shrinker } from "./shrink.js";
import { strandedGoal, Walk } from "./walk.js";

/** A trace of so many steps is easy to read as it is. */
const SHORT_ENOUGH = 20;
const RETRIES = { most: 6, steps: 400_000 };
/** The rules of so many steps before the failure are favoured. */
const LAST_STEPS = 15;

export class Reducer {
  readonly stepper: Stepper;
  private readonly walk: Walk;

  constructor(
    private readonly plan: WalkPlan,
    private best: FailedWalk,
  ) {
    this.stepper = new Stepper(plan.stepper);
    this.walk = new Walk(this.stepper, plan.deadlock);
  }

  /** It may be left at any pause. */
  *run(): Generator<void> {
    yield* this.shrink(this.best);
    let steps = RETRIES.steps;
    for (let retry = 1; retry <= RETRIES.most && this.best.trail.length > SHORT_ENOUGH; retry++) {
      const batch = new Batch(this.stepper, this.plan, this.roundFor(retry, steps), 0);
      yield* batch.run();
      const { failure, exhaustedAt, steps: taken } = batch.close();
      if (!failure || exhaustedAt !== 0) return;
      steps -= taken;
      yield* this.shrink(failure);
    }
  }

  /** The failure as a search would end in it. A step that fails is not on the path. */
  ending(): Ending {
    const { walk } = this;
    const { outcome, trail } = this.best;
    const taken = outcome === Outcome.ruleFault ? trail.slice(0, -1) : trail;
    if (taken.length === 0) return { kind: "startFault" };
    walk.restart();
    const [path, rules]: [Uint8Array[], number[]] = [[], []];
    for (const step of taken) {
      walk.stepLike(step);
      // The walk tried only a sample of the guards, so it may have gone past one that fails.
      if (walk.outcome === Outcome.guardFault) return { kind: "violation", path, rules };
      path.push(walk.stepper.state.slice());
      rules.push(step.rule);
    }
    const goal = strandedGoal(outcome);
    return goal < 0 ? { kind: "violation", path, rules } : { kind: "liveness", goal, path, rules };
  }

  private *shrink(failure: FailedWalk): Generator<void> {
    const shrinker = new Shrinker(this.walk, this.plan, failure);
    this.stepper.exhaustedAt.fill(0);
    for (const _ of shrinker.run()) {
      // An attempt that runs out of fuel looks like a fault, but is none.
      if (this.stepper.exhaustedAt[0] !== 0) return;
      if (shrinker.best.trail.length < this.best.trail.length) this.best = shrinker.best;
      yield;
    }
  }

  /** A rule that seems never to have fired is favoured. The simulation's own batches count upwards. */
  private roundFor(retry: number, steps: number): Round {
    const { trail } = this.best;
    const leading = new Set(trail.slice(-LAST_STEPS).map(({ rule }) => rule));
    const firings = this.plan.isSpontaneous.map((_, rule) => Number(!leading.has(rule)));
    return {
      first: -retry,
      quotas: [steps],
      firings,
      missing: [],
      leads: [],
      longest: 2 * trail.length,
    };
  }
}
