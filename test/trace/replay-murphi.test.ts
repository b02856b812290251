import { expect, test } from "vitest";
import { expectOutcome, saved } from "../support/traces.js";

const counter = (rest) => `var x: 0..3; y: 0..3; startstate "boot" x := 0 end;
  rule "reset" x > 0 ==> x := 0 end; ${rest}`;
const UP = 'rule "up" x < 3 ==> x := x + 1 end;';

test.each([
  ["invariant", `${UP} invariant "low" x < 3`, ["x < 3 ==>", "x < 2 ==>"], "blocked"],
  ["assertion", 'rule "up" x := x + 1; assert x < 3 "low" end', ["x + 1", "1"], "clean"],
  ["error", 'rule "up" x := 1 end; rule "e" x = 1 ==> error "no" end', ['error "no"', ""], "clean"],
  ["range", 'rule "up" x := x + 1 end', ["x + 1", "(x + 1) % 4"], "clean"],
  [
    "undefined",
    'rule "up" x := 1 end; rule x = 1 & y = 0 ==> end',
    ['"boot"', '"boot" y := 0;'],
    "clean",
  ],
  ["undefined", `${UP} invariant "reads" x = 2 -> y = 0`, ['"boot"', '"boot" y := 0;'], "clean"],
  ["range", `${UP} startstate "odd" x := 3; x := x + 1 end`, ["3; x := x + 1", "3"], "clean"],
  ["cover", `${UP} cover "both" x = 3 & !isundefined(y)`, ['"boot"', '"boot" y := 0;'], "clean"],
])("a failure of the kind %s goes the whole way round: %s", async (kind, rest, mend, outcome) => {
  const { found, after } = await saved("a.m", counter(rest));
  expect(found.failure.kind).toBe(kind);
  const again = await after([], { expect: undefined });
  expect(again).toMatchObject({ verdict: "pass", outcome: "reproduced", modelChanged: false });
  expect(again.failure).toEqual(found.failure);
  expectOutcome(await after([mend]), outcome);
  expect(await after([mend], { expect: undefined })).toMatchObject({
    verdict: "fail",
    modelChanged: true,
  });
});

test("a deadlock is judged as it was when it was saved", async () => {
  const text = `var x: 0..2; startstate x := 0 end; rule "up" x < 2 ==> x := x + 1 end;`;
  const idle = [["x + 1 end;", 'x + 1 end; rule "idle" end;']];
  const [stuttering, stuck] = [
    await saved("a.m", text),
    await saved("a.m", text, { deadlock: "stuck" }),
  ];
  expectOutcome(await stuttering.after(idle), "reproduced");
  expectOutcome(await stuck.after(idle), "clean");
  expectOutcome(await stuttering.after([["x + 1 end;", "x + 1 end; rule x := 0 end;"]]), "clean");
  // The step that is now blocked is blocked by a deadlock.
  expectOutcome(await stuttering.after([["x < 2", "x < 1"]]), "reproduced");
});

const NODES = `const N: 2; type Node: scalarset(N); Mode: enum { Fast, Slow };
  var on: array [Node] of boolean; done: boolean;
  startstate "boot" clear on; done := false end;
  ruleset n: Node; m: Mode do rule "set" m = Fast & !on[n] ==> on[n] := true end end;
  rule "finish" forall k: Node do on[k] end ==> done := true end;
  rule "reset" clear on end;
  invariant "never" !done;`;

test.each([
  [
    "comments and a new rule",
    [["  ruleset", '-- note\n\nrule "new" clear on end; ruleset']],
    "reproduced",
  ],
  [
    "a new variable",
    [
      ["var on", "var z: 0..1; on"],
      ["on[n] := true", "on[n] := true; z := 1"],
    ],
    "reproduced",
  ],
  ["a renamed variable", [["done", "over"]], "reproduced"],
  ["a new argument", [["m: Mode do", "m: Mode; j: 0..1 do"]], "reproduced"],
  [
    "an earlier invariant that fails too",
    [["invariant", 'invariant "first" !done; invariant']],
    "reproduced",
  ],
  ["a renamed rule", [['"finish"', '"complete"']], "stale"],
  ["a renamed start state", [['"boot"', '"init"']], "stale"],
  [
    "a renamed argument",
    [
      ["m: Mode", "how: Mode"],
      ["m = Fast", "how = Fast"],
    ],
    "stale",
  ],
  ["a renamed value", [["Fast", "Quick"]], "stale"],
  ["a renamed scalarset", [["Node", "Tile"]], "stale"],
  ["a smaller system", [["N: 2", "N: 1"]], "stale"],
  ["a larger system, in which the run stops short", [["N: 2", "N: 3"]], "stale"],
  ["swapped values", [["m = Fast", "m = Slow"]], "reproduced"],
  [
    "swapped names",
    [
      ['"finish"', '"?"'],
      ['"reset"', '"finish"'],
      ['"?"', '"reset"'],
    ],
    "reproduced",
  ],
  ["a renamed property", [['"never"', '"not ever"']], "stale"],
  ["a removed property", [['invariant "never" !done;', ""]], "stale"],
  ["a property made a cover", [["invariant", "cover"]], "stale"],
  ["a mend that faults", [["done := true", 'error "no"']], "different"],
  [
    "a mend whose guard faults",
    [["forall k: Node do on[k] end", "1 / (done ? 1 : 0) = 1"]],
    "different",
  ],
  ["an assumption", [["invariant", "assume !done; invariant"]], "blocked"],
])("a trace after %s", async (_, edits, outcome) => {
  expectOutcome(await (await saved("a.m", NODES)).after(edits), outcome);
});

