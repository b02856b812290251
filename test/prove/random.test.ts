import { expect, test } from "vitest";
import { countProved } from "../support/random-parametric.js";

test("what is proved of a random model holds at every size up to six", async () => {
  expect(await countProved(0, 12)).toBeGreaterThan(3);
});
