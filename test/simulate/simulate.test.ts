import fc from "fast-check";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { simulate } from "../../src/commands/simulate.js";
import { Reducer } from "../../src/explore/strategy/walks/reduce.js";
import * as library from "../../src/index.js";
import { TrafficMeter } from "../../src/protocol/play/traffic.js";
import { fenceline } from "../support/cli.js";
import { dice } from "../support/dice.js";
import { scratchFolder } from "../support/folder.js";
import { check, repeatable } from "../support/models.js";
import { randomModel } from "../support/random-model.js";

const SIXTEEN = { define: { TILES: 16 }, threads: 1 };

const walk = (text, options = {}) =>
  simulate({ text, name: "test.m" }, { threads: 1, steps: 5000, ...options });
const variant = (rows, options = {}) =>
  simulate(
    { text: `protocol p extends "msi"\n${rows}`, name: "p.coh" },
    { ...SIXTEEN, steps: 200_000, ...options },
  );
const lengthOf = ({ failure }) => failure.trace.steps.length;

test("on random models, a walk fails only where a search does, and finds most of its failures", async () => {
  const counts = { failing: 0, found: 0 };
  const agrees = async (random) => {
    const text = randomModel(random);
    const deadlock = random.pick(["stuttering", "stuck", "off"]);
    const searched = await check(text, { deadlock, symmetry: "off", maxStates: 2000 });
    const walked = await walk(text, { deadlock, steps: 2000 });
    if (searched.verdict === "incomplete") return;
    const fails = searched.verdict === "fail" && searched.failure.kind !== "cover";
    if (!fails)
      return void expect(walked.verdict, text).toBe(
        searched.verdict === "invalid" ? "invalid" : "pass",
      );
    counts.failing++;
    if (walked.verdict === "fail") counts.found++;
  };
  await fc.assert(fc.asyncProperty(dice, agrees), { endOnFailure: true });
  expect(counts.found).toBeGreaterThan(0.9 * counts.failing);
});

describe("each kind of failure is found, and shrunk to its shortest run", () => {
  const COUNTER = `var x: 0..9; noise: boolean; startstate x := 0; noise := false end;`;
  const UP = `rule "up" x < 5 ==> x := x + 1 end;`;
  const NOISE = `rule "noise" x < 5 ==> noise := !noise end;`;
  const BACK = `rule "back" x = 5 ==> x := 0 end;`;
  test.each([
    ["invariant", `${BACK} invariant x < 4`, 4],
    ["assertion", `${BACK} rule x = 3 ==> assert false end`, 4],
    ["error", `${BACK} rule 1 / (x - 2) > 9 ==> x := 0 end`, undefined],
    ["deadlock", "", 5],
    ["deadlock", `rule "stutter" x := x end`, 5],
    ["liveness", `rule "spin" x = 5 ==> noise := !noise end; liveness x = 0`, 1],
  ])("%s: %s", async (kind, rest, steps) => {
    const text = COUNTER + UP + NOISE + rest;
    const [walked, searched] = [await walk(text), await check(text)];
    expect(walked.failure.kind).toBe(steps ? kind : searched.failure.kind);
    expect(lengthOf(walked)).toBe(steps ?? lengthOf(searched));
  });

  test("a stutter is no deadlock where only being stuck counts", async () => {
    const text = `${COUNTER + UP} rule x := x end`;
    expect((await walk(text, { deadlock: "stuck" })).verdict).toBe("pass");
  });

  test("a start state that fails", async () => {
    const { failure } = await walk(
      `var x: 0..1; ruleset i: 0..2 do startstate x := i end end; rule x := 1 - x end`,
    );
    expect([failure.kind, failure.trace.steps]).toEqual(["range", []]);
  });
});

test("a goal that a walk is only unlikely to reach is no failure", async () => {
  const lock = `var x: 0..40; startstate x := 0 end; rule x < 40 ==> x := x + 1 end; rule x := 0 end; liveness x = 40`;
  expect(await walk(lock)).toMatchObject({
    verdict: "pass",
    warnings: [],
    drains: { undecided: 0 },
  });
});

