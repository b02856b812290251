import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { writeMurphi } from "../../src/murphi/export/index.js";
import { InputError } from "../../src/source/diagnostic.js";
import { dice } from "../support/dice.js";
import { check, lower, projectPath } from "../support/models.js";
import { plainSearch } from "../support/plain-search.js";
import { randomModel } from "../support/random-model.js";
import { askRumur } from "../support/rumur.js";

const DIALECTS = ["rumur", "cmurphi"];

async function counts(text, dialect, symmetry = "off") {
  const { verdict, states, transitions } = await check(text, {
    dialect,
    symmetry,
    deadlock: "off",
  });
  return { verdict, states, transitions };
}

const NETWORK = `
  type P: scalarset(2); H: enum {Home}; N: union {H, P}; K: enum {Ask, Tell};
    Message: record kind: K; src: N; n: 0..1; end; Bag: multiset [2] of Message;
    Set: array [P] of enum {present};
  var net: array [N] of Bag; owner: N; last: P; seen: Set; level: 0..1;
  function make(kind: K; src: N): Message; var m: Message;
  begin m.kind := kind; m.src := src; return m; end;
  function sender(m: Message): N; begin return m.src; end;
  function with(s: Set; p: P): Set; var t: Set; begin t := s; t[p] := present; return t; end;
  function size(s: Set): 0..2; var n: 0..2;
  begin n := 0; for p: P do if !isundefined(s[p]) then n := n + 1; end; end; return n; end;
  function bump(var m: Message): boolean; begin m.n := level; return true; end;
  procedure send(dst: N; m: Message); begin multisetadd(m, net[dst]); end;
  ruleset p: P do startstate last := p; end; end;
  ruleset p: P do
    rule "ask" multisetcount(i: net[Home], true) < 2 & size(with(seen, p)) < 2 ==>
    begin send(Home, make(Ask, p)); end;
    rule "hush" multisetcount(i: net[p], sender(net[p][i]) = owner) > 0 ==>
    begin multisetremovepred(i: net[p], net[p][i].kind = Tell); undefine seen; end;
  end;
  ruleset n: N do choose i: net[n] do alias m: net[n][i] do
    rule "serve" m.kind = Ask & multisetcount(j: net[m.src], true) < 2 ==> var copy: Message;
    begin
      copy := m; multisetremove(i, net[n]);
      last := copy.src; seen := with(seen, last);
      send(copy.src, owner = copy.src ? make(Tell, UNDEFINED) : make(Tell, owner));
      if ismember(owner, P) then undefine owner; return; end;
      owner := sender(copy);
    end;
    rule "drop" m.kind = Tell ==> begin multisetremove(i, net[n]); end;
    invariant m.kind = Ask -> n = Home;
  end; end; end;
  rule "stamp" begin level := multisetcount(i: net[Home], bump(net[Home][i])) % 2; end;`;

const CORNERS = {
  "unions, multisets and undefined values": NETWORK,
  "awkward names": `
    type real: enum {in, log, _x}; var cover: real; process: record pow: real; end;
    startstate cover := in; clear process; end;
    rule "100% a\\\\b ??/ union" cover != _x ==> cover := cover = in ? log : _x; end;`,
  "a write that shows through a parameter": `
    type T: 0..3; var x: T; y: T;
    procedure p(v: T); begin x := (x + 1) % 4; y := v; end;
    startstate x := 0; y := 0; end; rule p(x); end; rule x = y ==> p(2); end;`,
  "computed loops and aliases": `
    type T: 0..3; var x: T; a: array [T] of 0..1;
    function f(n: T): T; begin return n = 0 ? 0 : f(n - 1) + 1; end;
    startstate x := 0; clear a; end;
    ruleset d := 3 to 1 by -2 do alias y: (x + d) % 4; cell: a[y] do
      rule cell = 0 | y - 3 < 0 ==> x := f(y); for i := 2 to x do a[i] := 1 - cell; end; end;
    end; end;`,
  "nested multisets": `
    type Inner: multiset [2] of 0..1; var outer: multiset [2] of Inner; one: Inner;
    startstate clear outer; end;
    ruleset v: 0..1 do rule multisetcount(i: one, true) < 2 ==> multisetadd(v, one); end; end;
    rule multisetcount(i: outer, true) < 2 ==> multisetadd(one, outer); clear one; end;
    choose i: outer do rule one := outer[i]; multisetremove(i, outer); end; end;`,
};

