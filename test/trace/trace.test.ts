import { expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { check, outline, projectPath } from "../support/models.js";

test("a trace is a real run in which no member changes its name", async () => {
  const { failure } = await verify(projectPath("models/lost-invalidation.m"), {
    define: { CACHES: 5 },
  });
  const { start, steps } = failure.trace;
  // The last two steps can come in either order.
  const rules = steps.map(({ rule }) => rule);
  expect(rules.slice(0, 3)).toEqual(["read miss", "begin a write", "invalidation arrives"]);
  expect(rules.slice(3).sort()).toEqual(["fill arrives", "perform the write"]);
  expect(new Set(steps.flatMap((step) => Object.values(step.arguments))).size).toBe(1);
  const values = new Map();
  for (const { path, from, to } of [start, ...steps].flatMap(({ changes }) => changes)) {
    expect(from).toBe(values.get(path) ?? "undefined");
    expect(to).not.toBe(from);
    values.set(path, to);
  }
  expect(values.get(`copy[${steps[0].arguments.c}]`)).not.toBe(values.get("memory"));
});

test("steps show multisets' elements, the chosen one, and what put prints", async () => {
  const { failure } = await check(`type M: record kind: enum { Ping }; n: 0..3 end;
    var net: multiset [2] of M; got: 0..3; startstate "empty" end;
    rule "send" multisetcount(i: net, true) = 0 ==> var m: M; begin m.kind := Ping; multisetadd(m, net) end;
    choose i: net do rule "take" put "got "; put net[i].kind; put "\\n"; got := 2; multisetremove(i, net); error "stop" end end`);
  expect(failure).toMatchObject({
    kind: "error",
    name: "stop",
    within: 'rule "take"',
    location: { line: 4 },
  });
  expect(failure.trace.steps).toEqual([
    { rule: "send", arguments: {}, line: 3, changes: [{ path: "net", added: "{kind: Ping}" }] },
    {
      rule: "take",
      arguments: { i: "{kind: Ping}" },
      line: 4,
      changes: [
        { path: "net", removed: "{kind: Ping}" },
        { path: "got", from: "undefined", to: "2" },
      ],
      output: "got Ping\n",
    },
  ]);
});

test("the shortest failure is reported, whatever its kind", async () => {
  const text = `var x: 0..9; startstate x := 0 end; ruleset k: 1..2 do rule x = 0 ==> x := k end end;
    rule x = 1 ==> error "one step later" end;`;
  expect(outline(await check(text))).toBe("deadlock 1");
  expect(outline(await check(text, { skip: ["deadlock"] }))).toBe("error 2");
});

test("a failure names the instance of its property", async () => {
  const { failure, properties } =
    await check(`var x: 0..9; startstate x := 0 end; rule x := x + 1 end;
    invariant "fine" true; ruleset k: 3..4 do invariant "differs" x != k end`);
  expect(failure).toMatchObject({ kind: "invariant", name: "differs", arguments: { k: "3" } });
  expect(properties.map(({ holds }) => holds)).toEqual([null, false, null]);
});

test("a start state or a property can be what fails", async () => {
  const inStart = await check('var x: 0..1; startstate "boot" x := 2 end');
  expect(inStart.failure).toMatchObject({
    kind: "range",
    within: 'start state "boot"',
    trace: { steps: [] },
  });
  const inProperty = await check('var x: 0..1; startstate end; invariant "reads" x = 0');
  expect(inProperty.failure).toMatchObject({ kind: "undefined", within: 'invariant "reads"' });
});

test("a model in which no start state survives does not pass", async () => {
  expect((await check("var x: 0..1; startstate x := 0 end; assume x = 1")).verdict).toBe("invalid");
});