test("a goal that cannot be judged among so many states gives a warning", async () => {
  const { verdict, warnings } = await walk(`var a: array [1..30] of boolean; startstate clear a end;
    ruleset i: 1..30 do rule a[i] := !a[i] end end; liveness false`);
  expect([verdict, warnings[0].message]).toEqual([
    "pass",
    expect.stringContaining("did not reach a liveness goal"),
  ]);
});

test("a lost goal is found however many actors the drain allows for", async () => {
  const text = `var x: 0..1; t: boolean; startstate x := 0; t := false end;
    ruleset i: 1..500 do rule x = 0 ==> x := 1 end end; rule t := !t end; liveness x = 0`;
  expect((await walk(text, { steps: 40_000 })).failure.kind).toBe("liveness");
});

test("walks that are too short to drain say that liveness was not tested", async () => {
  const text = `var x: 0..9; startstate x := 0 end; rule x := x % 9 + 1 end; liveness x = 0`;
  const { warnings } = await walk(text, { steps: 2 });
  expect(warnings[0].message).toContain("liveness was not tested");
});

test("a failure thousands of steps from the start is within reach", async () => {
  const text = `var x: 0..3000; startstate x := 0 end; rule x := x + 1 end; invariant x < 2500`;
  expect(lengthOf(await walk(text, { steps: 200_000 }))).toBe(2500);
});

test("a rule is outranked by one that a later turn of the same ruleset enables", async () => {
  const text = `var x: 0..3; startstate x := 0 end;
    ruleset i: 1..2 do rule 1 i = 2 ==> x := 1 - x end; rule 2 x := 3 end end; cover x = 3`;
  expect(await check(text)).toMatchObject({ states: 2, failure: { kind: "cover" } });
  expect((await walk(text)).rules[1].fired).toBe(0);
});

test("a walk that went past a failing guard has a trace even if a stop prevents shrinking", async () => {
  const shrinking = vi.spyOn(Reducer.prototype, "run").mockImplementation(function* () {});
  onTestFinished(() => shrinking.mockRestore());
  const { failure } = await walk(`type E: 0..99; var m: multiset [100] of E; x: 0..40;
    startstate x := 0; for e: E do multisetadd(e, m) end end;
    choose i: m do rule 1 / ((x - 10) * 1000 + m[i] - 77) < 99 ==> x := x + 1 end end;
    invariant x < 12`);
  expect([failure.kind, failure.trace.steps.length]).toEqual(["error", 10]);
});

test("with steps, the time also limits the sharing patterns", async () => {
  const endless = vi.spyOn(TrafficMeter.prototype, "measure").mockImplementation(function* () {
    for (;;) yield;
  });
  onTestFinished(() => endless.mockRestore());
  const options = { threads: 1, steps: 1, timeout: 1, pattern: ["private"] };
  expect(await simulate("msi", options)).toMatchObject({ verdict: "incomplete", limit: "time" });
});

describe("an interrupt is heard", () => {
  const interrupted = (text, steps) => {
    const controller = new AbortController();
    return walk(text, { steps, signal: controller.signal, onProgress: () => controller.abort() });
  };

  test("after a few steps, if each is slow", async () => {
    const text = `var y: 0..6; startstate y := 0 end;
      rule for i: 0..6000 do for j: 0..6000 do y := (y + i + j) % 7 end end end; rule y := 6 - y end`;
    const { limit, rules } = await interrupted(text, 1000);
    expect(limit).toBe("interrupt");
    expect(rules[0].fired).toBeLessThan(16);
  });

  test("in a long look for a deadlock, which then gives no pass", async () => {
    const text = `var x: 0..1; startstate x := 0 end; ruleset i: 1..100000 do rule x := x end end`;
    expect(await interrupted(text, 1)).toMatchObject({ verdict: "incomplete", steps: 1 });
  });
});

