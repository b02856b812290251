// The lowered model must not grow exponentially with the text of a protocol.

import { expect, test } from "vitest";
import { loadProtocol } from "../../src/commands/inputs/models.js";
import { modelCode, walkThroughCalls } from "../../src/core/walk.js";
import { checkProtocol as runChecker } from "../../src/protocol/check/protocol.js";
import { lowerProtocol } from "../../src/protocol/lower/protocol.js";
import { checkProtocol, gist, LENDING } from "../support/protocols.js";

// `Probe`'s variables keep an expression from being folded away.
const BASE = `${LENDING} type Small = 0..7
  controller Probe {
    var yes: bool = true  var one: Small = 1  var unset: Small?  var few: set of Small = {1, 2, 5}
    var grid: array [Small] of array [Small] of Small = [a: Small => [b: Small => (a + 1) % 8]]
    var row: array [0..299] of bool
  }`;

const times = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");
const nested = (depth, wrap, core) => (depth === 0 ? core : wrap(nested(depth - 1, wrap, core)));

function sizeOf(text) {
  const { model } = lowerProtocol(runChecker(loadProtocol({ text, name: "test.coh" }, "")));
  let size = 0;
  walkThroughCalls(modelCode(model), () => size++);
  return size;
}

const doubling = (signature, first, next) =>
  `function f0${signature} = ${first}
  ${times(30, (at) => `function f${at + 1}${signature} = ${next(`f${at}`)}`)}`;

test.each([
  [
    "an argument that is used twice",
    "function d(x: bool): bool = x && (x || quiet)",
    nested(18, (x) => `d(${x})`, "Probe.yes"),
  ],
  [
    "a number that is used twice",
    "function d(x: int): int = x + x",
    `${nested(18, (x) => `d(${x})`, "Probe.one")} == ${2 ** 18}`,
  ],
  [
    "an argument that is used twice, but not always",
    "function d(x: int): int = Probe.yes ? x + x : 0",
    `${nested(18, (x) => `d(${x})`, "Probe.one")} == ${2 ** 18}`,
  ],
  ["built-in functions", "", `${nested(18, (x) => `max(${x}, Probe.one)`, "0")} == 1`],
  [
    "an index that is used twice",
    "function d(x: Small): Small = Probe.grid[x][x]",
    `${nested(18, (x) => `d(${x})`, "Probe.one")} == ${19 % 8}`,
  ],
  [
    "functions that call another twice",
    doubling("(x: Small): int", "x", (f) => `${f}(x) + ${f}(x)`),
    `f30(Probe.one) == ${2 ** 30}`,
  ],
  [
    "constants that are folded through such functions",
    doubling("(x: Small): int", "x", (f) => `${f}(x) + ${f}(7 - x)`),
    `f30(1) == ${7 * 2 ** 29}`,
  ],
  [
    "a set that is used twice",
    "function d(s: set of Small): set of Small = s & (s + 3)",
    `${nested(18, (x) => `d(${x})`, "Probe.few")} == {1, 2, 5}`,
  ],
  [
    "sets that are defined by each other",
    "",
    `${nested(20, (x) => `{n: Small if n in ${x}}`, "Probe.few")} == {1, 2, 5}`,
  ],
  [
    "arrays that are indexed at once",
    "",
    `${nested(20, (x) => `[n: Small => ${x}][Probe.one]`, "n + Probe.one")} == 2`,
  ],
  ["nested sums", "", "sum a: L1, b: L1, c: L1, d: L1 { Probe.one } == 16"],
  ["sums with negative terms", "", "sum a: L1, b in Probe.few { Probe.one - b } == -10"],
  ["a long chain", "", times(300, (at) => `!Probe.row[${at}] &&`) + " true"],
  [
    "a large argument that would fail if it were used",
    `function d(x: int): int = x + x
    function guarded(x: int): bool = Probe.unset == none || x + x > 0`,
    `guarded(${nested(12, (x) => `d(${x})`, "Probe.unset")})`,
  ],
])("%s", async (_, declarations, truth) => {
  const holding = (condition) => `${BASE}\n${declarations}\ninvariant "it": ${condition}`;
  expect(sizeOf(holding(truth))).toBeLessThan(40_000);
  expect(gist(await checkProtocol(holding(truth)))).toBe("pass");
  expect(gist(await checkProtocol(holding(`!(${truth})`)))).toBe("it");
});

test("of many conditional rows the first that applies is taken, and their code grows linearly", async () => {
  const counter = (rows) => `${LENDING} common controller Counter {
    stable Even, Odd  var n: 0..${rows}  event Tick
    ${times(rows, (at) => `${at % 2 ? "Odd" : "Even, Odd"} on Tick if n <= ${at} -> ${at % 2 ? "Even" : "Odd"} { assert "first": n == ${at}; n += 1 }`)}
  }`;
  const [{ states: alone }, counting] = [
    await checkProtocol(LENDING),
    await checkProtocol(counter(80), { skip: ["progress"] }),
  ];
  expect([gist(counting), counting.states]).toEqual(["pass", 81 * alone]);
  expect(sizeOf(counter(800))).toBeLessThan(2.2 * sizeOf(counter(400)));
});

test("actions that would be too large when written out are refused at a place", async () => {
  const { errors } = await checkProtocol(`${LENDING} controller Probe {
    var one: 0..1  event Go
    function d(x: int): int = x * x
    action a0() { one = ${nested(8, (x) => `d(${x})`, "one")} }
    ${times(15, (at) => `action a${at + 1}() { a${at}() a${at}() }`)}
    on Go { a15() }
  }`);
  expect(errors).toMatchObject([
    { message: expect.stringContaining("too large"), line: expect.any(Number) },
  ]);
});
