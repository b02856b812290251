// One thread's part in a simulation. It takes batches of steps, and each batch depends only on the
// seed, on its own number, and on what was known when its round began.

import { Stepper } from "../../../kernel/stepper/stepper.js";
import { Control } from "../../store/control.js";
import { Batch } from "./batch.js";
import type { BatchResult, Round, SharedWalkPlan } from "./plan.js";

export class Walker {
  readonly control: Control;
  private readonly stepper: Stepper;

  constructor(private readonly plan: SharedWalkPlan) {
    this.control = new Control({ memory: Infinity, maxStates: Infinity }, plan.control);
    this.stepper = new Stepper(plan.stepper);
  }

  /** Takes batches until none is left or one has failed. It pauses every few steps. */
  *work(round: Round): Generator<void, BatchResult[]> {
    const { control, plan, stepper } = this;
    const results: BatchResult[] = [];
    while (!control.isHalted && !control.isDiscarding) {
      const at = control.claimBatch();
      if (at >= round.quotas.length) break;
      const batch = new Batch(stepper, plan, round, at);
      let told = 0;
      for (const _ of batch.run()) {
        control.addStates(batch.result.steps - told);
        told = batch.result.steps;
        if (control.isHalted) break;
        yield;
      }
      results.push(batch.close());
      // The earlier batches are all under way, and go on to their ends.
      if (batch.result.failure) control.discard();
    }
    return results;
  }
}
