import { createHash } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  innerPlaces,
  placeOver,
  setSlot,
  undefinedCells,
} from "../../src/core/interpreter/cells.js";
import { stateType } from "../../src/core/places.js";
import { Random } from "../../src/core/random.js";
import { soundSymmetry } from "../../src/core/symmetry.js";
import { FUEL } from "../../src/kernel/interface.js";
import { dice, diceFrom } from "../support/dice.js";
import { unpack } from "../../src/kernel/codec.js";
import { Permuter } from "../../src/kernel/permuter.js";
import { kernelOf } from "../support/kernel.js";
import { check, lower } from "../support/models.js";
import { allPermutations, permute } from "../support/permutations.js";
import { fillAtRandom } from "../support/random-state.js";
import { randomTypes } from "../support/random-types.js";

function setUp(declarations) {
  const model = lower(`${declarations} startstate end`);
  const { scalarsets } = soundSymmetry(model);
  return {
    type: stateType(model),
    scalarsets,
    reduced: kernelOf(model, { scalarsets }),
    plain: kernelOf(model),
    permuter: new Permuter(model, scalarsets),
  };
}

/** The whole class must give one form, and that form must lie in the class. */
function expectExact({ type, scalarsets, reduced, plain, permuter }, state) {
  const orbit = allPermutations(scalarsets).map((permutation) => permute(type, state, permutation));
  const form = reduced.key(state);
  expect(new Set(orbit.map(reduced.key))).toEqual(new Set([form]));
  expect(orbit.map(plain.key)).toContain(form);

  // The check for starvation relies on the renaming that the kernel reports.
  reduced.key(state);
  const { map, ints } = reduced.instance;
  const renaming = Int32Array.from(
    { length: map.memberCount },
    (_, at) => at + ints[map.shifts / 4 + 2 * at],
  );
  const renamed = permuter.state(renaming, Buffer.from(plain.key(state), "hex"));
  expect(plain.key(unpack(type, renamed))).toBe(form);
}

function expectExactOnRandomStates(subject, random, count) {
  for (let trial = 0; trial < count; trial++) {
    const state = undefinedCells(subject.type);
    fillAtRandom(placeOver(subject.type, state), random, random.pick([100, 60, 25, 8]));
    expectExact(subject, state);
  }
}

test("the canonical form agrees with brute force on random types", () => {
  fc.assert(
    fc.property(dice, (random) => {
      const types = randomTypes(random);
      const variables = random.list(1, 3, (at) => `g${at}: ${types.compound(3).name};`);
      expectExactOnRandomStates(setUp(`${types.text()} var ${variables.join(" ")}`), random, 5);
    }),
  );
});

// Checkpoints hold representatives. The digests are those of the kernel of release 420cc0a.
test.each([
  [3, "0d870a07d500"],
  [7, "6b418c6aa9d6"],
  [9, "e49254ce9ea5"],
  [13, "401c736ac3e4"],
])("the representatives with %i members are those that checkpoints hold", (size, digest) => {
  const hash = createHash("sha1");
  for (let seed = 0; seed < 25; seed++) {
    const generator = new Random(size, seed);
    const random = diceFrom((bound) => generator.below(bound));
    const types = randomTypes(random);
    const variables = random.list(1, 4, (at) => `g${at}: ${types.compound(3).name};`);
    const text = types.text().replace(/P: scalarset\(\d\)/, `P: scalarset(${size})`);
    const { type, reduced } = setUp(`${text} var ${variables.join(" ")}`);
    for (let trial = 0; trial < 8; trial++) {
      const state = undefinedCells(type);
      fillAtRandom(placeOver(type, state), random, random.pick([100, 60, 25, 8]));
      hash.update(reduced.key(state));
    }
  }
  expect(hash.digest("hex").slice(0, 12)).toBe(digest);
});

