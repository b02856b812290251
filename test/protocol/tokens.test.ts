import { expect, test } from "vitest";
import { conform, reach, verify } from "../../src/index.js";

const variant = (rows) => ({
  name: "mine.coh",
  text: `protocol mine extends "token-cmp"\n${rows}`,
});

const FORGETFUL = variant(`cache L1 {
  var junk: Block = memory
  on Data { plain += msg.plain; if msg.owner { owner = true }; valid = true; data = junk; received() }
}`);

test("by default, token-cmp notices caches that throw their data away", async () => {
  expect((await verify(FORGETFUL, { threads: 1 })).verdict).toBe("fail");
});

test("a program runs on token-cmp under its bounds, and a warning says so", async () => {
  const options = { on: "token-cmp", cold: true, threads: 1 };
  const { verdict, warnings } = await reach("MP", options);
  expect(verdict).toBe("pass");
  expect(warnings).toMatchObject([{ message: expect.stringContaining("'only' clauses") }]);
  const lost = await conform(FORGETFUL, {
    against: "sc",
    programs: ["MP"],
    cold: true,
    threads: 1,
  });
  expect(lost.verdict).toBe("fail");
});
