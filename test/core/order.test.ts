import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { surveyOrder } from "../../src/core/order/survey.js";
import { soundSymmetry } from "../../src/core/symmetry.js";
import { dice } from "../support/dice.js";
import { check, lower, outline } from "../support/models.js";
import { allPermutations, bruteForceKey } from "../support/permutations.js";
import { randomInvariant, randomLoopModel } from "../support/random-loops.js";

const OPTIONS = { deadlock: "off" };
const plainly = (text) => check(text, { ...OPTIONS, symmetry: "off" });

/** The classes of the states that the interpreter reaches with no reduction. */
function classCount(model) {
  const interpreter = new Interpreter(model);
  const permutations = allPermutations(soundSymmetry(model).scalarsets);
  const states = new Map(interpreter.starts().map(({ state }) => [state.join(), state]));
  for (const from of states.values()) {
    for (const { state } of interpreter.successors(from)) states.set(state.join(), state);
  }
  const keyOf = (state) => bruteForceKey(interpreter.type, state, permutations);
  return new Set([...states.values()].map(keyOf)).size;
}

test("random loops give one verdict with symmetry on and off, and a reduction is exact", async () => {
  const met = { proved: 0, checked: 0, lost: 0, pass: 0, fail: 0 };
  const agrees = async (random) => {
    const text = randomLoopModel(random);
    const judged = text + randomInvariant(random);
    const [on, off] = [await check(judged, OPTIONS), await plainly(judged)];
    expect(outline(on), judged).toBe(outline(off));
    met[off.verdict]++;

    const reduced = await check(text, OPTIONS);
    expect(reduced.verdict, text).toBe((await plainly(text)).verdict);
    if (reduced.verdict !== "pass") return;
    if (reduced.symmetry.length === 0) return void met.lost++;
    const model = lower(text);
    expect(reduced.states, text).toBe(classCount(model));
    const { checks } = surveyOrder(model, soundSymmetry(model).scalarsets);
    const isOfTheRule = ({ span }) => span.start > model.rules.at(-1).span.start;
    met[[...checks.keys()].some(isOfTheRule) ? "checked" : "proved"]++;
  };
  await fc.assert(fc.asyncProperty(dice, agrees), {
    numRuns: 2 * fc.readConfigureGlobal().numRuns,
  });
  expect(Math.min(...Object.values(met)), JSON.stringify(met)).toBeGreaterThan(3);
});

/** One member is marked, or several, and then `serve` runs. */
const served = (serve, { size = 3, marks = 1, routines = "" } = {}) => `
  type P: scalarset(${size}); N: union { enum { Home }, P }; M: record to_: P; n: 0..1 end;
  var hi, got: array [P] of boolean; left: 0..${marks}; done: boolean; last: N; count: 0..${size};
    net, other: multiset [${size + 2}] of M;
  procedure send(m: M); begin
    assert multisetcount(i: net, true) <= ${size} "full"; multisetadd(m, net)
  end;
  ${routines}
  startstate clear hi; clear got; left := ${marks}; done := false; count := 0 end;
  ruleset p: P do rule left > 0 & !hi[p] ==> hi[p] := true; left := left - 1 end end;
  rule left = 0 & !done ==> var f: boolean; m: M; begin done := true; f := false; ${serve} end;`;

