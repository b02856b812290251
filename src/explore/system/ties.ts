// Which failing state of a level is least depends on how states are packed, and that may change from
// one release to the next. So a caller that expects a certain failure may choose among them.

import type { Level } from "../store/segment.js";
import type { Crew } from "../system/crew.js";
import { precedes, type Finding } from "../system/finding.js";

/** The least preferred state of the level that has the same outcome, or else `found` itself. */
export async function preferredTie(
  found: Finding,
  { segments }: Level,
  crew: Crew,
  isPreferred: (state: Uint8Array) => boolean,
  isStopped: () => boolean,
): Promise<Finding> {
  const { kernel, shards } = crew.main;
  if (isPreferred(found.state)) return found;
  let best: Finding | undefined;
  for (const { shard, start, end } of segments) {
    for (let index = start; index < end && !isStopped(); index++) {
      if (crew.turns.isOver) await crew.turns.pause();
      shards[shard].read(index, index + 1, kernel.bytes, kernel.map.inbox);
      // The level has a failure, so successors are dropped.
      kernel.exports.expand(0, 1, 0, 1);
      if (kernel.outcome !== found.outcome) continue;
      const tie = { outcome: found.outcome, state: kernel.inboxState(0).slice() };
      if (precedes(tie, best) && isPreferred(tie.state)) best = tie;
    }
  }
  // The search for a path must not take these successors for its own.
  shards.forEach((_, box) => kernel.empty(box));
  return best ?? found;
}
