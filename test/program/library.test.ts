import { expect, test } from "vitest";
import { list } from "../../src/commands/list.js";
import { runTests } from "../../src/commands/test.js";
import { findChecks } from "../../src/commands/testing/find.js";
import { projectPath } from "../support/models.js";

// `.ci/run` checks all of `litmus/`.
test("the litmus shapes, one lock and their traces do what they expect", async () => {
  const paths = ["shapes", "algorithms/cas.sisd", "algorithms/dekker.trace.json"].map((path) =>
    projectPath(`litmus/${path}`),
  );
  const { verdict, counts } = await runTests(await findChecks(paths), { strict: true, threads: 1 });
  expect(verdict).toBe("pass");
  expect(counts.pass).toBeGreaterThan(100);
});

test("every bundled program has a summary, and a name of its own", () => {
  const { programs } = list();
  const names = programs.filter(({ summary }) => summary).map(({ name }) => name.toLowerCase());
  expect(new Set(names).size).toBe(programs.length);
  const table1 = "bakery cas clh dekker mcslock testtas srbarrier treebarrier dclocking postgresql";
  expect(names).toEqual(expect.arrayContaining(table1.split(" ")));
});
