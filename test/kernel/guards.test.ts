// The start of a guard is tested ahead of a long ruleset that does not affect it.

import { expect, test } from "vitest";
import { check, outline } from "../support/models.js";

const withRules = (rules) =>
  check(
    `var x: 0..20; flags: array [0..9] of boolean;
     startstate x := 0; clear flags end;
     ${rules}`,
    { deadlock: "off" },
  );

test("a false test spares the whole ruleset", async () => {
  // Made for each instance, this would be 200 million turns, which is more than a state may take.
  const result = await withRules(
    "ruleset i: 1..2000 do rule exists j: 21..100020 do x = j end & i = 1 ==> x := 1 end end",
  );
  expect(result).toMatchObject({ verdict: "pass", states: 1 });
});

test("the rest of the guard still counts for each instance", async () => {
  const result = await withRules(
    "ruleset i: 1..20 do rule x < 2 & i % 5 = 1 & i > x ==> x := i end end",
  );
  // From 0 to 1, 6, 11 and 16, and from 1 to the last three.
  expect(result).toMatchObject({ verdict: "pass", states: 5, transitions: 7 });
});

test("each test is made within just the rulesets that affect it", async () => {
  const result = await withRules(
    `ruleset i: 1..20; k: boolean; j: 1..20 do
       rule x = 0 & i <= 3 & k & j <= i & !flags[0] ==> x := i + j end
     end`,
  );
  // Six pairs, whose sums are 2 to 6.
  expect(result).toMatchObject({ verdict: "pass", states: 6, transitions: 6 });
});

test.each([
  ["an alias", "alias flag: flags[i] do rule x = 1 ==> flag := true end end"],
  ["an earlier test", "rule flags[i] & x = 1 ==> x := 2 end"],
])("a false test does not hide a fault in %s", async (_, rule) => {
  expect(outline(await withRules(`ruleset i: 0..19 do ${rule} end`))).toBe("range 0");
});