/** Fails as Murphi, but not once `loosened` has let undefined values through. */
const TOLERANT = `
  type P: scalarset(2); K: enum {A, B}; H: enum {Home}; N: union {H, P}; T: 0..2;
    R: record k: K; t: T; n: N; end; Set: array [P] of H;
  var k: K; t: T; h: H; r: R; s: R; n: N; p: P; set: Set; bag: multiset [1] of R;
  procedure fill(var into: R; k: K); begin into.k := k; end;
  function of_kind(k: K): R; var made: R; begin fill(made, k); return made; end;
  function pick(a: K; b: K): K; begin return a = b ? k : a; end;
  function none(): Set; var empty: Set; begin return empty; end;
  procedure shift(old: R); begin r.k := k; r.n := n; s := old; end;
  startstate end;
  ruleset v: K do
    rule pick(v, k) != k ==> k := pick(v, r.k); cover t = 1; end;
    rule of_kind(v) != r & multisetcount(i: bag, true) < 1 ==> multisetadd(of_kind(k), bag); end;
  end;
  ruleset q: P do rule q != n & set = none() ==> n := q; p := n; set[q] := Home; end; end;
  rule switch k case A: t := 1; case r.k: t := r.t; else undefine k; end; end;
  rule (k = A ? r : s) != of_kind(k) ==> shift(r); end;
  choose i: bag do alias m: bag[i] do
    rule m != s & multisetcount(j: bag, pick(bag[j].k, m.k) = A) < 2 ==>
      r := k = B ? m : r; multisetremove(i, bag); n := p; undefine p; undefine set;
    end;
  end; end;
  rule n = h ==> h := Home; end;
  cover n = p; liveness isundefined(k) | t = 1;`;

/** Gives a model the meaning that other front ends use: copied arguments, and no `defined`. */
function loosened(model) {
  const seen = new Set();
  const visit = (node) => {
    if (typeof node !== "object" || node === null || seen.has(node)) return;
    seen.add(node);
    if (node.role === "borrowed") node.role = "value";
    for (const key of Object.keys(node).filter((each) => each !== "span" && each !== "type")) {
      while (node[key]?.kind === "defined") node[key] = node[key].operand;
      visit(node[key]);
    }
  };
  visit(model);
  return model;
}

/** Takes out of a random model most of what CMurphi cannot express. */
const tamed = (text) =>
  text
    .replace(/(\w): scalarset\(\d+\)/g, "$1: enum {$1_a, $1_b}")
    .replace(/ (\^|<<|>>) /g, " + ")
    .replaceAll("1099511627776", "5");