test("a model with nothing to do says so, and one with no start is refused", async () => {
  const idle = await walk(`var x: 0..1; startstate x := 0 end; rule false ==> x := 1 end`, {
    deadlock: "off",
  });
  expect(idle.warnings[0].message).toContain("no rule was ever enabled");
  const none = await walk(`var x: 0..1; startstate x := 0 end; rule x := 1 - x end; assume false`);
  expect(none.errors[0].message).toContain("no start state");
});

describe("on 16 tiles", () => {
  test("a bug that needs eight sharers is found, and only nine caches take part", async () => {
    const result = await simulate("msi/narrow-ack-field", {
      ...SIXTEEN,
      steps: 200_000,
    });
    const caches = result.failure.trace.steps.flatMap(({ rule }) => /^L1_\d+/.exec(rule) ?? []);
    expect(new Set(caches).size).toBe(9);
    expect(lengthOf(result)).toBeLessThan(30);
  });

  test.each([
    ["a lost ack", "cache L1 { S on Inv -> I }", "deadlock"],
    [
      "a request that goes round for ever",
      "cache L1 { IS on Data { send GetS to home } }",
      "progress",
    ],
  ])("%s is found by draining", async (_, rows, name) => {
    const result = await variant(rows, {
      skip: name === "progress" ? ["deadlock", "unhandled-message"] : [],
    });
    expect(result.failure.name).toBe(name);
    expect(lengthOf(result)).toBeLessThan(10);
  });

  test("cores that never store give a warning", async () => {
    const { warnings } = await variant("cores { only Store if false }", { steps: 5000 });
    expect(warnings.map(({ message }) => message).join()).toContain(
      "no store or atomic ever finishes",
    );
  });

  test("if no access ever finishes, that is a missed cover", async () => {
    const idle = "cores { only Store if false\n only Load if false }";
    const missed = async (rows) =>
      (await variant(rows, { steps: 5000 })).properties.filter(({ name }) => /finishes/.test(name));
    expect(await missed(idle)).toMatchObject([{ kind: "cover", holds: null }]);
    expect(await missed("")).toEqual([]);
  });

  test("--deadlock off holds for the sharing patterns too", async () => {
    const options = { define: { TILES: 4 }, steps: 1, pattern: ["private"], deadlock: "off" };
    expect((await variant("", options)).traffic.protocols[0].skipped).toContain("deadlock");
  });

  test("a pass takes exactly its steps, and claims nothing", async () => {
    const result = await library.simulate("msi", { ...SIXTEEN, steps: 50_001, seed: 0 });
    expect(result).toMatchObject({ verdict: "pass", complete: false, steps: 50_001, seed: 0 });
    expect(result.rules.reduce((sum, { fired }) => sum + fired, 0)).toBe(50_001);
    const judged = result.properties.filter(({ holds }) => holds !== null);
    expect(new Set(judged.map(({ kind }) => kind))).toEqual(new Set(["cover"]));
    expect(result.lastNewAt).toBeGreaterThan(0);
  });

  test.each(["msi", "mesi/stale-put"])(
    "%s gives the same result on any number of threads",
    async (name) => {
      const run = (threads, seed = 1) =>
        simulate(name, { ...SIXTEEN, steps: 700_000, threads, seed });
      const [alone, shared] = [await run(1), await run(3)];
      expect(shared.resources.threads).toBe(3);
      expect(repeatable(shared)).toEqual(repeatable(alone));
      expect((await run(2, 2 ** 32 + 1)).rules).not.toEqual(alone.rules);
    },
  );
});

test("time is a budget without steps, and a limit with them", async () => {
  const options = { threads: 1, timeout: 1 };
  const text = `var x: boolean; startstate x := true end; rule x := !x end`;
  expect((await walk(text, { ...options, steps: undefined })).verdict).toBe("pass");
  expect(await walk(text, { ...options, steps: 1e12 })).toMatchObject({
    verdict: "incomplete",
    limit: "time",
  });
  expect(await walk(text, { signal: AbortSignal.abort() })).toMatchObject({
    verdict: "incomplete",
    limit: "interrupt",
  });
});

