// Buses, queues, store buffers, outstanding accesses and bounds, under the commands that build on them.

import { expect, test } from "vitest";
import { Random } from "../../src/core/random.js";
import { conform, prove } from "../../src/index.js";
import { hand } from "../support/explorer.js";
import { expectSameVerdict } from "../support/reduction.js";

const MODELS = [
  ["snooping-msi", {}],
  ["tilelink", {}],
  ["tso-cc", { config: "race-free" }],
  ["tso-cc/timestamps", { define: { VALUES: 1 } }],
  ["msi/two-accesses", { define: { VALUES: 1 } }],
];

test.each(MODELS)("--reduce changes no verdict of %s", async (name, options) => {
  const { full } = await expectSameVerdict(name, options);
  expect(full.verdict).toBe(name.endsWith("timestamps") ? "incomplete" : "pass");
});

test.each(MODELS)("prove claims nothing for %s", async (name) => {
  const { verdict, limit, reason } = await prove(name, { threads: 1, maxStates: 2000 });
  expect([verdict, limit]).toEqual(["incomplete", "abstraction"]);
  expect(reason).toMatch(/covered/);
});

test.each(MODELS)("the explorer has a reason for each step that %s holds back", (name, options) => {
  const [table, random, reasons] = [hand(name, options), new Random(1), new Set()];
  for (let enabled = table.enabled(); enabled.length > 0 && table.run.length < 100;) {
    table.run.push(enabled[random.below(enabled.length)]);
    for (const { reason } of table.blocked()) reasons.add(reason);
    enabled = table.enabled();
  }
  expect(reasons.size).toBeGreaterThan(2);
  expect(reasons).not.toContain("its row has to wait");
  const isCut = reasons.has('this state exceeds the bound "writes of each core"');
  expect(isCut).toBe(name.endsWith("timestamps"));
});

test.each([
  ["snooping-msi", "sc", "pass"],
  ["tilelink", "sc", "pass"],
  ["tso-cc", "tso", "pass"],
  ["tso-cc", "sc", "fail"],
  ["tso-cc/no-self-invalidation", "tso", "fail"],
])("%s against %s: %s", async (name, against, verdict) => {
  const result = await conform(name, { against, programs: ["SB", "MP"], threads: 1 });
  expect(result.verdict).toBe(verdict);
});