test.each([
  ["pointers", "type P: scalarset(5); var next: array [P] of P;"],
  ["a relation", "type P: scalarset(4); var edge: array [P] of array [P] of 0..0;"],
  ["a bag of pairs", "type P: scalarset(5); var bag: multiset [6] of record a, b: P end;"],
  [
    "wide elements",
    "type P: scalarset(4); var bag: multiset [4] of record a, b: P; c, d: 0..9999999999 end;",
  ],
  ["two sets", "type P: scalarset(3); Q: scalarset(3); var f: array [P] of Q; g: array [Q] of P;"],
])("the canonical form agrees with brute force on %s", (_, declarations) => {
  const subject = setUp(declarations);
  fc.assert(fc.property(dice, (random) => expectExactOnRandomStates(subject, random, 1)));
});

describe("where no signature separates the members", () => {
  const cycles = (lengths) => {
    let end = 0;
    return lengths.flatMap((length) => {
      const start = (end += length) - length;
      return Array.from({ length }, (_, at) => start + ((at + 1) % length));
    });
  };
  const ring = (size) => setUp(`type P: scalarset(${size}); var next: array [P] of P;`);

  test.each([[[6]], [[3, 3]], [[2, 2, 2]], [[2, 4]], [[1, 2, 3]]])("cycles of %j", (lengths) => {
    expectExact(ring(6), cycles(lengths));
  });

  // Both are strongly regular with the same parameters, so their points tie even with one singled out.
  test("the rook's graph beside Shrikhande's", () => {
    const { type, scalarsets, reduced } = setUp(
      "type P: scalarset(32); var edge: array [P] of array [P] of boolean;",
    );
    const moves = { rook: "01 02 03 10 20 30", shrikhande: "01 03 10 30 11 33" };
    const points = [...Array(32).keys()];
    const graph = (...halves) =>
      points.flatMap((a) =>
        points.map((b) => {
          const move = `${((a >> 2) - (b >> 2)) & 3}${(a - b) & 3}`;
          return Number(a >> 4 === b >> 4 && halves[a >> 4].includes(move));
        }),
      );
    const mixed = graph(moves.rook, moves.shrikhande);
    const form = reduced.key(mixed);
    expect(reduced.key(graph(moves.rook, moves.rook))).not.toBe(form);
    fc.assert(
      fc.property(fc.shuffledSubarray(points, { minLength: 32 }), (order) => {
        expect(reduced.key(permute(type, mixed, new Map([[scalarsets[0], order]])))).toBe(form);
      }),
      { numRuns: 10 },
    );
  });

  test("graphs whose edges are arrays wider than a word", () => {
    const subject = setUp(`type P: scalarset(5);
      var edges: multiset [10] of array [0..1] of record point: P; padding: 0..9999999999 end;`);
    const order = fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 5 });
    fc.assert(
      fc.property(fc.array(order, { minLength: 1, maxLength: 2 }), (orders) => {
        const state = undefinedCells(subject.type);
        const [edges] = innerPlaces(placeOver(subject.type, state));
        orders
          .flat()
          .forEach((to, slot) => setSlot(edges, slot, [slot % 5, undefined, to, undefined]));
        expectExact(subject, state);
      }),
      { numRuns: 40 },
    );
  });

  test("a ring of 14 in messages wider than a word", () => {
    const { type, scalarsets, reduced } = setUp(`type P: scalarset(14);
      var net: multiset [14] of record sender, receiver: P; a, b: 0..9999999999 end;`);
    const state = cycles([14]).flatMap((to, from) => [1, from, to, 0, 0]);
    const order = [3, 9, 0, 13, 5, 1, 12, 7, 2, 11, 4, 10, 6, 8];
    expect(reduced.key(permute(type, state, new Map([[scalarsets[0], order]])))).toBe(
      reduced.key(state),
    );
  });

  test("28 members in short cycles, far beyond trying all permutations", () => {
    const { type, scalarsets, reduced } = ring(28);
    const shapes = [Array(14).fill(2), Array(7).fill(4), [2, 2, 2, 2, 3, 3, 3, 3, 4, 4], [28]];
    const shuffled = fc.shuffledSubarray([...Array(28).keys()], { minLength: 28 });
    const forms = shapes.map((shape) => reduced.key(cycles(shape)));
    expect(new Set(forms).size).toBe(shapes.length);
    fc.assert(
      fc.property(shuffled, fc.nat(shapes.length - 1), (order, at) => {
        expect(
          reduced.key(permute(type, cycles(shapes[at]), new Map([[scalarsets[0], order]]))),
        ).toBe(forms[at]);
      }),
      { numRuns: 30 },
    );
  });
});

