import { expect, test } from "vitest";
import { check } from "../support/models.js";

test("a rule of 60,000 statements is compiled", async () => {
  const text = `type T: 0..6; var x: T; a: array [T] of T; startstate x := 0; clear a end;
    rule ${"a[a[x]] := a[(a[x] + 1) % 7]; x := (x + 1) % 7;".repeat(30_000)} end`;
  // 30,000 leaves 5 when divided by 7, so x goes through all its values.
  expect(await check(text)).toMatchObject({ verdict: "pass", states: 7 });
});