describe("a loop that depends on its order costs the symmetry, with a warning", () => {
  const take = "function take(p: P): boolean; begin got[p] := true; return true end;";
  const pick = "function pick(): P; begin for p: P do return p end end;";
  test.each([
    ["the first free slot", "for p: P do if !got[p] then got[p] := true; return end end"],
    ["a flag", "for p: P do if !f then got[p] := true; f := true end end"],
    ["a first turn", "f := true; for p: P do got[p] := f; f := false end"],
    ["a running count", "for p: P do got[p] := count = 0; count := count + 1 end"],
    ["the last member", "for p: P do last := p end; got[last] := true"],
    ["a local that outlives the loop", "for p: P do m.to_ := p end; got[m.to_] := true"],
    ["a function's result", "got[pick()] := true", pick],
    ["a quantifier's effect", "f := exists p: P do take(p) end", take],
    [
      "two names for one place",
      "first(f, f)",
      "procedure first(var x, y: boolean); begin for p: P do got[p] := !x; y := true end end;",
    ],
    [
      "a removal that counts",
      `for p: P do m.to_ := p; send(m) end; multisetremovepred(i: net, multisetcount(j: net, true) > 1);
       for p: P do got[p] := multisetcount(i: net, net[i].to_ = p) > 0 end`,
    ],
  ])("%s", async (_, serve, routines) => {
    const body = served(serve, { routines });
    const text = `${body} invariant forall p: P do got[p] -> hi[p] end`;
    expect(outline(await check(text, OPTIONS))).toBe("invariant 2");
    const result = await check(body, OPTIONS);
    expect(result).toMatchObject({ verdict: "pass", symmetry: [], states: 1 + 3 + 3 });
    expect(result.warnings.map(({ message }) => message)).toEqual([
      expect.stringContaining("symmetry over P is not used"),
    ]);
  });

  test("and only that of its own scalarset", async () => {
    const text = `${served("for p: P do last := p end")}
      type V: scalarset(2); var v: V; ruleset w: V do rule v := w end end`;
    expect(await check(text, OPTIONS)).toMatchObject({ symmetry: ["V"], states: 7 * 2 });
  });
});

describe("a loop keeps the symmetry, with no warning, if", () => {
  const find =
    "function find(): N; begin for p: P do if hi[p] then return p end end; return Home end;";
  test.each([
    ["one member qualifies", "for p: P do if hi[p] & !f then last := p; f := true end end", 1],
    ["one member is returned", "last := find()", 1, find],
    [
      "only a union's own order matters",
      "for n: N do if n = Home then last := n elsif hi[n] then last := n end end",
      1,
    ],
    ["all leave alike", "for p: P do if hi[p] then return end end", 18],
    ["it counts", "for p: P do if hi[p] then count := count + 1 end end", 18],
    [
      "it sends a scratch message",
      "m.n := 0; for p: P do if hi[p] then m.to_ := p; send(m) end end",
      6,
    ],
    [
      "it sends a message that its callers have no more use for",
      "m.n := 0; relay(m); count := m.n",
      6,
      `procedure multicast(var m: M); begin
         for p: P do if hi[p] then m.to_ := p; send(m) end end
       end;
       procedure relay(var m: M); begin multicast(m); return end;`,
    ],
    ["an assumption drops every order", "for p: P do assume !hi[p] end; done := false", 2],
  ])("%s", async (name, serve, marks, routines) => {
    const result = await check(served(serve, { size: 20, marks, routines }), OPTIONS);
    const states = marks + (name.includes("drops") ? 1 : 2);
    expect(result).toMatchObject({ verdict: "pass", symmetry: ["P"], warnings: [], states });
  });

  test("only a start state depends on the order", async () => {
    const text = `type P: scalarset(3); var p: P; b: boolean;
      function first(all: boolean): P; begin for q: P do if all then return q end end; return p end;
      startstate p := first(true); b := true end; rule p := first(false); b := !b end`;
    expect(await check(text)).toMatchObject({ verdict: "pass", symmetry: ["P"], states: 2 });
  });
});

