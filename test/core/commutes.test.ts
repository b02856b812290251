import fc from "fast-check";
import { expect, test } from "vitest";
import { readSpecification } from "../../src/commands/inputs/models.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { checkProtocol } from "../../src/protocol/check/protocol.js";
import { lowerProtocol } from "../../src/protocol/lower/protocol.js";
import { Source } from "../../src/source/source.js";
import { dice } from "../support/dice.js";
import { allPermutations, permute } from "../support/permutations.js";

function randomBody(random, names, depth) {
  const node = () => random.pick([...names, ...names, "one", `next[${random.pick(names)}]`]);
  const test = () =>
    random.pick([
      () => `${node()} == ${node()}`,
      () => `${node()} in some`,
      () => `${node()} in other`,
      () => random.pick(["flag", "n == 1", "other == {}"]),
    ])();
  const fresh = `x${names.length}`;
  const simple = [
    () => `${random.pick(["some", "other"])} ${random.pick(["+=", "-="])} ${node()}`,
    () => `next[${node()}] = ${node()}`,
    () => `one = ${node()}`,
    () => random.pick(["flag = true", "flag = false", "n += 1", "n -= 1", "n = 2", "other = {}"]),
    () =>
      `send ${random.pick(["Loose", "Strict"])}(${node()}) to ${random.pick([node(), "other"])}`,
    () => `seen += count m: Loose { m.to == ${node()} }`,
  ];
  const nested = [
    () => `if ${test()} { ${randomBody(random, names, depth - 1)} }`,
    () =>
      `for ${fresh}${random.pick([": L1", " in some"])} { ${randomBody(random, [...names, fresh], depth - 1)} }`,
    () =>
      `if true { let ${fresh} = ${node()}; ${randomBody(random, [...names, fresh], depth - 1)} }`,
  ];
  return random
    .list(1, 2, () => random.pick(depth > 0 ? [...simple, ...nested] : simple)())
    .join("; ");
}

const protocolWith = (body) => `protocol loops
  param VALUES = 1
  network loose unordered capacity 40  network strict ordered capacity 40
  common message Loose(about: L1) on loose  common message Strict(about: L1) on strict
  common ghost seen: 0..999
  cache L1 { stable I  stalls Loose, Strict }
  common controller Probe {
    stable Start, Ready, Done  event Go
    var one: L1  var next: array [L1] of L1  var some: set of L1  var other: set of L1
    var flag: bool  var n: -99..99
    Start on Go choose a: L1, b: L1, c: L1 -> Ready { one = a; some = {a, b}; next = [x: L1 => x == b ? c : x] }
    Ready on Go -> Done { for c: L1 { ${body} } }
  }`;

test("a loop that keeps symmetry gives the same result under every renaming", () => {
  const verdicts = { kept: 0, lost: 0 };
  const staysSymmetric = (random) => {
    const body = randomBody(random, ["c"], 2);
    const { model, chip } = lowerProtocol(
      checkProtocol(readSpecification(new Source("test.coh", protocolWith(body)))),
    );
    const isKept = chip.cache.id.kind === "scalarset";
    verdicts[isKept ? "kept" : "lost"]++;
    if (!isKept) return;
    const interpreter = new Interpreter(model);
    const after = (state) => interpreter.successors(state)[0];
    for (const { state } of interpreter.successors(interpreter.starts()[0].state).slice(0, 9)) {
      for (const permutation of allPermutations([chip.cache.id])) {
        const renamed = (cells) => permute(interpreter.type, cells, permutation);
        const [direct, mirrored] = [after(state), after(renamed(state))];
        expect(mirrored.fault ? "fault" : mirrored.state.join(), body).toBe(
          direct.fault ? "fault" : renamed(direct.state).join(),
        );
      }
    }
  };
  fc.assert(fc.property(dice, staysSymmetric), { numRuns: 3 * fc.readConfigureGlobal().numRuns });
  expect(Math.min(verdicts.kept, verdicts.lost)).toBeGreaterThan(30);
});
