import fc from "fast-check";
import { expect, test } from "vitest";
import { DirectSearch } from "../../src/program/direct/search.js";
import { dequeue, EMPTY_QUEUE, enqueue } from "../../src/program/memory/store-buffers/queue.js";
import { dice } from "../support/dice.js";
import { plainOutcomes } from "../support/plain-semantics.js";
import { checkerOf, fenceOf, finalsOf, reachOf, runs, setsOf } from "../support/programs.js";
import { randomProgram } from "../support/random-program.js";

test("a queue's summary can always follow the real queue", () => {
  const operations = fc.array(fc.option(fc.nat(2), { freq: 3 }), { maxLength: 40, size: "max" });
  const property = fc.property(operations, fc.integer({ min: 1, max: 3 }), (items, window) => {
    const real = [];
    let summaries = [EMPTY_QUEUE];
    for (const item of items) {
      if (item === null && real.shift() === undefined) continue;
      if (item !== null) real.push(item);
      const next = summaries.flatMap((each) =>
        item === null ? dequeue(each) : enqueue(each, item, window),
      );
      const fitting = next.filter(({ front }) => String(front) === String(real.slice(0, window)));
      summaries = [...new Map(fitting.map((each) => [JSON.stringify(each), each])).values()];
      expect(summaries).not.toEqual([]);
    }
  });
  fc.assert(property, runs(400));
});

test.each(["tso", "pso"])("%s never contradicts buffers of up to eight", async (model) => {
  const verdicts = new Set();
  const property = fc.asyncProperty(dice, async (d) => {
    const text = randomProgram(d, { endless: true, most: 5 });
    const checker = checkerOf(text, { model });
    const { program } = checker;
    const plain = plainOutcomes(program, model, 15_000, 8);
    fc.pre(plain !== undefined);
    // A failure has been played on the plain machine, and may need a longer buffer.
    const { verdict } = await reachOf(text, { model });
    if (plain.isUnsafe) expect(verdict, text).toBe("fail");
    verdicts.add(verdict);
    expect((await finalsOf(checker)).finals, text).toEqual(expect.arrayContaining(plain.finals));
    // Most failures need only a short buffer, so the summaries must also be tried by themselves.
    const cells = program.cells.map((_, cell) => cell);
    const allowed = plain.finals
      .slice(1)
      .map((line) => new Map(cells.map((cell) => [cell, BigInt(line.split(",")[cell])])));
    for (const [specification, isBad] of [
      [{}, plain.isUnsafe],
      [{ allowed }, plain.finals.length > 0],
    ]) {
      if (!isBad) continue;
      const search = new DirectSearch(program, checker.model, specification);
      const batches = search.reach([], { window: 1 + d.below(2) }, Infinity);
      let next = batches.next();
      while (!next.done) next = batches.next();
      expect(next.value.execution, text).toBeDefined();
    }
  });
  await fc.assert(property, { ...runs(24), endOnFailure: true });
  expect([...verdicts]).toEqual(expect.arrayContaining(["fail", "pass"]));
});

const endlessWriter = (between = "nop") => `forbidden * BAD data x = 0 : [0:1] f = 0 : [0:1]
process text L: write: x := 1;
  ${between}; write: f := 1; goto L
process text read: f = 1; read: x = 0; BAD: nop`;

test("an endless writer is proved safe, unless a bound is given", async () => {
  expect(await reachOf(endlessWriter(), { model: "tso" })).toMatchObject({ verdict: "pass" });
  expect(await reachOf(endlessWriter(), { model: "pso" })).toMatchObject({ verdict: "fail" });
  expect(await reachOf(endlessWriter("ssfence"), { model: "pso" })).toMatchObject({
    verdict: "pass",
  });
  expect(await reachOf(endlessWriter(), { model: "tso", buffer: 4 })).toMatchObject({
    verdict: "incomplete",
    limit: "buffer",
    buffer: 4,
  });
});

test("a fence set is exact although the buffer stays unbounded", async () => {
  const result = await fenceOf(endlessWriter().replace("nop; ", ""), { model: "pso" });
  expect(result.verdict).toBe("pass");
  expect(setsOf(result)).toEqual(["P0 ssfence 3"]);
});

test("a summary keeps the order of writes that come round again", async () => {
  // Memory never holds f = 1 and x = 0, which a mere set of pending writes would allow.
  const text = `forbidden * BAD data x = 0 : [0:1] f = 0 : [0:1]
    process text L: write: x := 1; write: f := 1; write: f := 0; write: x := 0; goto L
    process text locked { read: f = 1; read: x = 0 }; BAD: nop`;
  expect(await reachOf(text, { model: "tso" })).toMatchObject({ verdict: "pass" });
});

const pilingUp = (count) => `forbidden END END data x = 0 : [0:${count}] y = 0 : [0:1]
  process registers $i = 0 : [0:${count}] text
    while $i < ${count} do { $i := $i + 1; write: x := $i }; read: y = 0; END: nop
  process text write: y := 1; fence; read: x = 0; END: nop`;

test.each(["tso", "pso"])("%s finds a bug that needs twenty pending writes", async (model) => {
  expect(await reachOf(pilingUp(20), { model })).toMatchObject({ verdict: "fail", buffer: 32 });
  expect(await reachOf(pilingUp(20), { model, buffer: 19 })).toMatchObject({ limit: "buffer" });
  expect(await fenceOf(pilingUp(20), { model })).toMatchObject({ verdict: "pass" });
});

test("a final state that needs a long buffer is listed", async () => {
  const text = `forbidden * * data x = 0 : [0:9] y = 0 : [0:1]
    process registers $i = 0 : [0:9] $r = 0 : [0:1] text
      while $i < 9 do { $i := $i + 1; write: x := $i }; read: $r := y
    process registers $s = 0 : [0:9] text write: y := 1; fence; read: $s := x`;
  const checker = checkerOf(text, { model: "tso" });
  const { finals } = plainOutcomes(checker.program, "tso");
  expect(finals).toHaveLength(20);
  expect(await finalsOf(checker)).toEqual({ finals });
});

test("a bug beyond the largest bound is no pass", async () => {
  const text = pilingUp(300).replace("x := $i", "x := 1");
  expect(await reachOf(text, { model: "tso" })).toMatchObject({
    verdict: "incomplete",
    limit: "buffer",
    buffer: 256,
  });
});

test("a search pauses for its limits after few states, if their summaries are long", () => {
  const { program, model } = checkerOf(
    `forbidden BAD data x = 0 : [0:500] process registers $i = 0 : [0:500] text
      while $i < 500 do { $i := $i + 1; write: x := $i }; read: x = 0; BAD: nop`,
    { model: "tso" },
  );
  const first = new DirectSearch(program, model, {}).reach([], { window: 1 }, Infinity).next();
  expect(first.done).toBe(false);
  expect(first.value.states).toBeLessThan(5_000);
});
