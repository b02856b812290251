// Random, well-typed Murphi models that use the whole language. They may fail in any way, but never
// depend on the order of a multiset's slots, which the kernel and the interpreter choose freely.

import { holdsMultiset, randomTypes } from "./random-types.js";

export function randomModel(dice) {
  const types = randomTypes(dice);
  const { simple } = types;
  const globals = [
    ...dice.list(2, 4, (at) => ({ name: `g${at}`, type: types.compound(3), writable: true })),
    ...Object.values(simple).map((type) => ({ name: `v${type.name}`, type, writable: true })),
  ];
  const message = types.compound(1);
  const routines = [];
  let names = 0;
  const fresh = (prefix) => `${prefix}${names++}`;

  /** Every way to select within a variable, as functions that write the selection. */
  function paths(scope, { name, type, writable }) {
    const inside = (type, write) => [
      { type, write, writable },
      ...(type.fields ?? []).flatMap((field, at) => inside(field, (d) => `${write(d)}.f${at}`)),
      ...(type.index
        ? inside(type.element, (d) => `${write(d)}[${index(scope, type.index, d)}]`)
        : []),
    ];
    return inside(type, () => name);
  }

  function place(scope, depth, accepts) {
    const near = dice.chance(50) ? scope.variables.slice(globals.length) : [];
    for (const variables of [near, scope.variables]) {
      const found = variables.flatMap((each) => paths(scope, each)).filter(accepts);
      if (found.length === 0) continue;
      const { type, write, writable } = dice.pick(found);
      return { text: write(depth - 1), type, writable };
    }
    return undefined;
  }

  function index(scope, type, depth) {
    if (depth > 0 && dice.chance(30)) return value(scope, type, depth);
    return type.parts[0] === "integer" ? dice.pick(["0", "3", `v${type.name}`]) : `v${type.name}`;
  }

  function call(scope, routine, depth) {
    const args = routine.parameters.map(({ type, writable }) => {
      if (writable) return place(scope, depth, (each) => each.writable && each.type === type)?.text;
      return dice.chance(5) ? "UNDEFINED" : value(scope, type, depth - 1);
    });
    return args.includes(undefined) ? undefined : `${routine.name}(${args.join(", ")})`;
  }

  function value(scope, type, depth) {
    const functions = routines.filter(
      ({ result, pure }) => result === type && (pure || !scope.pure),
    );
    const called = depth > 0 && functions.length > 0 && dice.chance(30);
    const text = called && call(scope, dice.pick(functions), depth);
    if (text) return text;
    if (depth > 0 && dice.chance(10)) {
      const arms = [value(scope, type, depth - 1), value(scope, type, depth - 1)];
      if (!arms.includes(undefined)) return `(${test(scope, depth - 1)} ? ${arms.join(" : ")})`;
    }
    if (!type.parts) return place(scope, depth, (each) => each.type === type)?.text;
    if (type === simple.boolean) return test(scope, depth);
    if (type.parts[0] === "integer")
      return dice.chance(80) ? `((${integer(scope, depth)} % 2) + 1)` : integer(scope, depth);
    if (type.parts.includes("E") && dice.chance(30) && depth > 0) return dice.pick(["A", "B", "C"]);
    return place(scope, depth, (each) => each.type === type).text;
  }

  function integer(scope, depth) {
    if (depth <= 0 || dice.chance(40)) {
      if (dice.chance(40)) return `(${dice.pick([0, 1, 2, -1, 3, 7, 63, 1099511627776])})`;
      return place(scope, depth, ({ type }) => type.parts?.[0] === "integer").text;
    }
    const bag =
      !scope.inPredicate && dice.chance(25) && place(scope, 1, ({ type }) => type.capacity);
    if (bag) return `multisetcount(${predicate(scope, bag, depth - 1)})`;
    const operator = dice.pick(["+", "-", "*", "+", "-", "/", "%", "&", "|", "^", "<<", ">>"]);
    return `(${integer(scope, depth - 1)} ${operator} ${integer(scope, depth - 1)})`;
  }

  function predicate(scope, bag, depth) {
    const slot = fresh("s");
    const inner = within(scope, { name: `${bag.text}[${slot}]`, type: bag.type.element });
    const condition = dice.chance(20)
      ? "true"
      : test({ ...inner, pure: true, inPredicate: true }, Math.min(depth, 0));
    return `${slot}: ${bag.text}, ${condition}`;
  }

  function quantifier(scope, constant) {
    const name = fresh("i");
    if (dice.chance(70)) {
      const type = dice.pick(types.indices);
      return { text: `${name}: ${type.name}`, scope: within(scope, { name, type }) };
    }
    const bounds = [
      "0 to 2",
      "3 to 0 by -2",
      "0 to 19",
      ...(constant ? [] : ["vS to 2", "0 to vS by vR"]),
    ];
    return {
      text: `${name} := ${dice.pick(bounds)}`,
      scope: within(scope, { name, type: { parts: ["integer"] } }),
    };
  }

  function test(scope, depth) {
    const some = place(scope, depth, ({ type }) => type.parts);
    const forms = [
      () => dice.pick(["true", "vboolean", "false"]),
      () => `isundefined(${some.text.match(/^[iab]\d+$/) ? "vP" : some.text})`,
      () =>
        `(${integer(scope, depth - 1)} ${dice.pick(["<", "<=", ">", ">=", "=", "!="])} ${integer(scope, depth - 1)})`,
      () =>
        `ismember(${place(scope, depth, ({ type }) => type === simple.N).text}, ${dice.pick(["E", "P"])})`,
      () => {
        const left = place(scope, depth, ({ type }) => !holdsMultiset(type));
        const right = place(
          scope,
          depth,
          ({ type }) => type === left.type || overlap(type, left.type),
        );
        return `(${left.text} ${dice.pick(["=", "!="])} ${right.text})`;
      },
    ];
    const nested = [
      () => `(!${test(scope, depth - 1)})`,
      () => `(${test(scope, depth - 1)} ${dice.pick(["&", "|", "->"])} ${test(scope, depth - 1)})`,
      () => {
        const bound = quantifier(scope);
        return `(${dice.pick(["forall", "exists"])} ${bound.text} do ${test(bound.scope, depth - 1)} end)`;
      },
    ];
    return dice.pick(depth > 0 ? [...forms, ...nested] : forms)();
  }

  function assignment(scope) {
    const target = place(scope, 2, ({ writable }) => writable);
    const other =
      target.type.parts &&
      dice.chance(25) &&
      place(scope, 1, ({ type }) => overlap(type, target.type));
    return `${target.text} := ${other?.text ?? value(scope, target.type, 2)}`;
  }

  function alias(scope) {
    const name = fresh("a");
    const target = dice.chance(80)
      ? place(scope, 2, () => true)
      : { text: `(0 + ${integer(scope, 1)})`, type: { parts: ["integer"] } };
    return { text: `${name}: ${target.text}`, scope: within(scope, { ...target, name }) };
  }

  function statement(scope, depth) {
    const writable = (accepts = () => true) =>
      place(scope, 2, (each) => each.writable && accepts(each.type));
    const added = (bag, type) => {
      const element = value(scope, type, 1);
      return bag && element && `multisetadd(${element}, ${bag})`;
    };
    const bound = (keyword, binding) =>
      `${keyword} ${binding.text} do ${block(binding.scope, depth - 1)} end`;
    const forms = [
      ...Array(6).fill(() => assignment(scope)),
      () =>
        `${dice.pick(["clear", "undefine"])} ${writable((type) => !type.parts || dice.chance(20))?.text ?? "vW"}`,
      ...Array(2).fill(
        (bag = writable((type) => type.capacity)) => bag && added(bag.text, bag.type.element),
      ),
      (bag = writable((type) => type.capacity)) =>
        bag && `multisetremovepred(${predicate(scope, bag, 1)})`,
      () => !scope.pure && added("net", message),
      ...Array(2).fill(
        () => !scope.pure && routines.length > 0 && call(scope, dice.pick(routines), 2),
      ),
      () =>
        `${dice.pick(scope.pure ? ["assert", "cover"] : ["assert", "assume", "cover"])} ${test(scope, 1)} | ${test(scope, 1)}`,
      () => `put ${place(scope, 2, () => true).text}`,
    ];
    const nested = [
      () =>
        `if ${test(scope, 2)} then ${block(scope, depth - 1)} elsif ${test(scope, 1)} then ${block(scope, 0)} else ${block(scope, 0)} end`,
      () =>
        `if ${test(scope, 1)} then return ${scope.result ? value(scope, scope.result, 1) : ""} end`,
      () =>
        `switch ${dice.pick(["vN", "vE"])} case A, C: ${block(scope, depth - 1)} case vE: ${block(scope, 0)} else ${block(scope, 0)} end`,
      () =>
        `while turns < 2 & ${test(scope, 1)} do turns := turns + 1; ${block(scope, depth - 1)} end`,
      () => bound("for", quantifier(scope)),
      () => bound("alias", alias(scope)),
    ];
    return dice.pick(depth > 0 ? [...forms, ...nested] : forms)() || assignment(scope);
  }

  const block = (scope, depth) => dice.list(1, 2, () => statement(scope, depth)).join("; ");

  function body(outer, last = () => "") {
    const locals = [dice.pick(globals).type, message, ...(outer.result ? [outer.result] : [])].map(
      (type) => ({
        name: fresh("l"),
        type,
        writable: true,
      }),
    );
    const scope = within(outer, ...locals);
    const declared = locals.map(({ name, type }) => `${name}: ${type.name};`).join(" ");
    const cleared = locals.map(({ name }) => `clear ${name};`).join(" ");
    return `var turns: 0..2; ${declared} begin turns := 0; ${cleared} ${block(scope, 2)}; ${last(scope)} end;`;
  }

  function routine() {
    const pure = dice.chance(40);
    const anyType = () => (dice.chance(30) ? message : dice.pick(globals).type);
    const parameters = dice.list(0, 3, () => ({
      name: fresh("p"),
      type: anyType(),
      writable: !pure && dice.chance(40),
    }));
    const result = pure || dice.chance(30) ? anyType() : undefined;
    const visible = globals.map((each) => ({ ...each, writable: !pure }));
    const scope = { variables: [...visible, ...parameters], pure, result };
    const list = parameters.map(
      ({ name, type, writable }) => `${writable ? "var " : ""}${name}: ${type.name}`,
    );
    const name = fresh("r");
    const head = result
      ? `function ${name}(${list.join("; ")}): ${result.name}`
      : `procedure ${name}(${list.join("; ")})`;
    const text = `${head}; ${body(scope, (inner) => (result ? `return ${value(inner, result, 1)}` : ""))}`;
    routines.push({ name, parameters, result, pure });
    return text;
  }

  function rule(scope, last) {
    const guard = dice.chance(40) ? "" : `${test({ ...scope, pure: true }, 2)} ==>`;
    return `rule ${dice.chance(10) ? 1 : 0} "${fresh("rule")}" ${guard} ${body(scope, last)}`;
  }

  function item(scope, depth) {
    const group = (keyword, binding) =>
      `${keyword} ${binding.text} do ${dice.list(1, 2, () => item({ ...binding.scope, pure: false }, depth - 1)).join("\n")} end;`;
    const pure = { ...scope, pure: true };
    if (depth > 0 && dice.chance(50)) return group("ruleset", quantifier(pure, true));
    if (depth > 0 && dice.chance(20)) return group("alias", alias(pure));
    if (dice.chance(15))
      return `${dice.pick(["cover", "liveness", "invariant vS < 4 |", "assume vS < 4 |"])} ${test(pure, 2)};`;
    return rule(scope);
  }

  const top = { variables: globals, pure: false };
  const routineTexts = dice.list(0, 4, routine);
  const receiver = within(top, { name: "net[slot]", type: message, writable: true });
  const items = [
    ...dice.list(2, 4, () => item(top, 2)),
    `choose slot: net do ${rule(receiver, () => "multisetremove(slot, net)")} end;`,
    "ruleset p: P; q: Q; s: 1..2 do rule vP := p; vN := p; vU := q; vQ := q; vS := s; end; end;",
  ];
  return `${types.text()}
    var ${globals.map(({ name, type }) => `${name}: ${type.name};`).join(" ")} net: multiset [4] of ${message.name};
    ${routineTexts.join("\n")}
    startstate ${globals.map(({ name }) => `clear ${name};`).join(" ")} vR := 1; end;
    ${items.join("\n")}`;
}

const within = (scope, ...variables) => ({
  ...scope,
  variables: [...scope.variables, ...variables],
});

const overlap = (a, b) => a.parts?.some((part) => b.parts?.includes(part));
