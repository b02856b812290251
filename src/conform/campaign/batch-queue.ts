// Groups jobs that need the same chip, so that one kernel and one search serve many of them.

import { sizesOf } from "../drive/workload.js";
import type { CampaignJob } from "./candidates.js";

/** One search takes programs with about this many stops, which bounds its kernel and its memory. */
const STOPS_IN_BATCH = 5000;

export class BatchQueue {
  /** The batches that still have room, by the size of their chip. */
  private readonly open = new Map<string, { jobs: CampaignJob[]; stops: number }>();
  private readonly full: CampaignJob[][] = [];

  get fullBatches(): number {
    return this.full.length;
  }

  add(job: CampaignJob): void {
    // Values that a program does not use add no states, so their number need not be the same.
    const key = JSON.stringify({ ...sizesOf(job.workload), VALUES: 0 });
    const batch = this.open.get(key) ?? { jobs: [], stops: 0 };
    batch.jobs.push(job);
    batch.stops += job.workload.stops.flat().length;
    this.open.set(key, batch);
    if (batch.stops < STOPS_IN_BATCH) return;
    this.open.delete(key);
    this.full.push(batch.jobs);
  }

  takeAll(): CampaignJob[][] {
    const batches = [...this.full.splice(0), ...[...this.open.values()].map(({ jobs }) => jobs)];
    this.open.clear();
    return batches;
  }
}
