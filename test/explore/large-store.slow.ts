import { expect, test } from "vitest";
import { check } from "../support/models.js";

test("the visited set grows past 4 GiB", async () => {
  const text = `type I: 1..7; var padding: array [1..60] of 0..9999999999; a: array [I] of 0..9;
    startstate clear a; clear padding end; ruleset i: I do rule a[i] < 9 ==> a[i] := a[i] + 1 end end`;
  const result = await check(text, { threads: 2, deadlock: "off", memory: 8 * 2 ** 30 });
  expect(result).toMatchObject({ verdict: "pass", states: 10 ** 7, transitions: 7 * 9 * 10 ** 6 });
  expect(result.resources.memory).toBeGreaterThan(4 * 2 ** 30);
}, 900_000);
