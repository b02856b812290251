import { describe, expect, test } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { loadModel, readSpecification } from "../../src/commands/inputs/models.js";
import { stateType } from "../../src/core/places.js";
import { soundSymmetry } from "../../src/core/symmetry.js";
import { checkProtocol as runChecker } from "../../src/protocol/check/protocol.js";
import { lowerProtocol } from "../../src/protocol/lower/protocol.js";
import { check } from "../support/models.js";
import { allPermutations, bruteForceKey, permute } from "../support/permutations.js";
import { plainSearch } from "../support/plain-search.js";
import { checkProtocol, gist } from "../support/protocols.js";
import { askRumur } from "../support/rumur.js";
import { expectOutcome, saved } from "../support/traces.js";

/** Each cache can switch itself on and off, and no core does anything. */
const lamps = (tiles, more) => `protocol lamps
param TILES = ${tiles}
param VALUES = 1
skip progress
unused loads
unused stores
function active(core: L1): bool = false
cache L1 {
  stable Off, On
  event Flip
  Off on Flip -> On
  On on Flip -> Off
}
${more}`;

const using = (call) => `invariant "it is used": all c: L1, d: L1 { ${call} == ${call} }`;

/** A hub lends its token to one of its own caches at a time, or passes it to another hub. */
const hubs = (hubOf) => `protocol hubs
param TILES = 4
param VALUES = 1
skip progress
function active(core: L1): bool = false
${hubOf}
network net unordered
message Ask, Token, Back on net
cache L1 {
  stable I, Asking, Has
  event Want
  I on Want -> Asking { send Ask to hubOf(self) }
  Asking on Token -> Has
  Has on Want -> I { send Back to hubOf(self) }
}
controller Hub[2] {
  stable Free, Lent
  var last: L1
  Free on Ask -> Lent { last = msg.from; send Token to msg.from }
  Lent stalls Ask
  Lent on Back -> Free
}
invariant "a hub serves its own": all h: Hub { h.last != none => hubOf(h.last) == h }
`;
const PAIRS = "function hubOf(c: L1): Hub = Hub(number(c) / 2)";
const asModel = (text) => ({ text, name: "test.coh" });

describe("the classes of lamps are those that Burnside's lemma counts", () => {
  test.each([
    ["two named pairs", 4, "f(c: L1): 0..1 = number(c) / 2", "f(c)", 3 * 3],
    [
      "two pairs that can swap",
      4,
      "f(c: L1, d: L1): bool = number(c) / 2 == number(d) / 2",
      "f(c, d)",
      6,
    ],
    [
      "three triples that can swap",
      9,
      "f(c: L1, d: L1): bool = number(c) / 3 == number(d) / 3",
      "f(c, d)",
      20,
    ],
    ["a necklace", 6, "f(c: L1): L1 = L1((number(c) + 1) % 6)", "f(c)", 14],
    ["a square mesh", 9, "f(c: L1, d: L1): 0..4 = distance(c, d)", "f(c, d)", 102],
    ["one that stands out", 5, "f(): L1 = L1(3)", "f()", 2 * 5],
    ["a table", 3, "f(): array [L1] of bool = [true, false, true]", "f()[c]", 3 * 2],
    [
      "a loop whose order matters",
      4,
      "f(): L1 { var last: L1; for c: L1 { last = c }; return last }",
      "f()",
      2 * 4,
    ],
    ["no symmetry at all", 4, "f(c: L1): 0..3 = number(c)", "f(c)", 2 ** 4],
  ])("%s", async (_, tiles, layout, call, states) => {
    const text = lamps(tiles, `layout function ${layout}\n${using(call)}`);
    expect(await checkProtocol(text)).toMatchObject({
      verdict: "pass",
      states,
      symmetry: ["L1"],
      warnings: [],
    });
  });

  test("several layouts keep only what all of them keep, and can read each other", async () => {
    const text = lamps(
      4,
      `layout function across(c: L1): L1 = next(next(c))
       layout function next(c: L1): L1 = L1((number(c) + 1) % 4)
       layout function even(c: L1): bool = number(c) % 2 == 0
       invariant "a half turn": all c: L1 { across(c) != c && even(across(c)) == even(c) }`,
    );
    expect(await checkProtocol(text)).toMatchObject({ verdict: "pass", states: (16 + 4) / 2 });
  });

  test("a layout that nothing uses costs nothing, and an initial value may use one", async () => {
    const layout = "layout function first(): L1 = L1(0)\n";
    expect((await checkProtocol(lamps(3, layout))).states).toBe(4);
    const ghost = 'common ghost g: L1 = first()\ninvariant "set": g != none';
    expect(await checkProtocol(lamps(3, layout + ghost))).toMatchObject({
      verdict: "pass",
      states: 6,
    });
  });
});

