import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { missProbability } from "../../src/explore/store/fingerprint-shape.js";
import { scratchFolder } from "../support/folder.js";
import { check } from "../support/models.js";
import { checkProtocol, LENDING } from "../support/protocols.js";
import * as scale from "../support/scale.js";

const { broken, cube, EARLY, essence, modelFile, run, trap, verifying, withSmallDisk } = scale;
const store = "fingerprint";

test("a million wide states take at most 12 bytes each, beside the 2 MiB on their way to disk", async () => {
  const result = await check(`var pad: array [1..20] of 0..999; ${cube(6)}`, { store, threads: 2 });
  expect(result).toMatchObject({ verdict: "pass", states: 1e6, transitions: 6e6, depth: 54 });
  expect(result.resources.memory).toBeLessThan(12e6 + 2 ** 21);
  expect(result.missProbability / (1e12 / 2 ** 65)).toBeCloseTo(1, 4);
});

test("the chance of a miss is that of the birthday problem", () => {
  expect([0, 1].map(missProbability).map(Math.abs)).toEqual([0, 0]);
  // Even odds come at sqrt(2 ln 2) times the root of the number of hashes.
  expect(missProbability(1.17741 * 2 ** 32)).toBeCloseTo(0.5, 5);
});

test.each([
  ["fail", broken(5)],
  ["fail", trap(4)],
  ["pass", cube(4, EARLY)],
])("a %s is the exact store's, with its trace from the disk", async (verdict, text) => {
  const wide = `var pad: array [1..60] of 0..999; ${text}`;
  const result = await check(wide, { store, memory: 8 << 20 });
  expect(result.verdict).toBe(verdict);
  expect(essence(result)).toEqual(essence(await check(wide)));
});

test("a table that does not fit ends in incomplete", async () => {
  const result = await check(cube(9), { store, memory: 300 << 10 });
  expect(result).toMatchObject({ verdict: "incomplete", limit: "memory" });
  expect(result.resources.memory).toBeLessThanOrEqual(300 << 10);
});

test("so does a full disk, which is named and left clean", async () => {
  const TMPDIR = scratchFolder();
  const command = verifying(modelFile(cube(9)), "--store", store, "--memory", "4M");
  const { status, result } = await run(withSmallDisk(100, command), { TMPDIR });
  expect([status, result.limit]).toEqual([3, "memory"]);
  expect(result.warnings[0].message).toContain(`cannot keep states in ${TMPDIR}`);
  expect(readdirSync(TMPDIR)).toEqual([]);
});

test("a property about fair runs is named, and bars a pass unless it is skipped", async () => {
  const text = `${LENDING}claim starvation-free\n`;
  const result = await checkProtocol(text, { store });
  expect(result).toMatchObject({ verdict: "incomplete", limit: "property", complete: true });
  expect(result.warnings.at(-1).message).toContain('"starvation-free"');
  const open = result.properties.filter(({ holds }) => holds !== true).map(({ name }) => name);
  expect(open).toEqual(["starvation-free"]);
  expect((await checkProtocol(text, { store, skip: open })).verdict).toBe("pass");
});