describe.each(DIALECTS)("for %s", (dialect) => {
  const exported = (text) => writeMurphi(lower(text), dialect, ["A union", "of\nlines"]);
  const files = readdirSync(projectPath("models")).filter((name) => name.endsWith(".m"));

  test.each(files)("models/%s keeps its verdict and counts", async (name) => {
    const text = readFileSync(projectPath(`models/${name}`), "utf8");
    expect(await counts(exported(text), dialect)).toEqual(await counts(text, "cmurphi"));
  });

  test.each(Object.keys(CORNERS))("%s", async (name) => {
    const expected = await counts(CORNERS[name], "cmurphi");
    expect(expected.verdict).toBe("pass");
    expect(await counts(exported(CORNERS[name]), dialect)).toEqual(expected);
  });

  test.each([
    "choose i: m do rule multisetremove(i, m); u := m[i].u; end; end;",
    "rule multisetadd(r, m); end;",
    "rule p := u; end;",
    "alias a: flags[p] do rule false ==> a := true; end; end;",
  ])("%s still fails", async (rule) => {
    const text = `type P: scalarset(2); E: enum {A}; U: union {P, E}; R: record u: U; end;
      var m: multiset [1] of R; r: R; u: U; p: P; flags: array [P] of boolean;
      startstate u := A; multisetadd(r, m); end; ${rule}`;
    expect((await counts(exported(text), dialect)).verdict).toBe("fail");
  });

  test("undefined values pass wherever the core lets them", () => {
    const model = loosened(lower(TOLERANT));
    const copy = lower(writeMurphi(model, dialect, []), { dialect });
    expect(plainSearch(copy)).toEqual(plainSearch(model));
  });

  test("random models keep their first levels", () => {
    const agrees = (random) => {
      let model, text;
      try {
        const source = dialect === "rumur" ? randomModel(random) : tamed(randomModel(random));
        model = lower(source, { dialect: random.pick(DIALECTS) });
        if (random.chance(50)) loosened(model);
        text = writeMurphi(model, dialect, []);
      } catch (error) {
        if (error instanceof InputError) return;
        throw error;
      }
      expect(firstLevels(lower(text, { dialect }))).toEqual(firstLevels(model));
    };
    fc.assert(fc.property(dice, agrees));
  });
});

/** For each level, how many firings lead to it, how many of them fail, and its new states. */
function firstLevels(model) {
  const interpreter = new Interpreter(model);
  const [seen, levels] = [new Set(), []];
  let firings = interpreter.starts();
  while (levels.length < 3 && firings.length < 200) {
    if (firings.some(({ fault }) => fault)) return [...levels, "fails"];
    const states = firings
      .filter(({ state, excluded }) => !excluded && seen.size < seen.add(state.join()).size)
      .map(({ state }) => state);
    levels.push([firings.length, states.length]);
    firings = states.flatMap((state) => interpreter.successors(state));
  }
  return levels;
}

test("Rumur agrees on undefined values, covers and liveness", (context) => {
  const model = loosened(lower(TOLERANT));
  const { states, transitions } = plainSearch(model);
  const flags = ["--deadlock-detection", "off"];
  const answer = askRumur(context, writeMurphi(model, "rumur", []), { flags });
  expect(answer).toEqual({ verdict: "pass", states, transitions });
});

test("the text for CMurphi keeps the symmetry", async () => {
  const text = writeMurphi(lower(NETWORK), "cmurphi", []);
  expect(await counts(text, "cmurphi", "exact")).toEqual(await counts(NETWORK, "cmurphi", "exact"));
});

test("the text for Rumur avoids the words that only CMurphi knows", () => {
  for (const text of Object.values(CORNERS)) {
    expect(writeMurphi(lower(text), "rumur", ["a Multiset"])).not.toMatch(/union|multiset/i);
  }
});

test.each([
  ["rumur", "rule 1 x := 0; end; rule 2 x := 1; end;", /priorities/],
  ["cmurphi", "rule assume x = 0; end;", /assume/],
  ["cmurphi", "rule x := x ^ 1; end;", /on integers/],
])("%s refuses %s", (dialect, rules, message) => {
  const model = lower(`var x: 0..1; startstate x := 0; end; ${rules}`);
  expect(() => writeMurphi(model, dialect, [])).toThrow(message);
});

test.for(["unions, multisets and undefined values", "awkward names", "computed loops and aliases"])(
  "Rumur agrees on %s",
  async (name, context) => {
    const text = writeMurphi(lower(CORNERS[name]), "rumur", []);
    const flags = ["--deadlock-detection", "off"];
    expect(askRumur(context, text, { flags })).toEqual(await counts(CORNERS[name], "cmurphi"));
  },
);
