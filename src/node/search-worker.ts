// The entry point of a thread that takes part in a search or a simulation.

import { workerData } from "node:worker_threads";
import { Surveyor, type SurveyJob, type SurveyPart } from "../explore/liveness/fair/surveyor.js";
import { Pathfinder, type GoalJob } from "../explore/liveness/goals/pathfinder.js";
import {
  type BatchResult,
  type Round,
  type SharedWalkPlan,
} from "../explore/strategy/walks/plan.js";
import { Walker } from "../explore/strategy/walks/walker.js";
import { Expander, type Job, type WorkerResult } from "../explore/system/expander.js";
import type { Plan } from "../explore/system/plan.js";
import { runToEnd } from "../explore/system/turns.js";
import { useHost } from "../host/current.js";
import { nodeHost } from "./host.js";
import { serve } from "./serve.js";

useHost(nodeHost({ hasLargeStack: true }));

function expanding(
  plan: Plan,
): (job: Job | GoalJob | SurveyJob) => WorkerResult | SurveyPart | void {
  const expander = new Expander(plan);
  let pathfinder: Pathfinder | undefined;
  return (job) => {
    if (job.store) expander.useStore(job.store);
    if ("marks" in job) return runToEnd((pathfinder ??= new Pathfinder(expander)).work(job));
    if ("edges" in job) return runToEnd(new Surveyor(expander).work(job));
    return { ...runToEnd(expander.work(job)), tally: expander.kernel.takeTally() };
  };
}

function walking(plan: SharedWalkPlan): (round: Round) => BatchResult[] {
  const walker = new Walker(plan);
  return (round) => runToEnd(walker.work(round));
}

const plan = workerData as Plan | SharedWalkPlan;

export default "stepper" in plan ? serve(walking(plan)) : serve(expanding(plan));
