import { expect, test } from "vitest";
import { i32, i64 } from "../../src/kernel/wasm/code.js";
import { bind, block, jump, seq } from "../../src/kernel/wasm/control.js";
import { ModuleBuilder } from "../../src/kernel/wasm/module.js";

function exportsOf(module, imports = {}) {
  const env = { memory: new WebAssembly.Memory({ initial: 1 }), ...imports };
  return new WebAssembly.Instance(module.compile("private"), { env }).exports;
}

test("constants keep their values, from the cache and after it has filled", () => {
  const edges = Array.from({ length: 63 }, (_, bit) => 1n << BigInt(bit));
  const values = [...new Set(edges.flatMap((edge) => [edge - 1n, edge, -edge, -edge - 1n]))];
  const module = new ModuleBuilder();
  for (const round of ["first", "cached", "cleared"]) {
    if (round === "cleared") for (let value = 0; value < 5000; value++) i64(value);
    for (const value of values)
      module.export(`${round} ${value}`, [], "i64").define(() => i64(value));
  }
  const found = Object.values(exportsOf(module)).map((constant) => constant());
  expect(found).toEqual([...values, ...values, ...values]);
});

test("a call finds its function, whenever that is defined and however many there are", () => {
  const module = new ModuleBuilder();
  const all = Array.from({ length: 17_000 }, () => module.declare("one", [], "i32"));
  const called = [0, 126, 127, 128, 16_382, 16_383, 16_999];
  for (const at of called) module.export(`call${at}`, [], "i32").define(() => all[at].call());
  all.forEach((each, at) => each.define(() => i32(at)));
  // An import comes before all other functions, and so changes their numbers.
  const host = module.declare("host", [], "i32");
  module.export("callHost", [], "i32").define(() => host.call());
  const found = Object.values(exportsOf(module, { host: () => -1 })).map((call) => call());
  expect(found).toEqual([...called, -1]);
});

test("a tree may be deep and long, with more locals and labels than one byte can number", () => {
  const module = new ModuleBuilder();
  module.export("deep", ["i32"], "i32").define((x) => {
    let sum = x;
    for (let turn = 0; turn < 50_000; turn++) sum = sum.add(x);
    return sum;
  });
  const counted = (left, last) =>
    left === 0 ? last : bind(last.add(1), (next) => counted(left - 1, next));
  module.export("locals", ["i32"], "i32").define((x) => counted(300, x));
  const within = (left, inner) => (left === 0 ? inner : block(() => within(left - 1, inner)));
  module
    .export("labels", [], "i32")
    .define(() => block((end) => seq(within(300, jump(end, i32(7))), i32(8)), "i32"));
  const { deep, locals, labels } = exportsOf(module);
  expect([deep(2), locals(5), labels()]).toEqual([100_002, 305, 7]);
});
