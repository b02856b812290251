// Self-invalidation and self-downgrade, from Abdulla et al., "Fencing Programs with Self-Invalidation
// and Self-Downgrade". `figure-2.ts` is the definition; the other files are derived from it.

import type { MemoryModel } from "../memory-model.js";
import { DIRECT_CACHES } from "./direct.js";
import { Figure2 } from "./figure-2.js";
import { liveCopies } from "./live-copies.js";
import { lowerCaches } from "./lowering.js";
import { CacheScheduler } from "./scheduler.js";
import { CACHE_TIMING } from "./timing.js";

export const SISD: MemoryModel = {
  name: "sisd",
  fenceCosts: { fence: 10, ssfence: 5, llfence: 5, syncwr: 1 },
  interpret: (instruction) => instruction,
  rules: (program) => new Figure2(program),
  lower: lowerCaches,
  timing: CACHE_TIMING,
  scheduler: (timing) => new CacheScheduler(timing),
  directRules: () => DIRECT_CACHES,
  liveCopies,
};