describe.each([
  ["equal clusters", PAIRS, 2 * 2 * 2],
  ["unequal clusters", "function hubOf(c: L1): Hub = Hub(number(c) / 3)", 6],
  ["interleaved clusters", "function hubOf(c: L1): Hub { return Hub(number(c) % 2) }", 2 * 2 * 2],
])("with %s", (_, hubOf, order) => {
  const text = hubs(`layout ${hubOf}`);

  test("the search finds one state for each class under the renamings that keep the layout", async () => {
    const { model } = lowerProtocol(runChecker(readSpecification(loadModel(asModel(text)))));
    const type = stateType(model);
    let start;
    plainSearch({ ...model, rules: [] }, (state) => (start = state).join());
    const kept = allPermutations(soundSymmetry(model).scalarsets).filter(
      (renaming) => permute(type, start, renaming).join() === start.join(),
    );
    expect(kept).toHaveLength(order);
    const classes = plainSearch(model, (state) => bruteForceKey(type, state, kept));
    expect(await checkProtocol(text)).toMatchObject({ ...classes, symmetry: ["L1", "Hub"] });
  });

  test("with symmetry off it is the plain function, and its export has the same counts", async () => {
    const [plain, full, reduced] = [
      await checkProtocol(hubs(hubOf)),
      await checkProtocol(text, { symmetry: "off" }),
      await checkProtocol(text),
    ];
    expect(plain).toMatchObject({ verdict: "pass", symmetry: [] });
    expect(full).toMatchObject({ states: plain.states, transitions: plain.transitions });
    expect(reduced.properties).toEqual(full.properties);
    const { states, transitions } = reduced;
    const exported = exportModel(asModel(text), { to: "murphi" }).text;
    expect(await check(exported)).toMatchObject({
      verdict: "pass",
      states,
      transitions,
      warnings: [],
    });
  });
});

test("Rumur agrees on the export of a layout", { timeout: 120_000 }, async (context) => {
  const { states, transitions } = await checkProtocol(hubs(PAIRS));
  const { text } = exportModel(asModel(hubs(`layout ${PAIRS}`)), {
    to: "murphi",
    dialect: "rumur",
  });
  expect(askRumur(context, text)).toEqual({ verdict: "pass", states, transitions });
});

describe("a model that looks past its layout", () => {
  const SIDES = "layout function side(c: L1): 0..1 = half(c)\n" + using("side(c)");
  const HALF = "function half(c: L1): 0..1 { return number(c) / 2 }\n";

  test.each([
    ["by a number", 'invariant "looks": all c: L1 { number(c) < 4 }'],
    [
      "by the function that the layout calls",
      'invariant "looks": all c: L1 { half(c) == side(c) }',
    ],
  ])("%s loses the reduction", async (_, look) => {
    for (const parts of [
      [SIDES, look],
      [look, SIDES],
    ]) {
      const result = await checkProtocol(lamps(4, HALF + parts.join("\n")));
      expect(result).toMatchObject({ verdict: "pass", states: 16, symmetry: [] });
    }
  });

  test.each([0, 1, 2, 3])("finds a bug that only cache %i has, and names that cache", async (n) => {
    for (const kind of ["function", "layout function"]) {
      const bug = `${kind} odd(): L1 = L1(${n})\ninvariant "dark": odd().state == Off`;
      const { failure } = await checkProtocol(lamps(4, `${HALF}${SIDES}\n${bug}`));
      expect(failure.trace.steps.map(({ rule }) => rule)).toEqual([`L1_${n}: Off on Flip`]);
    }
  });
});

test("a trace keeps every cache in its declared cluster", async () => {
  const bug = 'invariant "one": count c: L1 { c.state == Has } < 2';
  const { failure } = await checkProtocol(
    hubs("layout function hubOf(c: L1): Hub = Hub(1 - number(c) % 2)") + bug,
  );
  const asks = failure.trace.steps.filter(({ rule }) => rule.endsWith("on Ask"));
  expect(asks).toHaveLength(2);
  for (const {
    rule,
    arguments: { from },
  } of asks) {
    expect(rule).toBe(`Hub_${1 - (Number(from.at(-1)) % 2)}: Free on Ask`);
  }
});

test("a saved trace replays with or without the layout, and not once the clusters change", async () => {
  const bug = 'invariant "one": count c: L1 { c.state == Has } < 2';
  const { after } = await saved("hubs.coh", hubs(`layout ${PAIRS}`) + bug);
  expectOutcome(await after(), "reproduced");
  expectOutcome(await after([["layout function", "function"]]), "reproduced");
  expectOutcome(await after([["Hub(number(c) / 2)", "Hub(0)"]]), "blocked");
});

test.each([
  ["f(c: L1): int = 1", "f(c)", /give it a range/],
  ["f(n: int): bool = true", "f(1)", /takes ranges, enums/],
  ["f(s: set of L1): bool = true", "f({c})", /takes ranges, enums/],
  ["f(c: L1): bool = f(c)", "f(c)", /defined in terms of itself/],
  ["f(c: L1): bool { return f(c) }", "f(c)", /defined in terms of itself/],
  ["f(c: L1): bool = quiet", "f(c)", /can read 'quiet'/],
  ["f(c: L1): bool = c.state == On", "f(c)", /expected a record/],
])("layout function %s is refused", async (layout, call, message) => {
  const { errors } = await checkProtocol(lamps(2, `layout function ${layout}\n${using(call)}`));
  expect(errors[0].message).toMatch(message);
});

test("an entry that cannot be worked out fails in the start state", async () => {
  const text = lamps(3, `layout function f(c: L1): L1 = L1(number(c) + 1)\n${using("f(c)")}`);
  const result = await checkProtocol(text);
  expect(result.failure.kind, gist(result)).toBe("range");
  expect(result.failure.trace.steps).toEqual([]);
});
