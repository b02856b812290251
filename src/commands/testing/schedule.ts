// Spreads checks over the cores. Most are small, so each core takes whole checks. Then each large
// one gets the whole machine in turn, and so does any that outgrew its share of the memory.

import { divideAmongLanes, secondsSince, type Limits } from "../../check/limits.js";
import { Stopped } from "../../check/stops.js";
import { InputError } from "../../source/diagnostic.js";
import { CommandPool } from "../threads.js";
import { invalidFinding, type Finding } from "./check.js";
import { perform, type Job } from "./kinds.js";

export interface Scheduled {
  readonly job: Job;
  readonly isDeep: boolean;
  /** Names it if we ourselves fail. */
  readonly title: string;
  done(finding: Finding, seconds: number): void;
}

const INTERRUPTED: Finding = {
  status: "incomplete",
  limit: "interrupt",
  message: "interrupted before it began",
  warnings: [],
};

export async function runAll(all: readonly Scheduled[], limits: Limits): Promise<void> {
  const small = all.filter(({ isDeep }) => !isDeep);
  const large = all.filter(({ isDeep }) => isDeep);
  const { count, share } = divideAmongLanes(limits, small.length);
  await runInLanes(count, small, { ...limits, ...share }, count > 1 ? large : undefined);
  await runInLanes(1, large, limits);
}

/** Each lane takes checks from the queue. One that runs out of memory may go to `outgrown`. */
async function runInLanes(
  count: number,
  queue: Scheduled[],
  limits: Limits,
  outgrown?: Scheduled[],
): Promise<void> {
  const pool = new CommandPool(count);
  const runLane = async (): Promise<void> => {
    for (let next = queue.shift(); next; next = queue.shift()) {
      const began = performance.now();
      const finding = await runCheck(pool, next, limits);
      if (outgrown && finding.limit === "memory") outgrown.push(next);
      else next.done(finding, secondsSince(began));
    }
  };
  try {
    await Promise.all(Array.from({ length: count }, runLane));
  } finally {
    queue.length = 0;
    await pool.close();
  }
}

async function runCheck(
  pool: CommandPool,
  { job, title }: Scheduled,
  limits: Limits,
): Promise<Finding> {
  if (limits.signal?.aborted) return INTERRUPTED;
  try {
    return await pool.run(["perform", perform], job, limits);
  } catch (error) {
    if (error instanceof Stopped) return { ...INTERRUPTED, message: "interrupted" };
    if (error instanceof InputError) return invalidFinding(error.diagnostics);
    throw new Error(`${title}: ${(error as Error).message}`, { cause: error });
  }
}
