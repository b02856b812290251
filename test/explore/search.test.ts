import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { stateType } from "../../src/core/places.js";
import { soundSymmetry } from "../../src/core/symmetry.js";
import { search } from "../../src/explore/search.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { check, lower, outline, projectPath, repeatable } from "../support/models.js";
import { allPermutations, bruteForceKey } from "../support/permutations.js";
import { plainSearch } from "../support/plain-search.js";

const bundled = (name) => readFileSync(projectPath(`models/${name}.m`), "utf8");

/** Every point of a cube is reachable: 10^digits states, in wide levels. */
const cube = (digits, rest = "") => `type I: 1..${digits}; var a: array [I] of 0..9;
  startstate clear a end; ruleset i: I do rule "step" a[i] := (a[i] + 1) % 10 end end; ${rest}`;
const ENDLESS = cube(14);

test.each([
  ["german", { NODES: 2 }],
  ["mi", { CACHES: 3 }],
  ["lost-invalidation", { CACHES: 4, FIXED: true }],
])("%s has the counts of a plain search, with and without symmetry", async (name, define) => {
  const model = lower(bundled(name), { define });
  const permutations = allPermutations(soundSymmetry(model).scalarsets);
  const classOf = (state) => bruteForceKey(stateType(model), state, permutations);
  expect(await check(bundled(name), { define, symmetry: "off" })).toMatchObject({
    verdict: "pass",
    ...plainSearch(model),
  });
  expect(await check(bundled(name), { define })).toMatchObject({
    verdict: "pass",
    ...plainSearch(model, classOf),
  });
});

// CMurphi's and Rumur's counts for German's protocol with 4 nodes.
test.each([
  ["off", 1_105_434, 5_922_288],
  ["exact", 28_088, 150_584],
])(
  "German's protocol with symmetry %s, on three threads",
  async (symmetry, states, transitions) => {
    const result = await check(bundled("german"), { define: { NODES: 4 }, symmetry, threads: 3 });
    expect(result).toMatchObject({ verdict: "pass", states, transitions });
  },
);

describe("threads", () => {
  test.each([
    ["a pass", cube(6, "cover forall i: I do a[i] = 9 end")],
    ["an invariant", cube(6, "invariant a[1] + a[2] + a[3] + a[4] + a[5] + a[6] < 30")],
    [
      "an assertion",
      cube(6, "ruleset i: I; j: I do rule assert i = j | a[i] * a[j] * a[1] < 700 end end"),
    ],
    [
      "liveness",
      `${cube(5).replace('"step"', '"step" a[1] + a[2] + a[3] < 26 ==>')} rule a[5] := 9 - a[5] end; liveness a[1] = 0`,
    ],
    ["a state limit", ENDLESS],
  ])("do not change the result of %s", async (_, text) => {
    const [alone, ...others] = await Promise.all(
      [1, 2, 4].map((threads) => check(text, { threads, maxStates: 1_000_000 })),
    );
    expect(others[0].resources.threads).toBe(2);
    for (const other of others) expect(repeatable(other)).toEqual(repeatable(alone));
  });

  test("that share every level find the same states and path", async () => {
    const { image } = compileKernel(
      lower(cube(5, "invariant a[1] * a[2] * a[3] * a[4] * a[5] < 20000")),
      { scalarsets: [], deadlock: "stuck" },
    );
    const run = async (options) => {
      const { ending, states, firings } = await search(image, {
        memory: 2 ** 30,
        maxStates: Infinity,
        ...options,
      });
      return { ending, states, firings };
    };
    const alone = await run({ threads: 1 });
    expect(alone.ending.kind).toBe("violation");
    expect(await run({ threads: 4, eagerWorkers: true })).toEqual(alone);
  });

  test("are not started for a small model, nor for narrow levels", async () => {
    expect((await check(bundled("german"), { threads: 8 })).resources.threads).toBe(1);
    const counter = "var x: 0..100000; startstate x := 0 end; rule x < 100000 ==> x := x + 1 end";
    const result = await check(counter, { threads: 8 });
    expect(outline(result)).toBe("deadlock 100000");
    expect(result.resources.threads).toBe(1);
  });
});

test("the visited set grows with wide states too", async () => {
  const result = await check(`var padding: array [1..700] of 0..999; ${cube(5)}`, { threads: 2 });
  expect(result).toMatchObject({
    verdict: "pass",
    states: 100_000,
    transitions: 500_000,
    depth: 45,
  });
});

describe("a limit ends in incomplete", () => {
  test.each([
    ["states", { maxStates: 5000 }],
    ["memory", { memory: 1 << 20 }],
    ["memory", { memory: 1 }],
    ["time", { timeout: 0.2 }],
    ["interrupt", { signal: AbortSignal.abort() }],
  ])("%s", async (limit, options) => {
    const result = await check(`${ENDLESS} invariant true`, { threads: 2, ...options });
    expect(result).toMatchObject({ verdict: "incomplete", limit, complete: false });
    expect(result.properties.map(({ holds }) => holds)).toEqual([null, null]);
    expect(result.states).toBeLessThanOrEqual(options.maxStates ?? Infinity);
    expect(result.resources.memory).toBeLessThanOrEqual(options.memory ?? Infinity);
  });

  test("only if it is really passed", async () => {
    expect((await check(cube(3), { maxStates: 1000 })).verdict).toBe("pass");
    expect((await check(cube(3), { maxStates: 999 })).verdict).toBe("incomplete");
  });

  test("also when it is the search for a goal that does not fit", async () => {
    const ring = "var x: 0..19999; startstate x := 0 end; rule x := (x + 1) % 20000 end;";
    const memory = (await check(ring, { threads: 1 })).resources.memory + (16 << 10);
    const within = (goal) => check(`${ring} liveness ${goal}`, { threads: 1, memory });
    expect((await within("x % 100 = 0")).verdict).toBe("pass");
    expect(await within("x = 19999")).toMatchObject({ verdict: "incomplete", limit: "memory" });
  });

  test.each([
    ["a vast loop", "rule for i := 0 to 1000000000000 do x := !x end end"],
    [
      "a vast recursion",
      "function f(n: 0..99): boolean; begin return n = 0 | f(n - 1) & f(n - 1) end; invariant f(99)",
    ],
  ])("%s", async (_, text) => {
    const result = await check(`var x: boolean; startstate x := true end; ${text}`);
    expect(result).toMatchObject({ verdict: "incomplete", limit: "time" });
    expect(result.warnings[0].message).toContain("gave up here");
  });
});
