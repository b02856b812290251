// Small random Murphi models over tagged records. They read few fields and seldom fault, so that
// there is much to forget, and their rules put free choices aside.

export function randomRecords(dice) {
  const tag = () => dice.pick(["A", "B", "C"]);
  const record = ({ places }) => dice.pick(places);
  const datum = (scope) => dice.pick([`${record(scope)}.x`, "memory"]);
  const number = (scope) => dice.pick(["0", "1", "0", "1", `${record(scope)}.y`, "n"]);
  const steers = dice.chance(25);

  function test(scope, depth = 1) {
    const isTag = () => `${record(scope)}.k ${dice.pick(["=", "=", "!="])} ${tag()}`;
    const simple = [
      ...Array(5).fill(isTag),
      () => `${number(scope)} = ${dice.below(2)}`,
      () => (steers ? `${datum(scope)} = ${datum(scope)}` : isTag()),
    ];
    const joined = () => `(${test(scope, 0)}) ${dice.pick(["&", "&", "|"])} (${test(scope, 0)})`;
    return depth > 0 && dice.chance(40) ? joined() : dice.pick(simple)();
  }

  function statement(scope, depth) {
    const within = (place) =>
      block({ ...scope, places: [place, place, ...scope.places] }, depth - 1);
    const name = `${"ab"[depth - 1]}${scope.places.length}`;
    const simple = [
      ...Array(4).fill(() => `${record(scope)}.k := ${tag()}`),
      ...Array(3).fill(() => `${record(scope)}.y := ${number(scope)}`),
      ...Array(2).fill(() => `${datum(scope)} := ${datum(scope)}`),
      () => `n := ${number(scope)}`,
      () => `owner := ${dice.pick(scope.members)}`,
      () => `cover ${datum(scope)} != ${datum(scope)} | n = 0`,
      () =>
        `if multisetcount(s: net, true) < 2 then multisetadd(${dice.pick(scope.wholes)}, net) end`,
      () => `${dice.pick(scope.wholes)} := ${dice.pick(scope.wholes)}`,
      () =>
        scope.calls ? `edit(${dice.pick(scope.wholes)}, ${dice.pick(scope.members)})` : "n := 0",
    ];
    const nested = [
      () => `if ${test(scope)} then ${block(scope, depth - 1)} else ${block(scope, 0)} end`,
      () => `if ${test(scope)} then ${block(scope, depth - 1)}; return end`,
      () =>
        `switch ${record(scope)}.k case ${tag()}: ${block(scope, depth - 1)} else ${block(scope, 0)} end`,
      () => `alias ${name}: ${dice.pick(scope.wholes)} do ${within(name)} end`,
      () => `for ${name}: 0..1 do ${block(scope, depth - 1)} end`,
    ];
    return dice.pick(depth > 0 && dice.chance(35) ? nested : simple)();
  }

  const block = (scope, depth) => dice.list(1, 3, () => statement(scope, depth)).join("; ");

  // Where a cell is passed or copied whole, no choice in it is put off.
  const sharesCells = dice.chance(40);
  const scopeOf = (own, others, calls) => {
    const cells = ["cell[p]", "cell[p]", dice.pick(["cell[p]", "cell[owner]"])];
    const wholes = [...own, "home", ...(sharesCells ? cells : [])];
    const places = [...own, ...own, "home", ...(calls || sharesCells ? cells : [])];
    return { places, wholes, members: ["p", "owner", ...others], calls };
  };
  const rule = (scope, first = "", last = "") =>
    `rule ${scope.guard ?? test(scope)} ==> var taken: R; begin ${first} ${block(scope, 2)}; ${last} end;`;
  const plain = scopeOf([], [], true);
  const receiver = { ...scopeOf(["taken"], [], true), guard: `net[s].k = ${tag()}` };
  const fill = (place) => `${place}.k := A; ${place}.x := v; ${place}.y := 0;`;
  const property = () =>
    `${dice.pick(["cover", "cover", "liveness", "invariant home.k != C | n = 0 |"])} exists p: P do ${test(plain)} end;`;
  return `type P: scalarset(2); V: scalarset(2); K: enum { A, B, C }; R: record k: K; x: V; y: 0..1 end;
    var cell: array [P] of R; home: R; net: multiset [2] of R; memory: V; n: 0..1; owner: P;
    procedure edit(var given: R; p: P); begin ${block(scopeOf(["given"], [], false), 1)} end;
    ruleset v: V; o: P do startstate
      for p: P do ${fill("cell[p]")} end; ${fill("home")} memory := v; n := 0; owner := o
    end end;
    ruleset p: P do
      ruleset v: V do rule cell[p].k = A ==> cell[p].k := B; cell[p].x := v end end;
      ${dice.list(1, 3, () => rule(plain)).join("\n")}
      choose s: net do ${rule(receiver, "taken := net[s]; multisetremove(s, net);")} end;
    end;
    ${dice.list(1, 2, property).join("\n")}`;
}
