// Responses through the whole engine, on random models with two scalarsets.

import fc from "fast-check";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { checkSubject } from "../../src/check/check.js";
import { truth } from "../../src/core/expressions.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { soundSymmetry } from "../../src/core/symmetry.js";
import { search } from "../../src/explore/search.js";
import { host } from "../../src/host/current.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { Permuter } from "../../src/kernel/permuter.js";
import { PLAIN_NARRATOR } from "../../src/trace/narrator.js";
import { dice } from "../support/dice.js";
import { lower } from "../support/models.js";
import { starves } from "../support/plain-fairness.js";

/** Murphi has no fairness, so the two invariants stand for a response's parts. */
const randomModel = dice.map((roll) => {
  const kinds = roll.list(3, 6, () => roll.pick(["a", "a", "b"]));
  const test = (kind) =>
    roll.pick([
      ...[`${kind}[i] = ${roll.below(3)}`, `${kind}[i] != ${roll.below(3)}`, "turn", "true"],
      ...(kind === "a" ? ["owner = i", "owner != i"] : []),
    ]);
  const effect = (kind) =>
    roll.pick([
      `${kind}[i] := (${kind}[i] + 1) % 3`,
      `${kind}[i] := ${roll.below(3)}; turn := !turn`,
      `${kind}[i] := ${roll.below(3)}; unread := turn`,
      `for j: ${kind.toUpperCase()} do ${kind}[j] := j = i ? 1 : 0 end`,
      ...(kind === "a" ? ["a[owner] := a[i]; owner := i"] : []),
    ]);
  const watched = roll.pick(["i: A", "i: A", "i: B", "i: A; k: B", undefined]);
  const condition = () =>
    ({
      "i: A": roll.pick([`a[i] = ${roll.below(3)}`, "owner = i"]),
      "i: B": `b[i] = ${roll.below(3)}`,
      "i: A; k: B": `a[i] = b[k]`.replace("=", roll.pick(["=", "!=", "<"])),
    })[watched] ?? `exists i: A do a[i] = ${roll.below(3)} end | ${roll.pick(["turn", "false"])}`;
  const response = `invariant "p" ${condition()}; invariant "q" ${condition()};`;
  const text = `
    type A: scalarset(${roll.between(2, 3)}); B: scalarset(2);
    var a: array [A] of 0..2; b: array [B] of 0..2; turn, unread: boolean; owner: A;
    ruleset first: A do startstate begin clear a; clear b; turn := false; unread := false; owner := first end end;
    ${kinds.map((kind) => `ruleset i: ${kind.toUpperCase()} do rule ${test(kind)} ==> begin ${effect(kind)} end end;`).join("\n")}
    ${watched ? `ruleset ${watched} do ${response} end;` : response}`;

  const model = lower(text);
  const mayBeStrong = roll.below(kinds.length);
  const rules = model.rules.map((rule, at) => {
    if (roll.chance(15)) return rule;
    const fairness = { name: rule.name, strength: at === mayBeStrong ? "strong" : "weak" };
    return { ...rule, duty: { fairness, subject: roll.chance(70) ? rule.binders : [] } };
  });
  const [trigger, answer] = model.properties;
  const own = { ...answer, kind: "response", trigger: trigger.condition };
  // One that is never triggered holds. What is learnt from it must not hide a failure of the other.
  const idle = { ...trigger, kind: "response", trigger: truth(trigger.span, false) };
  return { ...model, rules, properties: [idle, own], toString: () => text };
});

function plainVerdict(model) {
  const interpreter = new Interpreter(model);
  const [, response] = model.properties;
  const numbers = new Map();
  const states = [];
  const numberOf = ({ state }) => {
    if (!numbers.has(state.join())) numbers.set(state.join(), states.push(state) - 1);
    return numbers.get(state.join());
  };
  const dutyOf = ({ rule: { duty }, args }) =>
    duty
      ? `${duty.fairness.strength} ${duty.fairness.name} ${duty.subject.map(() => args.i.cells)}`
      : "";
  const starts = interpreter.starts().map(numberOf);
  const edges = [];
  for (const state of states) {
    edges.push(interpreter.successors(state).map((it) => ({ to: numberOf(it), duty: dutyOf(it) })));
  }
  const [triggers, answers] = [response.trigger, response.condition].map((condition) =>
    states.map((state) => [...interpreter.instances({ ...response, condition }, state)]),
  );
  const fails = answers[0].some((_, instance) => {
    const graph = states.map((_, at) => ({
      triggers: triggers[at][instance].holds,
      answers: answers[at][instance].holds,
      edges: edges[at],
    }));
    return starves(graph, starts, (duty) => duty.startsWith("strong"));
  });
  return fails ? "fail" : "pass";
}

const check = (model, scalarsets, options = { threads: 1 }) =>
  checkSubject(
    { model, scalarsets, deadlock: "off", skipped: [], narrator: PLAIN_NARRATOR },
    options,
    [],
    performance.now(),
  );

const REDUCING = { threads: 1, reduce: true };

/** Each instance of each rule has a weak duty, and the first invariant must hold in the end. */
function withWeakDuties(text) {
  const model = lower(text);
  const rules = model.rules.map((rule) => ({
    ...rule,
    duty: { fairness: { name: rule.name, strength: "weak" }, subject: rule.binders },
  }));
  return { ...model, rules, properties: [{ ...model.properties[0], kind: "response" }] };
}

