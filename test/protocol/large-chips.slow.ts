// Every bundled protocol compiles for the papers' chips, and is simulated on 16 tiles.

import { describe, expect, test } from "vitest";
import { loadModel } from "../../src/commands/inputs/models.js";
import { protocolSubject } from "../../src/commands/languages/protocol.js";
import { simulate } from "../../src/commands/simulate.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { KernelInstance } from "../../src/kernel/instance.js";
import { Outcome, RECORD_HEADER_BYTES } from "../../src/kernel/interface.js";
import { PROTOCOLS } from "../support/catalogue.js";
import { LARGE_CHIPS } from "../support/large-chips.js";

const STEPS = Number(process.env.FENCELINE_STEPS ?? 100_000);

/** Checks and expands each state of one run, which takes the successor of the least hash. */
function walk(name, define, steps) {
  const { model } = protocolSubject(loadModel(name), { define, symmetry: "off" });
  const { image } = compileKernel(model, { scalarsets: [], deadlock: "off" });
  const seen = new Set();
  let next;
  const drain = () => {
    const record = kernel.waiting(0);
    const hash = kernel.ints[record.byteOffset / 4];
    if (!seen.has(hash) && !(next?.hash <= hash)) {
      next = { hash, state: record.slice(RECORD_HEADER_BYTES) };
    }
    kernel.empty(0);
  };
  const kernel = new KernelInstance(image, { count: 1, capacity: 1 }, drain);
  expect(kernel.exports.start()).toBe(Outcome.none);
  for (let step = 0; step < steps; step++) {
    expect(next, `a new state after ${step} steps`).toBeDefined();
    seen.add(next.hash);
    kernel.bytes.set(next.state, kernel.map.inbox);
    next = undefined;
    kernel.exports.expand(0, 1, 0, 1);
    expect([kernel.outcome, kernel.exhaustedAt], `step ${step}`).toEqual([Outcome.none, 0]);
  }
}

test("each protocol has a large chip", () => {
  expect(Object.keys(LARGE_CHIPS).sort()).toEqual(PROTOCOLS.toSorted());
});

describe.each(PROTOCOLS)("%s", (name) => {
  test("on 64 tiles", () => walk(name, { TILES: 64 }, 5));
  test("passes random walks on its large chip", { timeout: STEPS }, async () => {
    const result = await simulate(name, { define: LARGE_CHIPS[name], steps: STEPS, threads: 1 });
    expect(result).toMatchObject({ verdict: "pass", steps: STEPS, drains: { undecided: 0 } });
    expect(result.drains.ended).toBeGreaterThan(0);
  });
});