// The counts are those of the On-Line Encyclopedia of Integer Sequences.
test.each([
  [
    "graphs on 7 points (A000088)",
    1044,
    "type P: scalarset(7); var e: array [P] of array [P] of boolean; startstate clear e end; ruleset a: P; b: P do rule a != b ==> e[a][b] := true; e[b][a] := true end end",
  ],
  [
    "relations on 4 points (A000595)",
    3044,
    "type P: scalarset(4); var e: array [P] of array [P] of boolean; startstate clear e end; ruleset a: P; b: P do rule e[a][b] := true end end",
  ],
  [
    "functions on 8 points (A001372)",
    951,
    "type P: scalarset(8); var f: array [P] of P; startstate for a: P do f[a] := a end end; ruleset a: P; b: P do rule f[a] := b end end",
  ],
  [
    "permutations of 12 points (A000041)",
    77,
    "type P: scalarset(12); var f: array [P] of P; startstate for a: P do f[a] := a end end; ruleset a: P; b: P do rule var t: P; begin t := f[a]; f[a] := f[b]; f[b] := t end end",
  ],
  [
    "4 by 4 binary matrices (A028657)",
    317,
    "type P: scalarset(4); Q: scalarset(4); var e: array [P] of array [Q] of boolean; startstate clear e end; ruleset a: P; b: Q do rule e[a][b] := true end end",
  ],
])("there is one state for each class of %s", async (_, states, text) => {
  expect(await check(text, { deadlock: "off" })).toMatchObject({ verdict: "pass", states });
});

// Each group is filled before the next, so a state is known by the number of members in groups.
test.each([
  ["a set", "array [P] of boolean", "clear group", "group[p] := true"],
  [
    "a list",
    "array [0..3] of record p: P; pad: 0..9999999999 end",
    "undefine group",
    "group[n].p := p",
  ],
  ["a multiset", "multiset [4] of P", "undefine group", "multisetadd(p, group)"],
])("24 members in messages that each hold %s of four", async (_, type, reset, add) => {
  const text = `type P: scalarset(24); Group: ${type};
    var net: multiset [6] of Group; group: Group; used: array [P] of boolean; n: 0..4;
    startstate clear used; ${reset}; n := 0 end;
    ruleset p: P do rule !used[p] ==> used[p] := true; ${add}; n := n + 1;
      if n = 4 then multisetadd(group, net); ${reset}; n := 0 end end end`;
  expect(await check(text, { deadlock: "off" })).toMatchObject({ verdict: "pass", states: 25 });
});

describe("on a layout of areas", () => {
  const areas = (tiles, size, rest) => `type P: scalarset(${tiles});
    var near: array [P] of array [P] of boolean; on: array [P] of boolean;
    startstate var i, j: 0..${tiles}; begin clear on; i := 0;
      for a: P do j := 0; for b: P do near[a][b] := i / ${size} = j / ${size}; j := j + 1 end; i := i + 1 end
    end; ${rest}`;
  const options = { deadlock: "off" };

  // A class says how many areas have each number of tiles on: a multiset of `size + 1` kinds.
  test.each([
    [16, 2, 45],
    [15, 3, 56],
    [24, 2, 91],
  ])("%i tiles in areas of %i have %i classes", async (tiles, size, states) => {
    const result = await check(
      areas(tiles, size, "ruleset a: P do rule on[a] := true end end"),
      options,
    );
    expect(result).toMatchObject({ verdict: "pass", states, symmetry: ["P"] });
  });

  test("symmetry is given up, with a warning, when a state's fuel runs out among the ties", async () => {
    const rule = `rule forall a: P do !on[a] end ==>
      for turn := 1 to ${FUEL - 100} do end; for a: P do on[a] := true end end`;
    const result = await check(areas(16, 2, rule), options);
    expect(result).toMatchObject({ verdict: "pass", states: 2, symmetry: [] });
    expect(result.warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/symmetry over P is not used: finding the canonical forms/),
    ]);
  });
});
