import fc from "fast-check";
import { expect, test } from "vitest";
import { PlainMachine } from "../../src/program/run/machine.js";
import { replayRun } from "../../src/program/run/replay.js";
import { dice } from "../support/dice.js";
import { checkerOf, fenceOf, reachOf, runs } from "../support/programs.js";
import { randomProgram } from "../support/random-program.js";

function replayOn(text, recording) {
  const { program, model } = checkerOf(text, recording.settings);
  return replayRun(new PlainMachine(program, model), recording, {});
}

const MP = `forbidden * BAD data x = 0 : [0:1] y = 0 : [0:1]
  process text write: x := 1; ssfence; write: y := 1
  process registers $r = 0 : [0:1] text read: y = 1; read: $r := x; if $r = 0 then BAD: nop`;

test.each([
  ["comments and a new variable", ["data", "/* hm */\ndata w = 0 : [0:1]"], "reproduced"],
  ["a fence that does not help", ["read: $r", "ssfence; read: $r"], "reproduced"],
  ["a fence in the wrong place", ["read: y", "llfence; read: y"], "reproduced"],
  ["a syncwr that does not help", ["write: y", "syncwr: y"], "reproduced"],
  ["a new assignment", ["read: $r", "$r := 1; read: $r"], "reproduced"],
  ["a new test", ["read: $r", "if $r = 1 then fence; read: $r"], "reproduced"],
  [
    "a new write before a fence",
    [/data([^]*)ssfence/, "data w = 0 : [0:1] $1 write: w := 1; ssfence"],
    "reproduced",
  ],
  ["a new step before the label", ["BAD: nop", "{ $r := 1; BAD: nop }"], "reproduced"],
  ["a wait that never ends", ["read: $r", "assume: $r = 1; read: $r"], "blocked"],
  ["the right fence", ["read: $r", "llfence; read: $r"], "blocked"],
  ["a synchronised read", ["read: $r", "syncrd: $r"], "blocked"],
  ["the label moved on", ["BAD: nop", "{ assume: false; BAD: nop }"], "clean"],
  ["a renamed variable", [/\bx\b/g, "data0"], "stale"],
  ["a renamed label", [/BAD/g, "WRONG"], "stale"],
  ["a fence taken away", ["ssfence;", ""], "stale"],
  ["a further property", ["* BAD", "* BAD; * *"], "reproduced"],
])("after %s", async (_, [from, to], outcome) => {
  const { recording } = await reachOf(MP, { record: true });
  expect(replayOn(MP.replace(from, to), recording).outcome).toBe(outcome);
});

test("every witness replays, and none survives the fences that were found for it", async () => {
  const property = fc.asyncProperty(dice, async (d) => {
    const [text, model] = [randomProgram(d), d.pick(["sisd", "sisd", "si", "tso", "pso", "sc"])];
    const { recording } = await reachOf(text, { model, record: true });
    fc.pre(recording !== undefined);
    expect(replayOn(text, recording).outcome, text).toBe("reproduced");
    const { fenced } = await fenceOf(text, { model, write: true, maxSolutions: 1 });
    if (fenced) expect(["blocked", "clean"], fenced).toContain(replayOn(fenced, recording).outcome);
  });
  await fc.assert(property, { ...runs(40), endOnFailure: true });
});
