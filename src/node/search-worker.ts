// The entry point of a worker thread.

import { workerData } from "node:worker_threads";
import { Expander, type Job, type JobResult } from "../explore/system/expander.js";
import type { Harvest } from "../explore/system/harvest.js";
import type { Plan } from "../explore/system/plan.js";

export type WorkerResult = JobResult & { readonly harvest: Harvest };

const expander = new Expander(workerData as Plan);

/** With no job it returns at once, which shows that the worker has started. */
export default function takePart(job: Job | null): WorkerResult | null {
  if (!job) return null;
  const work = expander.work(job);
  for (;;) {
    const step = work.next();
    if (step.done) return { ...step.value, harvest: expander.harvest() };
  }
}
