// The entry point of a thread that takes part in a search.

import { workerData } from "node:worker_threads";
import { Expander, type Job, type WorkerResult } from "../explore/system/expander.js";
import type { Plan } from "../explore/system/plan.js";
import { useHost } from "../host/current.js";
import { nodeHost } from "./host.js";
import { serve } from "./serve.js";

useHost(nodeHost({ hasLargeStack: true }));

const expander = new Expander(workerData as Plan);

export default serve((job: Job): WorkerResult => {
  const work = expander.work(job);
  for (;;) {
    const step = work.next();
    if (step.done) return { ...step.value, harvest: expander.harvest() };
  }
});
