// The argument against ordinary searches. `FENCELINE_RUNS` widens the sweeps.

import { expect, test } from "vitest";
import { loadModel } from "../../src/commands/inputs/models.js";
import type { Input } from "../../src/commands/inputs/source.js";
import { loadMutable, loadMutant } from "../../src/commands/mutants.js";
import { protocolChecks } from "../../src/commands/testing/protocol.js";
import { verify } from "../../src/commands/verify.js";
import { mutantAt } from "../../src/mutate/mutants.js";
import { scopeOf } from "../../src/prove/explain.js";
import { OutOfScope } from "../../src/prove/scope.js";
import { VARIANTS } from "../support/catalogue.js";
import { COUNTING, outcomeOf, problemOf, viewsOf } from "../support/proofs.js";
import { countProved } from "../support/random-parametric.js";

const RUNS = Number(process.env.FENCELINE_RUNS ?? 50);
const LONG = 1_800_000;

test(
  "what is proved of random models holds at every size up to six",
  { timeout: LONG },
  async () => {
    expect(await countProved(100, RUNS)).toBeGreaterThan(RUNS / 4);
  },
);

test("no seeded bug is proved for the property that it breaks", { timeout: LONG }, () => {
  const outcomes = VARIANTS.flatMap((name) => {
    const check = protocolChecks(loadModel(name)).find(({ task }) => task.failing);
    if (!check) return [];
    const problem = problemOf(name, { config: check.config });
    const broken = check.task.failing.name;
    if (problem.uncovered.includes(broken) || problem.skip.includes(broken)) return [];
    const outcome = outcomeOf(viewsOf(problem, RUNS * 80));
    expect(outcome, name).not.toBe("closed");
    // A bug that needs two blocks must not be covered by a proof for one.
    const single = problem.parameters.BLOCKS !== 1 && outcome !== "refused";
    if (single) expectBlocksFixed(name, check.config);
    return outcome;
  });
  expect(outcomes.filter((outcome) => outcome === "bad").length).toBeGreaterThan(10);
});

function expectBlocksFixed(name: string, config: string): void {
  const problem = problemOf(name, { config, define: { BLOCKS: 1 } });
  if (!scopeOf(problem, 1).open.includes("BLOCKS")) return;
  expect(outcomeOf(viewsOf(problem, RUNS * 80)), name).not.toBe("closed");
}

/** Gives the number of mutants with a bad view. Each that is proved must pass up to five tiles. */
async function sweepMutants(input: Input, every: number): Promise<number> {
  const { model, sites, mistakes } = loadMutable(input);
  let bad = 0;
  for (const site of sites.filter((_, at) => at % every === 0)) {
    let edited: Input = model;
    if (!mutantAt(model, site, (text) => loadMutant((edited = text), mistakes, {}))) continue;
    const problem = problemOf(edited);
    const found = viewsOf(problem);
    if (found instanceof OutOfScope || found.outcome !== "closed") {
      bad += Number(outcomeOf(found) === "bad");
      continue;
    }
    for (let TILES = found.abstraction.seen.size; TILES <= 5; TILES++) {
      const options = { define: { TILES }, skip: problem.skip, threads: 1, reduce: true };
      const { verdict, failure } = await verify(edited, options);
      if (failure?.name !== "network-overflow")
        expect(verdict, JSON.stringify(failure)).toBe("pass");
    }
  }
  return bad;
}

test.each([
  ["a protocol that counts acks", { name: "t.coh", text: COUNTING }, 200],
  ["msi", "msi", 1800],
])(
  "no mutant of %s is proved if a search catches it",
  { timeout: LONG },
  async (_, input, spread) => {
    expect(await sweepMutants(input, Math.ceil(spread / RUNS))).toBeGreaterThan(2);
  },
);
