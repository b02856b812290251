import { expect, test } from "vitest";
import { PARSERS, tryMutants } from "../support/mutants.js";

const MUTANTS = process.env.FENCELINE_EVERY ? 2000 : 500;

test.each(Object.keys(PARSERS))("no damage to a %s crashes any stage", async (format) => {
  const refused = await tryMutants(PARSERS[format], MUTANTS, true);
  expect(refused).toBeGreaterThan(0);
  expect(refused).toBeLessThan(MUTANTS);
});
