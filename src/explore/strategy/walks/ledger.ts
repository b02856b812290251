// Adds up the batches of a simulation in their own order, whichever thread took them and when.

import type { Tally } from "../../../kernel/instance.js";
import type { StepperMap } from "../../../kernel/stepper/interface.js";
import { addTally } from "../../system/tally.js";
import type { BatchResult, FailedWalk, Lead, Round } from "./plan.js";

const STEPS_PER_BATCH = 20_000;
/** Early rounds are short, since they learn the most, and late ones give every thread work. */
const MAX_BATCHES_PER_ROUND = 256;
/** The latest discoveries were the hardest to make, so those are kept. */
const MAX_LEADS = 32;

export class Ledger implements Tally {
  readonly firings: number[];
  readonly hits: boolean[];
  steps = 0;
  walks = 0;
  longest = 0;
  drained = 0;
  undrained = 0;
  /** The step that last hit a rule or a cover for the first time. */
  lastNewAt = 0;
  failure?: FailedWalk;
  exhaustedAt = 0;
  private batches = 0;
  private leads: Lead[] = [];

  /** `covers` are those to lean towards. */
  constructor(
    { ruleCount, hitCount }: StepperMap,
    private readonly covers: readonly number[],
    private stepsLeft: number,
  ) {
    this.firings = new Array<number>(ruleCount).fill(0);
    this.hits = new Array<boolean>(hitCount).fill(false);
  }

  /** Gives nothing once all steps have been given out. */
  nextRound(): Round | undefined {
    const quotas: number[] = [];
    while (
      quotas.length < Math.min(2 + this.batches / 2, MAX_BATCHES_PER_ROUND) &&
      this.stepsLeft > 0
    ) {
      quotas.push(Math.min(STEPS_PER_BATCH, this.stepsLeft));
      this.stepsLeft -= quotas[quotas.length - 1];
    }
    const first = this.batches;
    this.batches += quotas.length;
    const missing = this.covers.filter((cover) => !this.hits[cover]);
    const round = { first, quotas, firings: [...this.firings], missing, leads: [...this.leads] };
    return quotas.length > 0 ? round : undefined;
  }

  /** What comes after the first failure is left out, since it depends on the threads' timing. */
  add(results: readonly BatchResult[]): void {
    for (const result of results.toSorted((a, b) => a.batch - b.batch)) {
      if (this.failure) return;
      for (const { of, position, step, lead } of result.discoveries) {
        if (of === "rule" ? this.firings[position] > 0 : this.hits[position]) continue;
        this.lastNewAt = this.steps + step;
        if (lead.length > 0) this.leads = [...this.leads, lead].slice(-MAX_LEADS);
      }
      addTally(this, result);
      for (const count of ["steps", "walks", "drained", "undrained"] as const) {
        this[count] += result[count];
      }
      this.longest = Math.max(this.longest, result.longest);
      this.failure = result.failure;
      this.exhaustedAt = result.exhaustedAt;
    }
  }
}
