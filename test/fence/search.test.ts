import fc from "fast-check";
import { expect, test } from "vitest";
import { parseCosts } from "../../src/fence/costs.js";
import { candidatesOf, clash } from "../../src/fence/positions.js";
import { insertFences } from "../../src/fence/search.js";
import { specificationOf } from "../../src/program/check/setup.js";
import { withFences } from "../../src/program/fences.js";
import { writeProgram } from "../../src/program/formats/index.js";
import { dice } from "../support/dice.js";
import { checkerOf, finalsOf, runs } from "../support/programs.js";
import { randomProgram } from "../support/random-program.js";

const KINDS = {
  sisd: ["fence", "ssfence", "llfence", "syncwr", "syncrd"],
  si: ["fence", "llfence", "syncrd"],
  tso: ["fence", "locked"],
  pso: ["fence", "ssfence", "syncwr", "locked"],
};

function randomCandidates(d, { program, model }) {
  const costs = KINDS[model.name].map((kind) => `${kind}=${d.between(1, 4)}`).join();
  return candidatesOf(program, parseCosts(costs, {}), d.pick(["state", "edge"]));
}

/** A program with an outcome that SC does not have, and how to search it with fences. */
async function weakProgram(d, model) {
  const text = randomProgram(d, { loops: model.startsWith("si"), fences: d.chance(30) });
  const checker = checkerOf(text, { model });
  const { finals } = await finalsOf(checkerOf(text, { model: "sc" }));
  fc.pre(finals.length > 0);
  const specification = await specificationOf(checker, { spec: "sc" }, []);
  const reachable = (fences) => checker.reach(specification, withFences(checker.program, fences));
  fc.pre((await reachable([])).execution !== undefined);
  const solve = (candidates, minimal, maxSolutions = Infinity) =>
    insertFences({
      ...checker,
      candidates,
      minimal,
      maxSolutions,
      reachable,
      limitReached: async () => undefined,
    });
  return { text, checker, reachable, solve };
}

test.each(Object.keys(KINDS))(
  "under %s the search finds what trying every subset finds",
  async (model) => {
    const property = fc.asyncProperty(dice, async (d) => {
      const { text, checker, reachable, solve } = await weakProgram(d, model);
      // Few enough for all subsets, but mostly with the makings of a solution or two among them.
      const all = randomCandidates(d, checker);
      const useful = (await solve(all, "cost", 3)).solutions.flat().filter(() => !d.chance(8));
      const chosen = [...new Set([...useful, ...d.list(6, 6, () => d.pick(all))])].slice(0, 6);
      const candidates = all.filter((each) => chosen.includes(each));

      const sound = [];
      for (let mask = 0; mask < 2 ** candidates.length; mask++) {
        const set = candidates.filter((_, at) => (mask >> at) & 1);
        if (set.some((a) => set.some((b) => a !== b && clash(a, b)))) continue;
        if (!(await reachable(set)).execution) sound.push(set);
      }
      const costOf = (set) => set.reduce((sum, { cost }) => sum + cost, 0);
      const wanted = {
        cost: sound.filter((set) => sound.every((other) => costOf(set) <= costOf(other))),
        subset: sound.filter(
          (set) =>
            !sound.some((other) => other !== set && other.every((each) => set.includes(each))),
        ),
      };
      const spelt = (sets) =>
        sets.map((set) => set.map((each) => candidates.indexOf(each)).join()).sort();
      for (const minimal of ["cost", "subset"]) {
        const { solutions, stop } = await solve(candidates, minimal);
        expect(spelt(solutions), text).toEqual(spelt(wanted[minimal]));
        expect(stop.kind).toBe(sound.length > 0 ? "complete" : "unrepairable");
      }
    });
    await fc.assert(property, { ...runs(model === "sisd" ? 8 : 3), endOnFailure: true });
  },
);

test("a written program has the outcomes of the one that was searched", async () => {
  const property = fc.asyncProperty(dice, async (d) => {
    const text = randomProgram(d, { fences: false, most: 5 });
    const checker = checkerOf(text);
    const all = randomCandidates(d, checker);
    const fences = [];
    for (const fence of d.list(2, 12, () => d.pick(all))) {
      if (
        !fences.some(
          (other) =>
            other.process === fence.process &&
            (other.node ?? -1 - other.edge) === (fence.node ?? -1 - fence.edge),
        )
      )
        fences.push(fence);
    }
    const searched = Object.assign(checkerOf(text), {
      program: withFences(checker.program, fences),
    });
    const written = writeProgram(checker.program, fences);
    expect(await finalsOf(checkerOf(written)), written).toEqual(await finalsOf(searched));
  });
  await fc.assert(property, { ...runs(50), endOnFailure: true });
});
