import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadProgram } from "../../src/commands/inputs/programs.js";
import { PROGRAM_REPLAYER } from "../../src/commands/languages/program-replayer.js";
import { WitnessAnalysis } from "../../src/fence/analysis.js";
import { candidatesOf } from "../../src/fence/positions.js";
import { spellableKinds, writeProgram } from "../../src/program/formats/index.js";
import { dice } from "../support/dice.js";
import { plainOutcomes } from "../support/plain-semantics.js";
import { checkerOf, fenceOf, reachOf, runs } from "../support/programs.js";
import { randomProgram } from "../support/random-program.js";

const replayOn = (text, recording) =>
  PROGRAM_REPLAYER.replay({
    recording,
    sources: [loadProgram({ text })],
    define: {},
    limits: { threads: 1 },
  });

const MP = `forbidden * BAD data x = 0 : [0:1] y = 0 : [0:1]
  process text write: x := 1; ssfence; write: y := 1
  process registers $r = 0 : [0:1] text read: y = 1; read: $r := x; if $r = 0 then BAD: nop`;

test.each([
  ["comments and a new variable", ["data", "/* hm */\ndata w = 0 : [0:1]"], "reproduced"],
  ["a fence that does not help", ["read: $r", "ssfence; read: $r"], "reproduced"],
  ["a fence in the wrong place", ["read: y", "llfence; read: y"], "reproduced"],
  ["a syncwr that does not help", ["write: y", "syncwr: y"], "reproduced"],
  ["a syncwr that only changes the timing", ["write: x", "syncwr: x"], "reproduced"],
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
  expect((await replayOn(MP.replace(from, to), recording)).outcome).toBe(outcome);
});

test("every witness replays, and none survives the fences that were found for it", async () => {
  const property = fc.asyncProperty(dice, async (d) => {
    const [text, model] = [randomProgram(d), d.pick(["sisd", "sisd", "si", "tso", "pso", "sc"])];
    const { recording } = await reachOf(text, { model, record: true });
    fc.pre(recording !== undefined);
    expect((await replayOn(text, recording)).outcome, text).toBe("reproduced");
    const { fenced } = await fenceOf(text, { model, write: true, maxSolutions: 1 });
    if (fenced)
      expect(["blocked", "clean"], fenced).toContain((await replayOn(fenced, recording)).outcome);
  });
  await fc.assert(property, { ...runs(40), endOnFailure: true });
});

test("a run is gone although another one has the same failure", async () => {
  const text = (fence) => `forbidden * BAD data x = 0 : [0:1] y = 0 : [0:1]
    process text syncwr: x := 1; syncwr: y := 1
    process registers $f = 0 : [0:1] $r = 0 : [0:1] text read: $f := y;
    if $f = 1 then { ${fence} read: $r := x } else { read: y = 1; nop; nop; nop; read: x = 0 };
    if $r = 0 then BAD: nop`;
  const { recording } = await reachOf(text(""), { record: true });
  expect((await reachOf(text("llfence;"))).verdict).toBe("fail");
  expect((await replayOn(text("llfence;"), recording)).outcome).toBe("blocked");
});

/** Every write has a value of its own and every read a register, so these say what was read from. */
function straightProgram(d) {
  let [writes, reads] = [0, 0];
  const access = (x, isWrite) =>
    isWrite ? { x, value: ++writes } : { x, register: `$r${reads++}` };
  return ["xy", "yx"].map(([own, other]) => {
    const accesses = [access(own, d.chance(70)), access(other, d.chance(35))];
    if (d.chance(30)) accesses.splice(d.below(3), 0, access(d.pick(["x", "y"]), d.chance(50)));
    return accesses;
  });
}

function textOf(processes, condition, d) {
  const statement = ({ x, value, register }) => {
    const fence = d?.chance(45) ? `${d.pick(["fence", "fence", "ssfence", "llfence"])}; ` : "";
    const sync = d?.chance(30) ? (register ? "syncrd: " : "syncwr: ") : "";
    return `${fence}${sync}${register ? `${register} := ${x}` : `${x} := ${value}`};`;
  };
  const bodies = processes.map((accesses, at) => {
    const registers = accesses.flatMap(({ register }) => register ?? []).join(" ");
    return `process P${at} registers ${registers} begin ${accesses.map(statement).join(" ")} end`;
  });
  return `domain [0:6] data x = 0 y = 0\n${bodies.join("\n")}\nforbidden final ${condition}`;
}

test("a run is gone exactly if the plain semantics has none that reads the same", async () => {
  const property = fc.asyncProperty(dice, async (d) => {
    const [processes, model] = [straightProgram(d), d.pick(["sisd", "sisd", "si", "tso", "pso"])];
    const finalsOf = (text, under = model) => plainOutcomes(checkerOf(text).program, under).finals;
    const bare = textOf(processes, "true");
    const [all, sequential] = [finalsOf(bare), finalsOf(bare, "sc")];
    const weak = all.filter((state) => !sequential.includes(state));
    fc.pre(weak.length > 0);
    const chosen = d.pick(weak);
    const { cells } = checkerOf(bare).program;
    const condition = chosen
      .split(",")
      .map((value, cell) => `${cells[cell].name} = ${value}`)
      .join(" && ");
    const { recording } = await reachOf(textOf(processes, condition), { model, record: true });
    const edited = textOf(processes, condition, d);
    const { outcome } = await replayOn(edited, recording);
    const expected = finalsOf(edited).includes(chosen) ? ["reproduced"] : ["blocked", "clean"];
    expect(expected, `${model}\n${edited}`).toContain(outcome);
  });
  await fc.assert(property, { ...runs(30), endOnFailure: true });
});

/** Puts in each single fence that, by the witness analysis, does not prevent the saved run. */
async function expectToSurviveIdleFences(text, model, wanted) {
  const { recording } = await reachOf(text, { model, record: true });
  if (!recording) return 0;
  const checker = checkerOf(text, { model });
  const { program } = checker;
  const kinds = spellableKinds(program).filter((kind) => wanted.includes(kind));
  const costs = { kinds: Object.fromEntries(kinds.map((kind) => [kind, 1])), positions: [] };
  const fences = candidatesOf(program, costs, "state");
  const { execution } = await checker.reach({});
  const analysis = new WitnessAnalysis(program, checker.model, execution, fences);
  const idle = fences.filter((_, at) => analysis.requirement([at]));
  for (const fence of idle) {
    const edited = writeProgram(program, [fence]);
    expect((await replayOn(edited, recording)).outcome, `${model}\n${edited}`).toBe("reproduced");
  }
  return idle.length;
}

test.each([
  "algorithms/dekker.sisd",
  "algorithms/clh.rmm",
  "algorithms/dclocking.sisd",
  "shapes/MP.litmus",
  "shapes/WRC.litmus",
])("no syncwr that is beside the point counts as a fix of %s", async (file) => {
  const text = readFileSync(`litmus/${file}`, "utf8");
  expect(await expectToSurviveIdleFences(text, "sisd", ["syncwr"])).toBeGreaterThan(0);
});

test("nor does any such fence, in programs with branches and loops", async () => {
  const property = fc.asyncProperty(dice, async (d) => {
    const [text, model] = [randomProgram(d), d.pick(["sisd", "sisd", "si", "tso", "pso"])];
    await expectToSurviveIdleFences(text, model, ["syncwr", "syncrd", "locked", "fence"]);
  });
  await fc.assert(property, { ...runs(30), endOnFailure: true });
});