describe("the command", () => {
  test("refuses a sweep", () => {
    const { status, stderr } = fenceline(["simulate", "msi", "-D", "TILES=2..3"]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("only 'verify' takes a range")]);
  });

  test("never reads as a proof", () => {
    const { status, stdout } = fenceline(["simulate", "msi", "--steps", "20"]);
    expect([status, stdout]).toEqual([0, expect.stringContaining("no proof")]);
    expect(stdout).toMatch(/missed +cover "a write-back comes too late"[^]*These never fired/);
    expect(stdout).not.toContain("holds");
  });

  test("adds the figures of compare for a sharing pattern", () => {
    const json = (...args) =>
      JSON.parse(fenceline([...args, "msi", "--pattern", "private", "--json"]).stdout);
    expect(json("simulate", "--steps", "10").traffic).toEqual(json("compare"));
  });

  test("does not deny a failure that only a sharing pattern has met", () => {
    const cwd = scratchFolder();
    writeFileSync(join(cwd, "a.coh"), `protocol a extends "msi"\ncache L1 { S on Inv -> I }`);
    const flags = ["--steps", "1", "--pattern", "migratory", "--trace", "t.json"];
    const { status, stdout } = fenceline(["simulate", "a.coh", "-D", "TILES=4", ...flags], { cwd });
    expect([status, stdout]).toEqual([1, expect.stringContaining("cannot be saved as a trace")]);
  });

  test("saves a trace that replays, and a chart without the idle caches", () => {
    const cwd = scratchFolder();
    const args = ["msi/lost-write-back", "-D", "TILES=16", "--steps", "100000", "--json"];
    const run = (...more) => JSON.parse(fenceline(["simulate", ...args, ...more], { cwd }).stdout);
    const { failure } = run("--trace", "t.json", "--html", "p.html");
    expect(failure).toEqual(run().failure);
    expect(fenceline(["replay", "t.json"], { cwd }).status).toBe(0);
    expect(fenceline(["replay", "t.json", "msi", "--expect", "fixed"], { cwd }).status).toBe(0);
    const busy = new Set(failure.trace.steps.flatMap(({ rule }) => /^L1_\d+/.exec(rule) ?? []));
    const heads = readFileSync(join(cwd, "p.html"), "utf8").match(/<g class="head"/g);
    expect(heads).toHaveLength(busy.size);
  });

  test("test simulates the configurations and expectations that say so", () => {
    const cwd = scratchFolder();
    writeFileSync(
      join(cwd, "a.coh"),
      `protocol a extends "msi/lost-write-back"
      config large simulate steps 50000 seed 3 { TILES = 16 }
      expect fail data-value in large`,
    );
    writeFileSync(
      join(cwd, "b.coh"),
      `protocol b extends "msi"
      config large simulate steps 1000 { TILES = 16 }
      cover "impossible" in large: all c: L1 { c.state == M }`,
    );
    writeFileSync(
      join(cwd, "c.m"),
      `-- fenceline: expect pass simulate steps 9 -D N=1000
      -- fenceline: expect fail invariant simulate seed 2 -D N=5
      const N: 5; var x: 0..N; startstate x := 0 end; rule x := x + 1 end; invariant x < N`,
    );
    const checksOf = (...args) =>
      JSON.parse(fenceline(["test", ...args, "--json"], { cwd }).stdout).checks.map(
        ({ status, command }) => `${status}: ${command.join(" ")}`,
      );
    expect(checksOf("a.coh", "b.coh", "--config", "large")).toEqual([
      "pass: simulate a.coh --config large --steps 50000 --seed 3",
      "fail: simulate b.coh --config large --steps 1000 --seed 1",
    ]);
    expect(checksOf("c.m")).toEqual([
      "pass: simulate c.m -D N=1000 --steps 9 --seed 1",
      "pass: simulate c.m -D N=5 --steps 1000000 --seed 2",
    ]);
  });
});