describe("a response", () => {
  it("gets the verdict of the definition, with and without symmetry and dead fields", async () => {
    const seen = new Set();
    await fc.assert(
      fc.asyncProperty(randomModel, async (model) => {
        const expected = plainVerdict(model);
        const [whole, reduced] = [
          await check(model, []),
          await check(model, soundSymmetry(model).scalarsets),
        ];
        expect([whole.verdict, reduced.verdict]).toEqual([expected, expected]);
        // A lasso that the interpreter cannot follow would turn the symmetry off.
        expect(reduced.symmetry.toSorted()).toEqual(["A", "B"]);
        const forgetful = await check(model, soundSymmetry(model).scalarsets, REDUCING);
        expect([forgetful.verdict, forgetful.warnings]).toEqual([expected, []]);
        expect(forgetful.reduction.forgotten).toContain("unread");
        seen.add(expected);
      }),
    );
    expect(seen.size).toBe(2);
  });

  // The stored state always gives the holder one name, so its weak duty seems enabled for ever.
  it.each([
    ["each member in turn", "holder != i", "fail"],
    ["only the holder", "holder = i", "pass"],
  ])(
    "follows duties through the renamings, where the token goes to %s",
    async (_, guard, verdict) => {
      const model = lower(`
      type A: scalarset(2);
      var holder: A; done: boolean;
      ruleset i: A do startstate begin holder := i; done := false end end;
      ruleset i: A do rule "take" !done & ${guard} ==> begin holder := i end end;
      ruleset i: A do rule "end" !done & holder = i ==> begin done := true end end;
      invariant "ends" done;`);
      const withDuty = (rule, strength) => ({
        ...rule,
        duty: { fairness: { name: rule.name, strength }, subject: rule.binders },
      });
      const fair = {
        ...model,
        rules: [withDuty(model.rules[0], "strong"), withDuty(model.rules[1], "weak")],
        properties: [{ ...model.properties[0], kind: "response" }],
      };
      const result = await check(fair, soundSymmetry(fair).scalarsets);
      expect([result.verdict, result.states, result.symmetry]).toEqual([verdict, 2, ["A"]]);
    },
  );

  it("goes round a reduced loop until the real state comes back", async () => {
    const model = lower(`
      type A: scalarset(3);
      var next: array [A] of A; holder: A;
      ruleset x: A; y: A; z: A do
        startstate begin
          assume x != y & y != z & x != z;
          next[x] := y; next[y] := z; next[z] := x; holder := x
        end
      end;
      rule "pass" true ==> begin holder := next[holder] end;
      invariant "never" false;`);
    const duty = { fairness: { name: "pass", strength: "weak" }, subject: [] };
    const fair = {
      ...model,
      rules: [{ ...model.rules[0], duty }],
      properties: [{ ...model.properties[0], kind: "response" }],
    };
    const { states, failure } = await check(fair, soundSymmetry(fair).scalarsets);
    expect([states, failure.trace.loop, failure.trace.steps.length]).toEqual([1, 0, 3]);
  });

  it("goes round a loop until its dead fields come back", async () => {
    const model = withWeakDuties(`
      type R: record k: enum { A, B }; y: 0..2 end;
      var r: array [0..2] of R; isNew: boolean; mode: enum { On, Off };
      startstate for i: 0..2 do r[i].k := A; r[i].y := i end; isNew := true; mode := On end;
      rule r[0].k = A ==> var t: R; begin
        t := r[0]; r[0] := r[1]; r[1] := r[2]; r[2] := t; isNew := false
      end;
      invariant "never" false;`);
    const { states, failure, warnings } = await check(model, [], REDUCING);
    expect([states, failure.trace.loop, failure.trace.steps.length]).toEqual([1, 1, 4]);
    expect(warnings).toEqual([]);
  });

  // The swaps of the marks generate all 5,040 renamings, and the one state has 42 edges.
  const SHUFFLE = `
    type A: scalarset(7);
    var mark: array [A] of 0..6;
    startstate var n: 0..7; begin n := 0; for i: A do mark[i] := n; n := n + 1 end end;
    ruleset i: A; j: A do rule i != j ==> var t: 0..6; begin
      t := mark[i]; mark[i] := mark[j]; mark[j] := t
    end end;
    invariant "never" false;`;

  it("counts the tables of renamings against the memory", async () => {
    const model = withWeakDuties(SHUFFLE);
    const { scalarsets } = soundSymmetry(model);
    expect((await check(model, scalarsets)).verdict).toBe("fail");
    const short = await check(model, scalarsets, { threads: 1, memory: 64 << 10 });
    expect([short.verdict, short.limit, short.states]).toEqual(["incomplete", "memory", 1]);
  });

  it("is not judged if a stop ends the search for fair cycles", async () => {
    const model = withWeakDuties(`var n: 0..1; startstate n := 0 end; invariant true`);
    const { image } = compileKernel(model, { scalarsets: [], deadlock: "off" });
    const stopping = vi.spyOn(host().clock, "runUntil").mockResolvedValue(undefined);
    onTestFinished(() => stopping.mockRestore());
    const limits = { threads: 1, memory: Infinity, maxStates: Infinity, deadline: 1e12 };
    const result = await search(image, { ...limits, permuter: new Permuter(model, []) });
    expect([result.ending, result.responsesHold]).toEqual([{ kind: "limit", limit: "time" }, []]);
    expect(stopping.mock.calls[0][0].deadline).toBe(1e12);
  });
});
