import fc from "fast-check";
import { expect, test } from "vitest";
import { dice } from "../support/dice.js";
import { plainOutcomes } from "../support/plain-semantics.js";
import { checkerOf, finalsOf, reachOf, runs } from "../support/programs.js";
import { randomProgram } from "../support/random-program.js";

// A witness is played on a plain machine before `reach` gives it, so a failure here has one too.
test.each([
  ["sisd", 40],
  ["si", 15],
  ["tso", 30],
  ["pso", 30],
  ["sc", 15],
])("%s has the final and the forbidden states of its definition", async (model, share) => {
  const verdicts = new Set();
  const property = fc.asyncProperty(dice, async (d) => {
    const text = randomProgram(d, { loops: model !== "tso" && model !== "pso" });
    const checker = checkerOf(text, { model });
    const plain = plainOutcomes(checker.program, model, 20_000);
    fc.pre(plain !== undefined);
    expect(await finalsOf(checker), text).toEqual({ finals: plain.finals });
    const { verdict } = await reachOf(text, { model });
    expect(verdict, text).toBe(plain.isUnsafe ? "fail" : "pass");
    verdicts.add(verdict);
  });
  await fc.assert(property, { ...runs(share), endOnFailure: true });
  expect(verdicts.size).toBe(2);
});

const twoProcesses = (...texts) =>
  "forbidden BAD BAD data x = 0 : [0:2] y = 0 : [0:2]" +
  texts.map((text) => ` process registers $r = 0 : [0:2] text ${text}; BAD: nop`).join("");
// A read passes a write in the first, and a write passes a write in the second.
const STORE_BUFFERING = twoProcesses(
  "write: x := 1; read: $r := y",
  "write: y := 1; read: $r := x",
);
const CROSSED_WRITES = twoProcesses("write: x := 1; write: y := 2", "write: y := 1; write: x := 2");

test.each([
  ["sc", "tso", "pso"],
  ["sc", "si", "sisd"],
])("%s lies strictly within %s, and that within %s", async (...models) => {
  /** The models that allow more than the one before them; none may allow less. */
  async function weakerOn(text) {
    const weaker = [];
    let stronger;
    for (const model of models) {
      const { finals } = await finalsOf(checkerOf(text, { model }));
      expect(finals, text).toEqual(expect.arrayContaining(stronger ?? []));
      if (finals.length > stronger?.length) weaker.push(model);
      stronger = finals;
    }
    return weaker;
  }
  expect(await weakerOn(STORE_BUFFERING)).toEqual([models[1]]);
  expect(await weakerOn(CROSSED_WRITES)).toEqual([models[2]]);
  const property = fc.asyncProperty(dice, async (d) => {
    await weakerOn(randomProgram(d, { loops: models[1] === "si" }));
  });
  await fc.assert(property, { ...runs(60), endOnFailure: true });
});

test("a generous domain gives the results of a tight one", async () => {
  const property = fc.asyncProperty(dice, async (d) => {
    // Without sums or `*`, no value leaves the tight domain.
    const tight = randomProgram(d).replaceAll(" + 1", "").replaceAll("= * :", "= 1 :");
    const shifted = tight.replace(/\[0:\d\]/g, "[-70:1000000]");
    const [a, b] = [await finalsOf(checkerOf(tight)), await finalsOf(checkerOf(shifted))];
    expect(b, shifted).toEqual(a);
  });
  await fc.assert(property, { ...runs(15), endOnFailure: true });
});

test("a stale value is kept where a variable's values need several words", async () => {
  const program = (earlier) => `forbidden * BAD data x = 0 : [0:70] done = 0 : [0:1]
    process registers $i = 0 : [0:70] text
      while $i < 70 do { $i := $i + 1; syncwr: x := $i }; syncwr: done := 1
    process registers $r = 0 : [0:70] text
      read: done = 1; read: $r := x; assume: $r = 65; read: x = ${earlier}; BAD: nop`;
  const verdicts = await Promise.all(
    [65, 70, 64, 66].map(async (value) => (await reachOf(program(value))).verdict),
  );
  expect(verdicts).toEqual(["fail", "fail", "pass", "pass"]);
});

test("a process that spins on its own keeps no other waiting", async () => {
  const text =
    "forbidden * BAD data x = 0 : [0:1] process text L: nop; llfence; write: x := 1; goto L process text read: x = 1; BAD: nop";
  for (const model of ["sc", "sisd", "tso", "pso"])
    expect((await reachOf(text, { model })).verdict).toBe("fail");
});

test("the default buffer holds all the writes of a process with no loop", async () => {
  const writes = "write: x := 1; ".repeat(7);
  const text = `forbidden END END data x = 0 : [0:1] y = 0 : [0:1]
    process text ${writes} read: y = 0; END: nop process text write: y := 1; fence; read: x = 0; END: nop`;
  expect(await reachOf(text, { model: "pso" })).toMatchObject({ verdict: "fail", buffer: 7 });
});
