// A search looks at the clock and at its signal between batches. Compiling, tracing and replaying
// are each one long call, so the host is asked to end them.

import { together } from "../explore/ranks/team.js";
import type { Stops } from "../host/clock.js";
import { host } from "../host/current.js";
import { type Team } from "../host/ranks.js";

/** The time limit or an interrupt has ended some work. */
export class Stopped extends Error {
  constructor(readonly limit: "time" | "interrupt") {
    super(limit === "time" ? "the time limit was reached" : "the run was interrupted");
  }
}

/** Throws `Stopped` if a stop ends the work, which may be at any point in it. */
export async function untilStopped<T>(stops: Stops, work: () => T): Promise<T> {
  const { runUntil } = host().clock;
  const done = runUntil ? await runUntil(stops, work) : { value: work() };
  if (done) return done.value;
  throw new Stopped(stops.signal?.aborted ? "interrupt" : "time");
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
