// Random Murphi types, described by plain objects. Every type gets a name.

export function randomTypes(dice) {
  const [p, q] = [dice.between(2, 3), 2];
  const declarations = [
    `P: scalarset(${p})`,
    `Q: scalarset(${q})`,
    "E: enum { A, B, C }",
    "N: union { E, P }",
    "U: union { P, Q }",
    "R: -2..3",
    "S: 0..4",
    "W: -5..1099511627776",
  ];
  const simple = {
    boolean: { name: "boolean", parts: ["boolean"], count: 2 },
    P: { name: "P", parts: ["P"], count: p },
    Q: { name: "Q", parts: ["Q"], count: q },
    E: { name: "E", parts: ["E"], count: 3 },
    N: { name: "N", parts: ["E", "P"], count: 3 + p },
    U: { name: "U", parts: ["P", "Q"], count: p + q },
    R: { name: "R", parts: ["integer"], count: 6 },
    S: { name: "S", parts: ["integer"], count: 5 },
    W: { name: "W", parts: ["integer"] },
  };
  const all = Object.values(simple);
  const indices = all.filter(({ count }) => count);

  function compound(depth) {
    if (depth === 0 || dice.chance(20)) return dice.pick(all);
    const kind = dice.pick(["record", "array", "record", "array", "multiset"]);
    const type = {};
    let text;
    if (kind === "record") {
      type.fields = dice.list(1, 4, () => compound(depth - 1));
      text = `record ${type.fields.map(({ name }, at) => `f${at}: ${name};`).join(" ")} end`;
    } else if (kind === "array") {
      Object.assign(type, { index: dice.pick(indices), element: compound(depth - 1) });
      text = `array [${type.index.name}] of ${type.element.name}`;
    } else {
      Object.assign(type, { capacity: dice.between(1, 5), element: compound(depth - 1) });
      text = `multiset [${type.capacity}] of ${type.element.name}`;
    }
    type.name = `T${declarations.length}`;
    declarations.push(`${type.name}: ${text}`);
    return type;
  }

  return { simple, indices, compound, text: () => `type\n${declarations.join(";\n")};\n` };
}

export const holdsMultiset = (type) =>
  Boolean(type.capacity) ||
  (type.fields ?? (type.element ? [type.element] : [])).some(holdsMultiset);
