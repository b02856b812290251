// Random Murphi models whose loops may or may not depend on the order of a scalarset.

const DECLARATIONS = `
  type P: scalarset(3); N: union { enum { Home }, P }; Two: 0..2;
    Message: record about: P; n: Two end;
  var a, b: array [P] of boolean; owner: P; n: Two; flag: boolean; phase: 0..2;
    net: multiset [6] of Message;
  procedure post(about: P; n: Two); var m: Message; begin
    m.about := about; m.n := n;
    if multisetcount(i: net, true) < 5 then multisetadd(m, net) end
  end;
  procedure toggle(var x: boolean); begin x := !x end;
  procedure copy(var to_: boolean; from: boolean); begin to_ := false; to_ := from end;
  procedure drop(about: P); begin multisetremovepred(i: net, net[i].about = about) end;
  function take(p: P): boolean; begin b[p] := !b[p]; return a[p] end;
  function firstMarked(): P; begin for p: P do if a[p] then return p end end; return owner end;
  function atMostOne(): boolean; var seen: boolean; begin
    seen := false;
    for p: P do if a[p] then if seen then return false end; seen := true end end;
    return true
  end;`;

function statements(random, names, depth) {
  const member = () =>
    random.pick([...names, ...names, ...names, ...names, "owner", "owner", "firstMarked()"]);
  const cell = () => `${random.pick(["a", "b"])}[${member()}]`;
  const truth = () => random.pick([cell, cell, cell, () => "flag", () => "t"])();
  const test = () =>
    random.pick([
      truth,
      truth,
      () => `!${truth()}`,
      () => `${member()} = ${member()}`,
      () => random.pick(["n = 1", "k < 2", "atMostOne()", "exists x: P do take(x) end"]),
      () => `multisetcount(i: net, net[i].about = ${member()}) > 0`,
    ])();
  const fresh = `p${names.length}`;
  const inner = (more = []) => statements(random, [...names, ...more], depth - 1);
  const simple = [
    () => `${truth()} := ${test()}`,
    () => `${cell()} := ${test()}`,
    () => `${truth()} := ${random.pick(["true", "false"])}`,
    () => `owner := ${member()}`,
    () => `t := ${test()}; ${cell()} := t`,
    () => random.pick(["if n < 2 then n := n + 1 end", "k := k + 1", "n := k % 3", "return"]),
    () => `toggle(${truth()})`,
    () => `copy(${truth()}, ${truth()})`,
    () => `post(${member()}, ${random.pick(["0", "0", "n", "k % 3"])})`,
    () => `m.about := ${member()}; post(m.about, m.n)`,
    () => `drop(${member()})`,
    () => `multisetremovepred(i: net, multisetcount(j: net, true) > ${random.between(1, 2)})`,
    () => `assume ${test()} | ${test()}`,
  ];
  const nested = [
    () => `if ${test()} then ${inner()} end`,
    () => `if ${member()} = owner then ${inner()} end`,
    () => `for ${fresh}: P do ${inner([fresh])} end`,
    () => `alias c${depth}: ${cell()} do ${inner()}; c${depth} := ${test()} end`,
  ];
  return random
    .list(1, 2, () => random.pick(depth > 0 ? [...simple, ...nested, ...nested] : simple)())
    .join("; ");
}

/** Two steps mark any members, and the third runs the loop. Nothing in it is a property. */
export function randomLoopModel(random) {
  const body = statements(random, ["p"], 2);
  const loop = random.chance(20)
    ? `for q: N do if ismember(q, P) then alias p: q do ${body} end else flag := !flag end end`
    : `for p: P do ${body} end`;
  const after = random.pick(["", "", "", "flag := t", "n := k % 3", "owner := m.about"]);
  const [open, first, last, close] = random.chance(25)
    ? [
        "choose s: net do alias got: net[s] do",
        random.pick(["", "multisetremove(s, net);", "drop(got.about);"]),
        random.pick(["", "if !isundefined(got.about) then owner := got.about end"]),
        "end end",
      ]
    : ["", "", "", ""];
  return `${DECLARATIONS}
    ruleset p: P do
      startstate clear a; clear b; owner := p; n := 0; flag := false; phase := 0 end;
      rule phase < 2 ==> a[p] := true; phase := phase + 1 end;
      rule phase < 2 ==> b[p] := true; post(p, 1); phase := phase + 1 end
    end;
    ${open} rule phase = 2 ==> var t: boolean; k: 0..99; m: Message; begin
      undefine phase; t := false; k := 0; m.about := owner; m.n := 0; ${first}
      ${loop}; ${after}; ${last}
    end ${close};`
    .replace(/phase (<|=) 2 ==>/g, "!isundefined(phase) & $&")
    .replace(/;(\s*;)+/g, ";");
}

export const randomInvariant = (random) =>
  `invariant !isundefined(phase) | ${random.pick([
    "forall p: P do b[p] -> a[p] end",
    "forall p: P do a[p] -> b[p] | p = owner end",
    "a[owner] | !b[owner]",
    "!flag | a[owner]",
    "multisetcount(i: net, net[i].about = owner & net[i].n = 0) = 0",
  ])}`;
