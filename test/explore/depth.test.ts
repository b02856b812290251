import { expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { scratchFolder } from "../support/folder.js";
import { check, outline, repeatable } from "../support/models.js";
import { cube, EARLY, essence, modelFile, needMpi, onRanks, run, trap } from "../support/scale.js";

/** The points of a cube whose digits add up to at most `depth`, counted without a search. */
function pointsWithin(digits, depth) {
  if (digits === 0) return 1;
  const firsts = Array.from({ length: Math.min(9, depth) + 1 }, (_, digit) => digit);
  return firsts.reduce((sum, digit) => sum + pointsWithin(digits - 1, depth - digit), 0);
}

const cutAt = (digits, depth) => {
  const states = pointsWithin(digits, depth);
  const transitions = digits * states;
  return { verdict: "incomplete", limit: "depth", complete: false, depth, states, transitions };
};

test.each([0, 1, 7, 17])("a search that is cut at depth %i is no pass", async (maxDepth) => {
  expect(await check(cube(2), { maxDepth })).toMatchObject(cutAt(2, maxDepth));
});

test.each([18, 19])("one that ends within %i levels is complete", async (maxDepth) => {
  const whole = await check(cube(2, EARLY));
  expect(whole).toMatchObject({ verdict: "pass", depth: 18 });
  expect(repeatable(await check(cube(2, EARLY), { maxDepth }))).toEqual(repeatable(whole));
});

test.each([
  ["invariant a[1] + a[2] != 5", "invariant 5"],
  ["rule a[1] + a[2] = 5 ==> assert false end", "assertion 6"],
])("the states at the bound are checked, and none beyond it: %s", async (rest, failure) => {
  expect(outline(await check(cube(2, rest), { maxDepth: 5 }))).toBe(failure);
  expect(outline(await check(cube(2, rest), { maxDepth: 4 }))).toBe("incomplete");
});

test("a cut search does not judge liveness", async () => {
  expect((await check(trap(4))).failure.kind).toBe("liveness");
  const { verdict, properties } = await check(trap(4), { maxDepth: 5 });
  expect([verdict, properties[0].holds]).toEqual(["incomplete", null]);
});

test("the limit is the one that is reached first", async () => {
  const maxStates = pointsWithin(2, 5);
  expect(await check(cube(2), { maxStates, maxDepth: 5 })).toMatchObject(cutAt(2, 5));
  expect(await check(cube(2), { maxStates, maxDepth: 6 })).toMatchObject({ limit: "states" });
});

test.each(["exact", "fingerprint"])("two threads stop alike with the %s store", async (store) => {
  const result = await check(cube(6), { maxDepth: 22, threads: 2, store });
  expect(result).toMatchObject(cutAt(6, 22));
});

test("two ranks stop alike", async (context) => {
  needMpi(context);
  const { status, result } = await run(onRanks(2, modelFile(cube(4)), "--max-depth", "12"));
  expect(status).toBe(3);
  expect(result).toMatchObject(cutAt(4, 12));
});

test("a checkpoint serves any later bound", async () => {
  const [model, checkpoint] = [modelFile(cube(3, EARLY)), scratchFolder()];
  const upTo = (maxDepth) => verify(model, { threads: 1, checkpoint, maxDepth });
  expect(await upTo(5)).toMatchObject({ ...cutAt(3, 5), checkpoint: { savedAt: 5 } });
  expect(await upTo(9)).toMatchObject({ ...cutAt(3, 9), checkpoint: { resumedAt: 5 } });
  // Levels that are loaded fire no rules.
  expect(await upTo(3)).toMatchObject({ ...cutAt(3, 3), transitions: 0 });
  expect(essence(await upTo(undefined))).toEqual(essence(await verify(model, { threads: 1 })));
});
