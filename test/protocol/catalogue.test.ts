// Loads every bundled protocol and searches a few. catalogue.slow.ts searches them all.

import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { loadModel } from "../../src/commands/inputs/models.js";
import { protocolSubject } from "../../src/commands/languages/protocol.js";
import { list } from "../../src/commands/list.js";
import { verify } from "../../src/commands/verify.js";
import { STANDARD } from "../../src/protocol/chip/shape.js";
import { expectedFailure, MANUAL, manualRows, PROTOCOLS, VARIANTS } from "../support/catalogue.js";
import { projectPath } from "../support/models.js";

const FAILURES = new Map(VARIANTS.map((name) => [name, expectedFailure(name)]));
const FAILING = VARIANTS.filter((name) => FAILURES.get(name));

test.each([...PROTOCOLS, ...VARIANTS])("%s loads with no warning, and is in the manual", (name) => {
  expect(protocolSubject(loadModel(name), { symmetry: "off" }).warnings).toEqual([]);
  expect(MANUAL.includes(`\`${name}\``), "a page of docs/ names it").toBe(true);
});

test.each(FAILING)("the manual says what %s breaks", (name) => {
  expect(manualRows(name)).toContain(`\`${FAILURES.get(name)}\``);
});

test("the manual names no variant that is gone", () => {
  const named = [...MANUAL.matchAll(/`(([\w-]+)\/[a-z][\w-]*)`/g)]
    .filter(([, , protocol]) => PROTOCOLS.includes(protocol))
    .map(([, name]) => name);
  expect(new Set(named)).toEqual(new Set(VARIANTS));
});

test.each(FAILING.filter((name) => name.includes("/as-published")))(
  "%s is among the findings, with its trace",
  (name) => {
    const trace = `models/${name}.trace.json`;
    expect(existsSync(projectPath(trace)), trace).toBe(true);
    const findings = readFileSync(projectPath("docs/catalogue/findings.md"), "utf8");
    expect(findings.includes(`(../../${trace})`), "the findings link to it").toBe(true);
  },
);

test("list has a summary for each protocol, and as bugs the variants that expect to fail", () => {
  const { protocols } = list();
  expect(protocols.filter(({ summary }) => summary).map(({ name }) => name)).toEqual(PROTOCOLS);
  expect(protocols.flatMap(({ bugs }) => bugs)).toEqual(
    FAILING.map((name) => projectPath(`models/${name}.coh`)),
  );
});

test.each(["msi", "directory-cmp", "hammer-cmp", "dir1-sisd"])(
  "%s passes, with the states that the manual gives",
  async (name) => {
    const { verdict, states } = await verify(name, { threads: 1 });
    expect(verdict).toBe("pass");
    expect(manualRows(name)).toContain(` ${states.toLocaleString("en")} `);
  },
);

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

test("each standard property has a seeded bug, and the livelock shows only in progress", async () => {
  expect([...FAILURES.values()]).toEqual(expect.arrayContaining([...STANDARD]));
  const { properties } = await verify("msi/endless-retry");
  expect(properties.filter(({ holds }) => !holds).map(({ name }) => name)).toEqual(["progress"]);
});

test("an export keeps its own configuration's covers, and leaves out the others and what is waived", () => {
  const written = (name, options) =>
    exportModel(name, { to: "murphi", dialect: "rumur", ...options }).text;
  expect(written("msi")).toContain('cover "an ack outruns the data"');
  expect(written("msi")).not.toContain("three acks are awaited");
  expect(written("msi", { config: "four-tiles" })).toContain("three acks are awaited");
  expect(written("vips-m")).not.toMatch(/swmr|every valid copy/);
});
