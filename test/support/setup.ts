import fc from "fast-check";
import { useHost } from "../../src/host/current.js";
import { nodeHost } from "../../src/node/host.js";

useHost(nodeHost());

// Seeded, so that a run can be repeated. Set these variables for a wider sweep.
fc.configureGlobal({
  seed: Number(process.env.FENCELINE_SEED ?? 1),
  numRuns: Number(process.env.FENCELINE_RUNS ?? 50),
});
