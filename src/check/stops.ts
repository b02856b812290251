// A search looks at the clock and at its signal between batches. Compiling, tracing and replaying
// are each one long call, so V8 is asked to end them.

import { setImmediate as nextTurn } from "node:timers/promises";
import { createContext, Script } from "node:vm";
import { together, type Team } from "../explore/ranks/team.js";
import type { SearchOptions } from "../explore/search.js";

export type Stops = Pick<SearchOptions, "deadline" | "signal">;

/** The time limit or an interrupt has ended some work. */
export class Stopped extends Error {
  constructor(readonly limit: "time" | "interrupt") {
    super(limit === "time" ? "the time limit was reached" : "the run was interrupted");
  }
}

/** Work that is nearly done when a stop comes is worth this wait. */
const GRACE_MILLISECONDS = 1000;
const LONGEST_TIMEOUT = 2 ** 31 - 1;

const tiedToCtrlC = new WeakMap<AbortSignal, () => void>();

/** Says that Ctrl-C is to abort this signal. No handler can run during a long call, so we tell it. */
export const tieToCtrlC = (signal: AbortSignal, onCtrlC: () => void): void =>
  void tiedToCtrlC.set(signal, onCtrlC);

/** Throws `Stopped` if a stop ends the work, which may be at any point in it. */
export async function untilStopped<T>(stops: Stops, work: () => T): Promise<T> {
  const { deadline = Infinity, signal } = stops;
  const onCtrlC = signal && tiedToCtrlC.get(signal);
  // Node takes the listeners for Ctrl-C away meanwhile, and would lose one that is still queued.
  if (onCtrlC) await nextTurn();
  const left = signal?.aborted ? 0 : Math.max(0, deadline - performance.now());
  const timeout = left < LONGEST_TIMEOUT ? Math.ceil(left + GRACE_MILLISECONDS) : undefined;
  if (timeout === undefined && !onCtrlC) return work();
  try {
    return callWithin(work, timeout, onCtrlC !== undefined);
  } catch (error) {
    const code = (error as { code?: string } | undefined)?.code;
    if (code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") onCtrlC?.();
    else if (code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw new Stopped(signal?.aborted ? "interrupt" : "time");
  }
}

let caller: { script: Script; context: { work?: () => unknown } } | undefined;

function callWithin<T>(work: () => T, timeout: number | undefined, breakOnSigint: boolean): T {
  const { script, context } = (caller ??= {
    script: new Script("work()"),
    context: createContext(),
  });
  context.work = work;
  try {
    return script.runInContext(context, { timeout, breakOnSigint, displayErrors: false });
  } finally {
    context.work = undefined;
  }
}

/** As `untilStopped`, for work that all ranks do. A stop or a refusal on one holds for all. */
export async function untilAnyStopped<T>(team: Team, stops: Stops, work: () => T): Promise<T> {
  const [outcome] = await Promise.allSettled([untilStopped(stops, work)]);
  const error: unknown = outcome.status === "rejected" ? outcome.reason : undefined;
  const limit = team.gather(error instanceof Stopped ? error.limit : undefined).find(Boolean);
  if (limit) throw new Stopped(limit);
  return together(team, () => {
    if (outcome.status === "rejected") throw error;
    return outcome.value;
  });
}