test("a blocked step says why, a stale one where, and an edited property is pointed out", async () => {
  const { after, trace } = await saved("a.m", NODES);
  expect(await after([["forall k", "done & forall k"]])).toMatchObject({
    step: 3,
    reason: `"finish" cannot be taken: 'done' is false, in its guard on line 5`,
  });
  const [{ file, excerpt, message }] = (await after([['"finish"', '"finnish"']])).errors;
  expect([file, excerpt.text.trim()]).toEqual([trace, '"rule": "finish",']);
  expect(message).toContain("did you mean 'finnish'?");
  expect((await after([["!done;", "true;"]])).warnings).toMatchObject([
    { message: expect.stringContaining("has itself been edited") },
  ]);
});

test("the saved flags still apply", async () => {
  const text = NODES.replace("invariant", 'invariant "early" false; invariant');
  const options = { define: { N: 3 }, dialect: "rumur", skip: ["early"] };
  const { after, json } = await saved("a.m", text, options);
  expect(json.steps).toHaveLength(4);
  expectOutcome(await after(), "reproduced");
});

test("rules and properties that share a name are all followed", async () => {
  const { after } = await saved(
    "a.m",
    counter(`rule "go" x = 0 ==> x := 1 end; rule "go" x = 0 ==> x := 2 end;
      rule "on" x = 2 ==> x := 3 end; invariant "ok" true; invariant "ok" x < 3;`),
  );
  expectOutcome(
    await after([
      ["y: 0..3", "w: 0..1"],
      ['"boot"', '"boot" w := 0;'],
    ]),
    "reproduced",
  );
  expectOutcome(await after([['"go" x = 0 ==> x := 2', '"leap" x = 0 ==> x := 2']]), "reproduced");
  expectOutcome(await after([['invariant "ok" x < 3;', ""]]), "stale");
  expectOutcome(await after([["x := 2", "x := 1"]]), "blocked");
});

test("what has no name is not known by its number", async () => {
  const text = counter("rule x < 3 ==> x := x + 1 end; invariant x < 2;");
  const { after, json } = await saved("a.m", text);
  expect(JSON.stringify(json)).not.toMatch(/(rule|invariant) \d/);
  const earlier = ["rule x < 3", "rule false ==> end; invariant true; rule x < 3"];
  expectOutcome(await after([earlier]), "reproduced");
  expectOutcome(await after([["rule x < 3", 'rule "up" x <= 2']]), "reproduced");
  expectOutcome(await after([["invariant x < 2", "invariant true"]]), "stale");
  expectOutcome(await after([["x + 1", "1"]]), "clean");
});

test("an assertion that is removed is no mend", async () => {
  const { after } = await saved("a.m", counter('rule "up" x := 1; assert x = 0 "zero" end'));
  expectOutcome(await after([['assert x = 0 "zero"', ""]]), "stale");
});

test("too many meanings give no verdict", async () => {
  const { after } = await saved(
    "a.m",
    `var x: 0..9; y: 0..999; startstate "s" x := 0; y := 0 end;
    rule "up" x := x + 1 end; invariant "low" x < 2`,
  );
  const wide = ['rule "up" x := x + 1 end', 'ruleset k: 1..999 do rule "up" y := k end end'];
  expectOutcome(await after([wide]), "undecided");
});

const TRAP = `type Node: scalarset(2); M: record to_: Node; n: 0..3 end;
  var net: multiset [2] of M; at: array [Node] of 0..9; spin: boolean;
  startstate "boot" clear at; spin := false end;
  rule "spin" spin := !spin end;
  ruleset p: Node do
    rule "send" at[p] = 0 ==> var m: M; begin m.to_ := p; m.n := 2; multisetadd(m, net); at[p] := 1 end;
    rule "walk" at[p] >= 2 & at[p] < 9 ==> at[p] := at[p] + 1 end;
    rule "home" at[p] = 9 & false ==> at[p] := 0 end;
    liveness "returns" at[p] = 0;
  end;
  choose i: net do rule "take" at[net[i].to_] := net[i].n; multisetremove(i, net) end end;`;

test("a liveness failure is fixed only if its own goal can be reached from where the run ends", async () => {
  const { after, found } = await saved("a.m", TRAP);
  expect(found.failure.trace.steps).toHaveLength(1);
  expect((await after()).failure).toEqual(found.failure);
  expectOutcome(await after([["& false", ""]]), "clean");
  expectOutcome(await after([["& false", ""]], { maxStates: 3 }), "undecided");
  expectOutcome(
    await after([
      ["& false", ""],
      ["< 9", "< 8"],
    ]),
    "reproduced",
  );
  expectOutcome(await after([['liveness "returns" at[p] = 0;', ""]]), "stale");
  const faulty = await after([["& false ==> at[p] := 0", '==> error "lost"']]);
  expectOutcome(faulty, "different");
  const rules = faulty.failure.trace.steps.map(({ rule }) => rule);
  expect(rules).toEqual(["send", "take", ...Array(7).fill("walk"), "home"]);
});

test("a chosen element is found again when it has gained a field", async () => {
  const text = TRAP.replace('liveness "returns" at[p] = 0', 'invariant "near" at[p] < 3');
  const { after } = await saved("a.m", text);
  const edits = [
    ["n: 0..3", "n: 0..3; hot: boolean"],
    ["m.n := 2", "m.n := 2; m.hot := true"],
  ];
  expectOutcome(await after(edits), "reproduced");
});

test("a model that recurses deeply is saved and replayed on a large stack", async () => {
  const { after } = await saved(
    "a.m",
    `var x: 0..1; function f(n: 0..4000): 0..1; begin if n = 0 then return 1 end; return f(n - 1) end;
    startstate x := 0 end; rule "deep" x := f(4000) end; invariant "zero" x = 0`,
  );
  expectOutcome(await after(), "reproduced");
});
