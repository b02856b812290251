import { expect, test } from "vitest";
import { PARSERS, tryMutants } from "../support/mutants.js";
import { runs } from "../support/programs.js";

test.each(Object.keys(PARSERS))("a damaged %s gives a result or a diagnostic", async (format) => {
  const { samples, ask } = PARSERS[format];
  for (const sample of samples) expect((await ask(sample)).errors).toBeUndefined();
  expect(await tryMutants(PARSERS[format], runs(200).numRuns)).toBeGreaterThan(0);
});