describe("the verdict is that of a search without symmetry where", () => {
  const sendAll = served("for p: P do m.to_ := p; m.n := 0; send(m) end; other := net", {
    size: 2,
  });
  const orders = ["hi[p]", "!hi[p]"];
  test.each(
    orders.flatMap((mine) => [
      [
        "a cover lies behind an early exit",
        served(`for p: P do cover "c" ${mine} & !f; f := true end`, { size: 2 }),
      ],
      [
        "an early exit hides a fault",
        served(`for p: P do if ${mine} then return end; count := 99 end`, { size: 2 }),
      ],
      [
        "an assumption hides a fault",
        served(`for p: P do assume ${mine}; count := 99 end`, { size: 2 }),
      ],
      [
        "one instance of an assumption hides another's fault",
        `${served("", { size: 2 })} ruleset p: P do assume !done | (${mine} & m()) end`.replace(
          "startstate",
          'function m(): boolean; begin error "hidden" end; startstate',
        ),
      ],
      [
        "a slot is used after it was filled again",
        `${sendAll} choose i: net do rule count = 0 ==> var m: M; begin
           count := 1; multisetremovepred(j: net, true);
           for p: P do m.to_ := p; m.n := 1; send(m) end; last := net[i].to_; got[last] := true
         end end; invariant forall p: P do got[p] -> ${mine} end`,
      ],
    ]),
  )("%s", async (_, text) => {
    const [on, off] = [await check(text, OPTIONS), await plainly(text)];
    expect(off.verdict).toMatch(/pass|fail/);
    expect(outline(on)).toBe(outline(off));
  });
});

test("a slot of one multiset that is used in another costs the symmetry", async () => {
  const text = `${served("for p: P do m.to_ := p; send(m); multisetadd(m, other) end")}
    choose i: net do rule last := other[i].to_ end end`;
  const { symmetry, warnings } = await check(text, OPTIONS);
  expect(symmetry).toEqual([]);
  expect(warnings[0].message).toContain("'other[i]' may use a slot of one multiset in another");
});

