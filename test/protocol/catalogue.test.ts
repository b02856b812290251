import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { exportModel } from "../../src/api/export.js";
import { verify } from "../../src/api/verify.js";
import { STANDARD } from "../../src/protocol/chip/shape.js";
import { expectedFailure, PROTOCOLS, VARIANTS } from "../support/catalogue.js";
import { check, projectPath } from "../support/models.js";
import { askRumur } from "../support/rumur.js";

// States and transitions. CMurphi's exact reduction finds the same on the export of each, and the
// tests below hold the unreduced counts against Rumur.
const COUNTS = {
  msi: [11_047, 38_364],
  mesi: [14_957, 53_113],
  "directory-cmp": [9_485, 34_024],
  "hammer-cmp": [6_384, 21_984],
  "vips-m": [802_050, 5_165_812],
};

const manual = readFileSync(projectPath("docs/protocols.md"), "utf8").split("\n");
const manualRow = (name) =>
  manual.find((line) => line.startsWith("|") && line.split("|")[1].includes(`\`${name}\``));

test.each(PROTOCOLS)("%s passes, and reaches at least three covers", async (name) => {
  const [states, transitions] = COUNTS[name];
  const result = await verify(name);
  expect(result).toMatchObject({ verdict: "pass", states, transitions, warnings: [], skipped: [] });
  expect(result.configuration.parameters.TILES).toBe(3);
  expect(result.properties.filter(({ kind }) => kind === "cover").length).toBeGreaterThanOrEqual(3);
  expect(result.properties.filter(({ holds, expected }) => holds !== expected)).toEqual([]);
  expect(manualRow(name)).toContain(states.toLocaleString("en"));
});

test("vips-m breaks swmr by design, and keeps data-value for data-race-free cores only", async () => {
  const { properties, configuration } = await verify("vips-m", { define: { TILES: 2 } });
  expect(configuration.parameters).toMatchObject({ WORDS: 2, DRF: true });
  expect(properties.slice(0, 2)).toMatchObject([
    { name: "swmr", holds: false, expected: false },
    { name: "data-value", holds: true, expected: true },
  ]);
  const racy = await verify("vips-m", { config: "racy" });
  expect(racy.properties[1]).toMatchObject({ name: "data-value", holds: false, expected: false });
});

test.each(VARIANTS.filter(expectedFailure))("the manual says what %s breaks", (name) => {
  expect(manualRow(name)).toContain(`\`${expectedFailure(name)}\``);
});

test("each standard property has a seeded bug, and the livelock shows only in progress", async () => {
  expect(VARIANTS.map(expectedFailure)).toEqual(expect.arrayContaining([...STANDARD]));
  const { properties } = await verify("msi/endless-retry");
  expect(properties.filter(({ holds }) => !holds).map(({ name }) => name)).toEqual(["progress"]);
});

test.each(PROTOCOLS)(
  "%s has the same properties with symmetry off, and its export the same counts",
  async (name) => {
    const define = { TILES: 2 };
    const [reduced, full] = [
      await verify(name, { define }),
      await verify(name, { define, symmetry: "off" }),
    ];
    expect(full.properties).toEqual(reduced.properties);
    const { states, transitions } = reduced;
    expect(await check(exportModel(name, { to: "murphi", define }).text)).toMatchObject({
      verdict: "pass",
      states,
      transitions,
    });
  },
);

test.for(PROTOCOLS)(
  "Rumur agrees on the export of %s with two tiles",
  { timeout: 280_000 },
  async (name, context) => {
    const define = { TILES: 2 };
    const { text } = exportModel(name, { to: "murphi", dialect: "rumur", define });
    expect(text).not.toMatch(/\b(union|multiset)/i);
    const { states, transitions } = await verify(name, { define, symmetry: "off" });
    expect(askRumur(context, text, { optimise: states > 50_000 })).toEqual({
      verdict: "pass",
      states,
      transitions,
    });
  },
);

test("an export keeps its own configuration's covers, and leaves out the others and what is waived", () => {
  const written = (name, options) =>
    exportModel(name, { to: "murphi", dialect: "rumur", ...options }).text;
  expect(written("msi")).toContain('cover "an ack outruns the data"');
  expect(written("msi")).not.toContain("three acks are awaited");
  expect(written("msi", { config: "four-tiles" })).toContain("three acks are awaited");
  expect(written("vips-m")).not.toMatch(/swmr|every valid copy/);
});

test.for(["msi/no-wait-for-acks", "msi/endless-retry"])(
  "Rumur fails the export of %s too",
  (name, context) => {
    const { text } = exportModel(name, { to: "murphi", dialect: "rumur", define: { TILES: 2 } });
    expect(askRumur(context, text).verdict).toBe("fail");
  },
);
