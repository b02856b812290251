import { expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { specOf, VARIANTS } from "../support/catalogue.js";
import { repeatable } from "../support/models.js";

const gistOf = ({ verdict, failure }) => `${verdict} ${failure?.name}`;

test("every seeded bug that claims starvation-free has the same verdict with symmetry off", async () => {
  const seen = [];
  for (const name of VARIANTS.filter((each) => specOf(each).properties.has("starvation-free"))) {
    const { fairness, symmetry } = await verify(name, { maxStates: 1 });
    if (!fairness || symmetry.length === 0) continue;
    const [reduced, whole] = [await verify(name), await verify(name, { symmetry: "off" })];
    expect(gistOf(reduced), name).toBe(gistOf(whole));
    // A lasso that the interpreter cannot follow would turn the symmetry off.
    expect(reduced.symmetry, name).toEqual(symmetry);
    seen.push(gistOf(reduced));
  }
  expect(seen.filter((gist) => gist === "fail starvation-free").length).toBeGreaterThanOrEqual(5);
}, 600_000);

test("a lasso under symmetry is the same on any number of threads", async () => {
  const on = (threads) => verify("dico-cmp/owner-not-pinned", { threads });
  const [one, many] = [await on(1), await on(3)];
  expect(many.resources.threads).toBe(3);
  expect(repeatable(many)).toEqual(repeatable(one));
});