// Each model fails without symmetry, whichever member `mine` names. A search that tries only one
// of the two ways to mark a member would pass it for one of them.
describe.each(["hi[p]", "!hi[p]"])("with %s, symmetry hides no failure where", (mine) => {
  const isMine = `function mine(p: P): boolean; begin return ${mine} end;`;
  const model = (serve, routines = "") => served(serve, { size: 2, routines: isMine + routines });
  const onlyMine = "invariant forall p: P do got[p] -> mine(p) end;";
  /** The slots of `nets[false]` follow the members' order, and those of `nets[true]` do not. */
  const twoNets = (routines = "") =>
    model(
      "fill()",
      `var nets: array [boolean] of multiset [2] of M; side: boolean;
       procedure fill(); var m: M; begin
         side := false;
         for p: P do
           m.to_ := p; m.n := 0; multisetadd(m, nets[false]);
           m.n := hi[p] ? 1 : 0; multisetadd(m, nets[true])
         end
       end; ${routines}`,
    );

  test.each([
    [
      "slots of two multisets are compared",
      `${twoNets()} choose i: nets[false] do choose j: nets[true] do
         rule !side & i = j & nets[true][j].n = 1 ==>
           side := true; got[nets[false][i].to_] := true
         end
       end end; ${onlyMine}`,
    ],
    [
      "a chosen slot is compared after it was filled again",
      `${twoNets()} choose i: nets[false] do rule !side ==> var p: P; begin
         side := true; p := nets[false][i].to_; nets[false] := nets[true];
         got[p] := multisetcount(j: nets[false], j = i & nets[false][j].n = 1) > 0
       end end; ${onlyMine}`,
    ],
    [
      "an index changes between an alias and a count",
      `${twoNets()} rule done & !side ==> alias first: nets[side] do
         side := true;
         assert (multisetcount(i: first, first[i].to_ = nets[side][i].to_) = 2)
           = exists p: P do hi[p] & mine(p) end
       end end;`,
    ],
    [
      "two orders change different ones of two equal elements",
      `${model("m.n := 0; send(m); send(m)")} choose i: net do choose j: net do
         rule i != j & count = 0 ==> var f: boolean; begin
           count := 1; f := false;
           for p: P do
             if !f then if mine(p) then net[i].n := 1 else net[j].n := 1 end end; f := true
           end;
           assert net[i].n = 1
         end end end;`,
    ],
    [
      "a count changes only the first element that it meets",
      `${twoNets(`function bump(var m: M): boolean; begin
         if count = 0 then m.n := 1 end; count := 1; return true
       end;`)} rule done & !side ==> var p: P; begin
         side := true; left := multisetcount(i: nets[false], bump(nets[false][i])) - 2
       end; choose i: nets[false] do
         invariant nets[false][i].n = 1 -> mine(nets[false][i].to_)
       end;`,
    ],
    [
      "a sum overflows only on its way",
      model(
        "for p: P do count := count + step(p) end",
        `function step(p: P): 0..1; begin
           if mine(p) then return 1 end; count := count + 2; return 0
         end;`,
      ),
    ],
    [
      "a guard puts a multiset's elements back in other slots",
      `${twoNets(`function refill(): boolean; var m: M; begin
         undefine nets[true];
         for p: P do m.to_ := p; m.n := hi[p] ? 1 : 0; multisetadd(m, nets[true]) end;
         return false
       end;`)} rule done & refill() ==> end;`,
    ],
  ])("%s", async (_, text) => {
    const [on, off] = [await check(text, OPTIONS), await plainly(text)];
    expect(off.verdict).toBe("fail");
    expect(outline(on)).toBe(outline(off));
  });

  test("a cover lies in a later instance of an assumption", async () => {
    const note = `function note(k: 0..1): boolean; begin cover "later" k = 1; return false end;`;
    const text = `${model("", note)} ruleset k: 0..1 do assume !done | note(k) end`;
    expect((await check(text, OPTIONS)).failure).toMatchObject({ kind: "cover", name: "later" });
  });

  const multicast = `procedure multicast(var m: M); begin
    for p: P do m.to_ := p; m.n := 0; send(m) end
  end;`;
  test.each([
    ["the caller", "multicast(m); got[m.to_] := true"],
    ["one of two callers", "if f then multicast(m) else multicast(m); got[m.to_] := true end"],
    ["a later turn", "for k: 0..1 do if k = 1 then got[m.to_] := true else multicast(m) end end"],
    [
      "the caller's caller",
      "relay(m); got[m.to_] := true",
      "procedure relay(var m: M); begin multicast(m); return end;",
    ],
    [
      "the rest of an expression",
      "f := sent(m) & take(m.to_)",
      `function sent(var m: M): boolean; begin multicast(m); return true end;
       function take(p: P): boolean; begin got[p] := true; return true end;`,
    ],
    [
      "another parameter",
      "both(m, m)",
      "procedure both(var x, y: M); begin multicast(x); got[y.to_] := true end;",
    ],
    [
      "an outer call of the same routine",
      "deep(m, true)",
      `procedure deep(var m: M; top: boolean); begin
         if top then deep(m, false); got[m.to_] := true else multicast(m) end
       end;`,
    ],
    ["a later step", "multicast(kept)", "var kept: M; rule done ==> got[kept.to_] := true end;"],
  ])("what a loop leaves in a var parameter is read by %s", async (_, serve, routines = "") => {
    const text = model(serve, multicast + routines) + onlyMine;
    expect((await check(text, OPTIONS)).failure).toMatchObject({ kind: "invariant" });
  });
});

test("a start state's quantifier reaches no cover behind its early exit", async () => {
  const text = `type P: scalarset(2); var first: P; b: boolean;
    function isLater(p: P): boolean; begin cover "later" p != first; return true end;
    startstate
      for p: P do if isundefined(first) then first := p end end;
      b := exists p: P do isLater(p) end
    end; rule b := !b end`;
  expect((await check(text)).failure).toMatchObject({ kind: "cover", name: "later" });
});

test("a count that changes only each turn's own element keeps the symmetry", async () => {
  const text = served(
    "for p: P do m.to_ := p; m.n := 0; send(m) end; count := multisetcount(i: net, bump(net[i]))",
    { routines: "function bump(var m: M): boolean; begin m.n := 1; return hi[m.to_] end;" },
  );
  const { verdict, symmetry, states } = await check(text, OPTIONS);
  expect([verdict, symmetry, states]).toEqual(["pass", ["P"], classCount(lower(text))]);
});
