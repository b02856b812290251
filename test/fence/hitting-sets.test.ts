import fc from "fast-check";
import { expect, test } from "vitest";
import { factor } from "../../src/fence/factor.js";
import { cheapestHittingSets, minimalHittingSets } from "../../src/fence/hitting-sets.js";
import { dice } from "../support/dice.js";
import { runs } from "../support/programs.js";

const subsets = (size) =>
  Array.from({ length: 2 ** size }, (_, mask) =>
    [...Array(size).keys()].filter((at) => (mask >> at) & 1),
  );
const spelt = (sets) => [...sets].map(String).sort();

test("hitting sets are those that brute force finds, each once", () => {
  const property = fc.property(dice, (d) => {
    const costs = d.list(1, 8, () => d.between(1, 5));
    const requirements = d.list(0, 6, () => [...costs.keys()].filter(() => d.chance(45)));
    const clashes = d.list(0, 3, () => `${d.below(costs.length)} ${d.below(costs.length)}`);
    const clash = (a, b) =>
      a !== b && (clashes.includes(`${a} ${b}`) || clashes.includes(`${b} ${a}`));
    const hitting = subsets(costs.length)
      .filter((set) => requirements.every((each) => each.some((element) => set.includes(element))))
      .filter((set) => !set.some((a) => set.some((b) => clash(a, b))));
    const costOf = (set) => set.reduce((sum, element) => sum + costs[element], 0);
    const least = Math.min(...hitting.map(costOf));
    const problem = { requirements, costs, clash };
    const cheapest = spelt(hitting.filter((set) => costOf(set) === least));
    expect(spelt(cheapestHittingSets(problem))).toEqual(cheapest);
    expect(spelt(cheapestHittingSets(problem, Math.min(least, d.below(9))))).toEqual(cheapest);
    const isMinimal = (set) =>
      !hitting.some((other) => other !== set && other.every((each) => set.includes(each)));
    expect(spelt(minimalHittingSets(problem))).toEqual(spelt(hitting.filter(isMinimal)));
  });
  fc.assert(property, runs(400));
});

test("the factors of a family multiply out to it", () => {
  const property = fc.property(dice, (d) => {
    const family = subsets(4).filter(() => d.chance(40));
    fc.pre(family.length > 0);
    const { common, choices } = factor(family);
    const product = choices.reduce(
      (heads, choice) => heads.flatMap((head) => choice.map((part) => [...head, ...part])),
      [common],
    );
    expect(spelt(product.map((set) => set.toSorted()))).toEqual(spelt(family));
  });
  fc.assert(property, runs(200));
});

test("independent choices are told apart", () => {
  expect(factor(["abx", "aby", "acdx", "acdy"].map((set) => [...set]))).toEqual({
    common: ["a"],
    choices: [
      [["b"], ["c", "d"]],
      [["x"], ["y"]],
    ],
  });
});
