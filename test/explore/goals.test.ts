import fc from "fast-check";
import { expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { stateType } from "../../src/core/places.js";
import { search } from "../../src/explore/search.js";
import { unpack } from "../../src/kernel/codec.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { lower } from "../support/models.js";
import { essence, modelFile, needMpi, onRanks, run } from "../support/scale.js";

/** Each rule maps the numbers that pass its test. That gives cycles and dead ends of all sizes. */
const graphs = fc.record({
  size: fc.integer({ min: 2, max: 250 }),
  rules: fc.array(
    fc.record({
      every: fc.integer({ min: 1, max: 7 }),
      factor: fc.nat(5),
      offset: fc.nat(20),
      least: fc.constantFrom(0, 0, 0, 0, 10, 60),
    }),
    { minLength: 1, maxLength: 5 },
  ),
  goals: fc.constantFrom(1, 1, 2, 3, 16, 19),
  spacing: fc.integer({ min: 1, max: 30 }),
  threads: fc.constantFrom(1, 1, 1, 1, 1, 1, 1, 1, 1, 2),
  store: fc.constantFrom("exact", "exact", "fingerprint"),
});

const textOf = ({ size, rules, goals, spacing }) =>
  `var x: 0..${size - 1}; startstate x := 0 end;
  ${rules
    .map(
      ({ every, factor, offset, least }) =>
        `rule x >= ${least} & x % ${every} != 1 ==> x := (${factor} * x + ${offset}) % ${size} end;`,
    )
    .join("\n")}
  ruleset g: 1..${goals} do liveness (x + g) % ${spacing} = 0 end`;

function distances({ size, rules }, from) {
  const found = new Map([[from, 0]]);
  for (const [x, steps] of found) {
    for (const { every, factor, offset, least } of rules) {
      const next = (factor * x + offset) % size;
      if (x >= least && x % every !== 1 && !found.has(next)) found.set(next, steps + 1);
    }
  }
  return found;
}

const searchOf = (model, options) =>
  search(compileKernel(model, { scalarsets: [], deadlock: "off" }).image, {
    ...{ memory: 2 ** 30, maxStates: Infinity, eagerWorkers: options.threads > 1 },
    ...options,
  });

test("each goal's verdict and the earliest stranded state are those of the transitive closure", async () => {
  const agrees = async ({ threads, store, ...graph }) => {
    const depths = distances(graph, 0);
    const closure = [...depths.keys()].map((x) => [x, [...distances(graph, x).keys()]]);
    const stranded = Array.from({ length: graph.goals }, (_, goal) =>
      closure
        .filter(([, onward]) => onward.every((y) => (y + goal + 1) % graph.spacing !== 0))
        .map(([x]) => ({ depth: depths.get(x), goal, x })),
    );
    const [first] = stranded
      .flat()
      .sort((a, b) => a.depth - b.depth || a.goal - b.goal || a.x - b.x);

    const model = lower(textOf(graph));
    const { ending, goalsHold } = await searchOf(model, { threads, store });
    expect(goalsHold).toEqual(stranded.map(({ length }) => length === 0));
    const found = ending.path && {
      depth: ending.path.length - 1,
      goal: ending.goal,
      x: unpack(stateType(model), ending.path.at(-1))[0],
    };
    expect(found).toEqual(first);
  };
  await fc.assert(fc.asyncProperty(graphs, agrees), { numRuns: 80 });
});

test.each([
  ["reaches the goal at its end", "x = 99999", "complete"],
  ["is stranded", "x = 0", "liveness"],
])("a cycle that is too long for a worker %s", async (_, goal, kind) => {
  const model = lower(`var x: 0..99999; y: 0..2000; startstate x := 0; y := 0 end;
    ruleset i: 1..2000 do rule x = 0 & y = 0 ==> y := i end end;
    rule x > 0 | y > 0 ==> x := x % 99999 + 1; y := 0 end; liveness ${goal}`);
  expect((await searchOf(model, { threads: 2 })).ending.kind).toBe(kind);
});

test("ranks judge many goals as one machine does", async (context) => {
  needMpi(context);
  // The first rule goes round in short cycles, and above 2502 there is no way back.
  const model = modelFile(`var x: 0..2999; startstate x := 0 end;
    rule x := x - x % 3 + (x + 1) % 3 end; rule x < 2502 ==> x := (7 * x + 5) % 3000 end;
    rule x >= 2502 ==> x := 2502 + (x + 41) % 498 end;
    ruleset g: 0..17 do liveness "late" x = 2600 + g end; liveness "early" x = 5`);
  const { result } = await run(onRanks(2, model));
  expect(result.properties.slice(0, 2).map(({ holds }) => holds)).toEqual([true, false]);
  expect(essence(result)).toEqual(essence(await verify(model)));
});
