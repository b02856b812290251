// Wraps a transition system so that its store is looked after between levels: once it is large, it is
// moved to huge pages, and reviewed for compression.

import { Reviewer, type Stored } from "../store/review.js";
import { askForHugePages } from "../store/store.js";
import type { Crew } from "./crew.js";
import type { TransitionSystem } from "./system.js";

/** A shard's last huge page is resident in full, and in a smaller shard that would be most of it. */
const SHARD_BYTES_FOR_HUGE_PAGES = 2 << 20;

export function withUpkeep(
  system: TransitionSystem,
  crew: Crew,
  isEager?: boolean,
): TransitionSystem {
  const reviewer = new Reviewer(isEager);
  const { plan, shards, control, kernel } = crew.main;
  const { stateBytes } = kernel.map;
  let hasHugePages = false;
  const needsHugePages = (): boolean =>
    !hasHugePages && control.bytesUsed >= SHARD_BYTES_FOR_HUGE_PAGES * shards.length;

  const keepUp = async (stored: Stored): Promise<void> => {
    if (needsHugePages()) {
      hasHugePages = true;
      await askForHugePages(plan.store);
    }
    const better = reviewer.isDue(stored) && (await crew.turns.run(reviewer.review(stored)));
    if (better) crew.replaceStore(better);
  };
  return {
    ...system,
    expand(level) {
      const stored = { store: plan.store, outboxes: plan.outboxes, shards, control, stateBytes };
      if (!needsHugePages() && !reviewer.isDue(stored)) return system.expand(level);
      return keepUp(stored).then(() => system.expand(level));
    },
  };
}
