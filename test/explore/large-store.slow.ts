import { expect, test } from "vitest";
import { check } from "../support/models.js";
import { noisy } from "../support/scale.js";

test("the visited set grows past 4 GiB", async () => {
  const result = await check(noisy(7, 60), { threads: 2, deadlock: "off", memory: 8 * 2 ** 30 });
  expect(result).toMatchObject({ verdict: "pass", states: 10 ** 7, transitions: 7 * 10 ** 7 });
  expect(result.resources.memory).toBeGreaterThan(4 * 2 ** 30);
}, 900_000);
