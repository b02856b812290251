import { expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { expectedFailure, specOf, VARIANTS } from "../support/catalogue.js";

const CLAIMING = VARIANTS.filter((name) => specOf(name).properties.has("starvation-free"));

test("some seeded bugs starve", () => {
  expect(CLAIMING.map(expectedFailure)).toContain("starvation-free");
});

const gistOf = ({ verdict, failure, properties }) => ({
  verdict,
  name: failure?.name,
  starves: properties.find(({ name }) => name === "starvation-free")?.holds === false,
});

test.for(CLAIMING)("%s has the same verdict with symmetry off", async (name, { skip }) => {
  const { fairness, symmetry } = await verify(name, { maxStates: 1 });
  if (!fairness || symmetry.length === 0) skip("it does not check starvation under symmetry");
  const [reduced, whole] = [await verify(name), await verify(name, { symmetry: "off" })];
  expect(gistOf(reduced)).toEqual(gistOf(whole));
  // A lasso that the interpreter cannot follow would turn the symmetry off.
  expect(reduced.symmetry).toEqual(symmetry);
  expect(reduced.states).toBeLessThan(whole.states);
});
