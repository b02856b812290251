// Spreads checks over the cores. Most are small, so each core takes whole checks. Then each large
// one gets the whole machine in turn, and so does any that outgrew its share of the memory.

import { setMaxListeners } from "node:events";
import { divideAmongLanes, secondsSince, type Limits } from "../../check/limits.js";
import { Stopped } from "../../check/stops.js";
import { Thread } from "../../check/threads.js";
import { InputError } from "../../source/diagnostic.js";
import { invalidFinding, type Finding } from "./check.js";
import type { Job } from "./kinds.js";

export interface Scheduled {
  readonly job: Job;
  readonly isDeep: boolean;
  /** Names it if we ourselves fail. */
  readonly title: string;
  done(finding: Finding, seconds: number): void;
}

/** After a longer check, a new thread costs little, and the old one's memory is freed at once. */
const KEEP_THREAD_SECONDS = 3;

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
  // Each lane listens for an interrupt, and Node warns of more than ten listeners.
  if (limits.signal) setMaxListeners(0, limits.signal);
  const outgrown = count > 1 ? large : undefined;
  await Promise.all(
    Array.from({ length: count }, () => runLane(small, { ...limits, ...share }, outgrown)),
  );
  await runLane(large, limits);
}

async function runLane(queue: Scheduled[], limits: Limits, outgrown?: Scheduled[]): Promise<void> {
  const thread = new Thread();
  try {
    for (let next = queue.shift(); next; next = queue.shift()) {
      const { job, title } = next;
      const began = performance.now();
      const finding = limits.signal?.aborted
        ? INTERRUPTED
        : await thread.run("perform", job, limits).catch((error: Error) => {
            if (error instanceof Stopped) return { ...INTERRUPTED, message: "interrupted" };
            if (error instanceof InputError) return invalidFinding(error.diagnostics);
            queue.length = 0;
            throw new Error(`${title}: ${error.message}`, { cause: error });
          });
      const seconds = secondsSince(began);
      if (outgrown && finding.limit === "memory") outgrown.push(next);
      else next.done(finding, seconds);
      if (seconds > KEEP_THREAD_SECONDS) await thread.close();
    }
  } finally {
    await thread.close();
  }
}
