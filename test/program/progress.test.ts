import fc from "fast-check";
import { expect, test } from "vitest";
import { alwaysEnding, withoutProperties } from "../../src/program/check/progress.js";
import { witnessOf } from "../../src/program/run/witness.js";
import { dice } from "../support/dice.js";
import { plainStates } from "../support/plain-semantics.js";
import { checkerOf, fenceOf, reachOf, runs, setsOf } from "../support/programs.js";
import { randomProgram } from "../support/random-program.js";

/** Whether the process can reach its end from each of the states, by a backward closure. */
function canAlwaysEnd(states, { processes }, p) {
  const before = new Map(states.map((state) => [state, []]));
  for (const state of states) for (const next of state.next) before.get(next).push(state);
  const able = new Set(states.filter(({ counters }) => counters[p] === processes[p].end));
  for (const state of able) for (const earlier of before.get(state)) able.add(earlier);
  return able.size === states.length;
}

/** Each process publishes, looks at the other, and then waits for `w` if it saw some values. */
function randomSleepers(d) {
  const body = (own, other) => {
    const steps = [
      `write: ${own} := 1`,
      ...d.list(0, 1, () => d.pick(["fence", "ssfence", "llfence", `write: ${other} := 1`])),
      `read: $a := ${other}`,
      d.pick([
        `if $a = ${d.below(2)} then write: w := 1`,
        `if $a = 0 then read: w = 1 else write: w := 1`,
        `if $a = 0 then { while $a = 0 do read: $a := w } else write: w := 1`,
        `if $a = 1 then { read: $a := ${own}; assume: $a = 1 }`,
      ]),
    ];
    return `process registers $a = 0 : [0:1] text ${steps.join("; ")}`;
  };
  const bodies = [body("x", "y"), body("y", "x")];
  if (d.chance(15)) bodies.push(bodies[0]);
  const row = bodies.map(() => "*").join(" ");
  return `forbidden ${row} data x = 0 : [0:1] y = 0 : [0:1] w = 0 : [0:1] ${bodies.join("\n")}`;
}

test.each(["tso", "pso", "sisd"])(
  "the hangs under %s are those of its definition",
  async (model) => {
    const verdicts = new Set();
    const property = fc.asyncProperty(dice, async (d) => {
      const text = d.chance(75) ? randomSleepers(d) : randomProgram(d, { loops: model === "sisd" });
      const checker = checkerOf(text, { model });
      const program = withoutProperties(checker.program);
      const [sequential, weak] = ["sc", model].map((each) => plainStates(program, each, 8000));
      fc.pre(weak !== undefined);
      const ending = [...program.processes.keys()].filter((p) =>
        canAlwaysEnd(sequential, program, p),
      );
      expect(await alwaysEnding(program, checker.searcher), text).toEqual({ ending });
      const starts = weak.filter(({ isSettled }) => isSettled);
      const onward = plainStates(program, "sc", Infinity, { starts });
      const hangs = ending.some((p) => !canAlwaysEnd(onward, program, p));
      const { execution, limit } = await checker.reach({ ending }, program);
      expect([Boolean(execution), limit], text).toEqual([hangs, undefined]);
      // A state from which even the weak model has no way to the end is certainly a hang.
      if (!hangs) expect(ending.every((p) => canAlwaysEnd(weak, program, p))).toBe(true);
      else witnessOf(program, checker.model, execution, { ending });
      verdicts.add(hangs);
    });
    await fc.assert(property, { ...runs(model === "sisd" ? 40 : 60), endOnFailure: true });
    expect(verdicts.size).toBe(2);
  },
);

const LOST_WAKE_UP = `C wake
{}
P0(int *sleeping, int *work, int *wake) {
  WRITE_ONCE(*sleeping, 1);
  if (!READ_ONCE(*work)) while (!READ_ONCE(*wake)) { }
  int done = 1;
}
P1(int *sleeping, int *work, int *wake) {
  WRITE_ONCE(*work, 1);
  if (READ_ONCE(*sleeping)) WRITE_ONCE(*wake, 1);
}
forall (0:done=1)`;
const PROGRESS = { model: "tso", spec: "progress" };

test("a lost wake-up is a failure, and needs the fences of store buffering", async () => {
  expect((await reachOf(LOST_WAKE_UP, PROGRESS)).failure).toMatchObject({
    kind: "liveness",
    name: "P0 never ends",
    location: { line: 5 },
  });
  const result = await fenceOf(LOST_WAKE_UP, { ...PROGRESS, write: true, explain: true });
  expect(setsOf(result)).toEqual(["P0 fence 5, P1 fence 10"]);
  expect(await fenceOf(result.fenced, { model: "tso" })).toMatchObject({ cost: 0, warnings: [] });
});

test("without the flag, fence warns of the hang", async () => {
  const { cost, warnings } = await fenceOf(LOST_WAKE_UP, { model: "tso" });
  expect(cost).toBe(0);
  expect(warnings).toMatchObject([{ line: 5, message: expect.stringMatching(/--spec progress/) }]);
});

test("the program's own properties still count, and a violated forall says so", async () => {
  const { failure } = await reachOf(LOST_WAKE_UP.replace("done=1)", "done=2)"), {
    model: "sc",
    spec: "progress",
  });
  expect(failure.message).toBe("a final state violates 'forall (0:done=2)'");
});

test("a process that hangs under SC is left out, and with no other there is nothing to check", async () => {
  const text = LOST_WAKE_UP.replace("WRITE_ONCE(*wake, 1)", "WRITE_ONCE(*wake, 0)");
  expect(await reachOf(text, PROGRESS)).toMatchObject({
    verdict: "pass",
    warnings: [{ message: "P0 can hang even under SC, so its progress is not checked" }],
  });
  const endless = "forbidden BAD process text L: nop; goto L; BAD: nop";
  expect((await reachOf(endless, PROGRESS)).errors[0].message).toMatch(/can always end/);
});

const sleeper = (wait, wake) => `C wake
{}
atomic_int sleeping, work, wake = 1;
P0() { atomic_store(&sleeping, 1); smp_mb(); if (!work) ${wait}; }
P1() { atomic_store(&work, 1); smp_mb(); if (sleeping) ${wake}; assert(work); }`;

test("a wait for a lock is a hang too, which fence warns of and --relax avoids", async () => {
  const text = sleeper("spin_lock(&wake)", "spin_unlock(&wake)");
  const { relaxed } = await fenceOf(text, { model: "tso", relax: true });
  expect(relaxed.map(({ fate }) => fate)).toEqual(["kept", "removed", "kept", "removed"]);
  const plain = text.replace(/atomic_store\(&(\w+), 1\); smp_mb\(\)/g, "$1 = 1");
  const { warnings } = await fenceOf(plain, { model: "tso" });
  expect(warnings).toMatchObject([{ line: 4, message: expect.stringContaining("for ever") }]);
});

test("a process with no end is named as unchecked", async () => {
  const text = sleeper("while (wake) {} again: goto again", "wake = 0");
  expect((await reachOf(text, PROGRESS)).warnings).toContainEqual(
    expect.objectContaining({ message: "P0 has no end, so its progress is not checked" }),
  );
});
