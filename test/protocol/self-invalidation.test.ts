// What the manual says of the self-invalidation protocols, beyond each file's own `expect`.

import { expect, test } from "vitest";
import { checkVariant, gist } from "../support/protocols.js";

const outcome = async (base, text = "", options = {}) =>
  gist(await checkVariant(text, options, base));

test("the ghosts of Figure 2 catch masked words that hit, which data-value cannot", async () => {
  const hit = "cache L1 { DW on Load if access.word in mask { finish } }";
  expect(await outcome("vips-m-doi/figure-2", hit, { skip: ["swmr"] })).toBe("Figure2");
});

test("vips-m-doi works for racy cores of other sizes", async () => {
  const define = { DRF: false, BLOCKS: 2, WORDS: 1, CAPACITY: 1 };
  expect(await outcome("vips-m-doi", "", { define })).toBe("pass");
});

const ORDERED = "network request ordered\nnetwork response ordered";

test.each([
  ["late-fill", "data-value"],
  ["diff-before-fill", "pass"],
  ["diffs-swap", "pass"],
  ["fetch-overtakes-diff", "pass"],
])("on ordered networks, vips-m/as-published-%s gives %s", async (variant, expected) => {
  expect(await outcome(`vips-m/as-published-${variant}`, ORDERED)).toBe(expected);
});

test("vips runs Dekker's test in order, unless its invalidations are late", async () => {
  const options = { config: "dekker", skip: ["swmr", "data-value"] };
  expect(await outcome("vips", "", options)).toBe("pass");
  expect(await outcome("vips/late-invalidation", "", options)).toBe("Dekker");
});

test("keeping the dirty words breaks only the promise about loads", async () => {
  const define = { READS_PUBLISH: false };
  expect(await outcome("fsi-fsd/as-published-dirty-words-kept", "", { define })).toBe("pass");
});
