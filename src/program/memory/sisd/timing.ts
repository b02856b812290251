// What must precede what under SiSD, beyond program order and the order of the writes.

import type { StoreEvent } from "../../run/execution.js";
import type { Constraint } from "../../run/precedence.js";
import {
  afterEarlierWrites,
  beforeLaterReads,
  type Timing,
  type TimingRules,
} from "../../run/timing.js";

export const CACHE_TIMING: TimingRules = {
  readsMayBeStale: true,
  barrier: (barrier, moment, step) => [
    ...(barrier === "llfence" ? [] : afterEarlierWrites(moment, step)),
    ...(barrier === "ssfence" ? [] : beforeLaterReads(moment, step)),
  ],
  further: oneCopyAtATime,
};

/** A cache has one entry for a variable, which can hold only one store at a time. */
function oneCopyAtATime(timing: Timing): Constraint[] {
  const constraints: Constraint[] = [];
  const seenByOthers = new Set(
    timing.steps.flatMap(({ process, sources }) =>
      sources.filter((source) => source.process !== process),
    ),
  );
  const lastUse = new Map<string, { moment: number; store: StoreEvent }>();
  const lastStore = new Map<string, StoreEvent>();
  for (const { process, moment, sources, stores } of timing.steps) {
    for (const store of [...sources, ...stores]) {
      const entry = `${process} ${store.variable}`;
      const [use, overwritten] = [lastUse.get(entry), lastStore.get(entry)];
      lastUse.set(entry, { moment, store });
      if (stores.includes(store)) {
        lastStore.set(entry, store);
        if (overwritten && seenByOthers.has(overwritten)) {
          constraints.push([timing.shared.get(overwritten) as number, moment]);
        }
      } else if (use && use.store !== store) {
        constraints.push(...timing.beforeOverwrite(use.moment, store));
      }
    }
  }
  return constraints;
}
