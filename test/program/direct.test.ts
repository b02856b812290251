import fc from "fast-check";
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseCosts } from "../../src/fence/costs.js";
import { candidatesOf, clash } from "../../src/fence/positions.js";
import { specificationOf } from "../../src/program/check/setup.js";
import { withFences } from "../../src/program/fences.js";
import { DirectSearch } from "../../src/program/direct/search.js";
import { witnessOf } from "../../src/program/run/witness.js";
import { dice } from "../support/dice.js";
import { checkerOf, complaint, fenceOf, reachOf, runs, setsOf } from "../support/programs.js";
import { randomProgram } from "../support/random-program.js";

const EVERY_KIND = parseCosts("fence=1,ssfence=1,llfence=1,syncwr=1,syncrd=1,locked=1", {});

function randomFences(d, program) {
  const all = candidatesOf(program, EVERY_KIND, d.pick(["state", "edge"]));
  return d
    .list(0, 6, () => d.pick(all))
    .filter((fence, at, list) => !list.slice(0, at).some((other) => clash(fence, other)));
}

function answerOf(direct, fences, bound) {
  const batches = direct.reach(fences, { bound }, Infinity);
  for (let next = batches.next(); ; next = batches.next()) if (next.done) return next.value;
}

/** All forms of the direct search serve all the sets, as they would in a fence search. */
async function holdToKernel(checker, specification, sets) {
  const { program, model, buffer } = checker;
  const forms = [{ joinsSteps: false, isSymmetric: false }, {}, { broadStates: 1 }].map(
    (options) => new DirectSearch(program, model, specification, options),
  );
  for (const fences of sets) {
    const fenced = withFences(program, fences);
    const { execution, counts, ends, limit } = await checker.reach(specification, fenced);
    for (const direct of forms) {
      const answer = answerOf(direct, fences, buffer);
      // This plays the run on the plain machine, and throws if that refuses it.
      if (answer.execution) witnessOf(fenced, model, answer.execution(), specification);
      expect(Boolean(answer.execution), program.source.text).toBe(Boolean(execution));
      if (execution) continue;
      expect(answer.isFull, program.source.text).toBe(limit === "buffer");
      if (specification.allowed && !limit) expect(answer.ends).toBe(ends);
      // The kernel keeps the order of writes under PSO even where nothing depends on it.
      if (direct === forms[0] && model.name !== "pso") expect(answer.states).toBe(counts.states);
    }
  }
}

test.each([
  ["sisd", 15],
  ["si", 4],
  ["tso", 8],
  ["pso", 8],
])("under %s the direct search agrees with the kernel", async (model, share) => {
  const property = fc.asyncProperty(dice, async (d) => {
    const text = randomProgram(d, { most: 6, twins: d.chance(40) });
    const checker = checkerOf(text, { model, buffer: 3 });
    const { states } = await checker.finalStates([...checker.program.cells.keys()]);
    const missing = d.below(states.length + 1);
    const sets = [[], randomFences(d, checker.program)];
    await holdToKernel(checker, {}, sets);
    await holdToKernel(checker, { allowed: states.filter((_, at) => at !== missing) }, [[]]);
    await holdToKernel(checker, { allowed: states }, sets);
  });
  await fc.assert(property, { ...runs(share), endOnFailure: true });
});

const LIBRARY = new URL("../../litmus/", import.meta.url);
const WITH_UPDATES = readdirSync(new URL("shapes", LIBRARY))
  .filter((name) => /(xchg|rmw).*\.litmus$/.test(name))
  .map((name) => `shapes/${name}`);

test.each([
  ...WITH_UPDATES,
  "shapes/MP.litmus",
  "shapes/SB.litmus",
  "algorithms/testtas.rmm",
  "splash2/radiosity-fixed.rmm",
])("the direct search has the kernel's states in %s", async (name) => {
  const checker = checkerOf(readFileSync(new URL(name, LIBRARY), "utf8"), { model: "sisd" });
  const all = candidatesOf(checker.program, EVERY_KIND, "state");
  const everywhere = Object.keys(EVERY_KIND.kinds).map((one) =>
    all.filter(({ kind }) => kind === one),
  );
  await holdToKernel(checker, await specificationOf(checker, {}, []), [[], ...everywhere]);
});

const storeBuffering = (before = "nop", start = "0 : [0:1]") => `forbidden E E
data x = 0 : [0:1] y = 0 : [0:1] z = ${start}
process registers $r = 0 : [0:40] text ${before};
  write: x := 1;
  read: y = 0; E: nop
process text
  write: y := 1;
  read: x = 0; E: nop`;

test("the kernel takes over where a variable has too many values", async () => {
  const text = storeBuffering("read: z = 1100", "* : [0:1100]");
  const { program, model } = checkerOf(text);
  expect(answerOf(new DirectSearch(program, model, {}), [])).toBeUndefined();
  expect(setsOf(await fenceOf(text, { cost: "fence=1" }))).toEqual(["P0 fence 5, P1 fence 8"]);
});

test("a limit on the states holds for a small search too", async () => {
  const result = await fenceOf(storeBuffering(), { maxStates: 3 });
  expect(result).toMatchObject({ verdict: "incomplete", limit: "states" });
});

test("a step with no meaning is bad input, not a step that blocks", async () => {
  const text = `C divide
{}
P0(int *x) { int r0 = READ_ONCE(*x); int r1 = 1 / r0; }
exists (0:r1=1)`;
  expect(complaint(await fenceOf(text))).toMatch(/^3:\d+ .*division by zero/);
});

test("a program that never ends is warned of", async () => {
  const text = `C spin
{}
P0(int *x) { int r0 = 0; while (r0 == 0) { r0 = READ_ONCE(*x); } }
exists (0:r0=1)`;
  const { warnings } = await fenceOf(text);
  expect(warnings.map(({ message }) => message).join()).toContain("has no final state");
});

const seqlock = (readers) => {
  const reader = (p) => `P${p}(int *seq, int *a, int *b) {
    int s1; int s2; int x; int y;
    do {
      s1 = READ_ONCE(*seq); x = READ_ONCE(*a); y = READ_ONCE(*b); s2 = READ_ONCE(*seq);
    } while ((s1 & 1) || s1 != s2);
    int bad = x != y;
  }`;
  return `C seqlock
  {}
  P0(int *seq, int *a, int *b) {
    for (int i = 1; i <= 2; i++) {
      WRITE_ONCE(*seq, 2 * i - 1); WRITE_ONCE(*a, i); WRITE_ONCE(*b, i); WRITE_ONCE(*seq, 2 * i);
    }
  }
  ${Array.from({ length: readers }, (_, at) => reader(at + 1)).join("\n")}
  exists (${readers}:bad=1)`;
};

test("a deep failure is found in few states, and in the thread that the condition names", async () => {
  const result = await reachOf(seqlock(4), { model: "sisd", symmetry: "exact", maxStates: 50_000 });
  expect(result.failure.name).toBe("final 4:bad=1");
});

test("like threads are searched in one order, unless symmetry is off", async () => {
  const text = seqlock(3).replace("exists (3:bad=1)", "exists (1:bad=1 \\/ 2:bad=1 \\/ 3:bad=1)");
  const [exact, off] = await Promise.all(
    ["exact", "off"].map((symmetry) => fenceOf(text, { model: "sc", symmetry })),
  );
  expect([exact.cost, off.cost]).toEqual([0, 0]);
  // Three readers have six orders, and a search that dives has first spent 10,000 states.
  expect(exact.states).toBeLessThan(off.states / 2);
});
