import fc from "fast-check";
import { expect, test } from "vitest";
import { placeOver, sortMultisets } from "../../src/core/interpreter/cells.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { reduce } from "../../src/reduce/reduce.js";
import { expectBisimilar } from "../support/bisimilar.js";
import { dice } from "../support/dice.js";
import { lower } from "../support/models.js";
import { randomModel } from "../support/random-model.js";
import { randomRecords } from "../support/random-records.js";
import { fillAtRandom } from "../support/random-state.js";

const forgettingOf = (model) =>
  reduce(model, { maySeeSlots: true, deadlock: "off", mayPostpone: false }).forgetting;

function checkRandomStates(model, forgetting, random) {
  const interpreter = new Interpreter(model);
  for (let trial = 0; trial < 12; trial++) {
    const state = interpreter.blank();
    fillAtRandom(placeOver(interpreter.type, state), random, random.pick([100, 100, 90, 50]), 100);
    sortMultisets(placeOver(interpreter.type, state));
    expectBisimilar(interpreter, forgetting, state);
  }
}

test.each([
  ["tagged records", randomRecords],
  ["the whole language", randomModel],
])("forgetting changes no behaviour, in random models of %s", (_, generate) => {
  let reduced = 0;
  fc.assert(
    fc.property(dice, (random) => {
      const model = lower(generate(random));
      const forgetting = forgettingOf(model);
      if (!forgetting) return;
      reduced++;
      checkRandomStates(model, forgetting, random);
    }),
  );
  expect(reduced).toBeGreaterThan(10);
});

// In each, `y` is read in variant B. The question is whether it is dead in variant A.
test.each([
  ["it is written on the way to B", true, "r[i].y := 0; r[i].k := B"],
  ["it is written just after the tag", true, "r[i].k := B; r[i].y := 0"],
  ["the record is replaced", true, "r[i] := other"],
  ["a routine writes it", true, "reset(r[i]); r[i].k := B"],
  ["it is carried over", false, "r[i].k := B"],
  ["it is written on one branch", false, "if n = 0 then r[i].y := 0 end; r[i].k := B"],
  ["another element is written", false, "r[1 - i].y := 0; r[i].k := B"],
  ["the index has changed", false, "if r[n].k = B then n := 1 - n; n := r[n].y end"],
  ["its new value is its old one", false, "r[i].k := B; r[i].y := r[i].y"],
  [
    "another name changes the tag",
    false,
    "if r[n].k = A then r[i].k := C; if r[n].k = C then n := r[n].y end end",
  ],
  ["another name replaces it", false, "r[i].y := 0; r[n] := other; r[i].k := B"],
  ["a later turn reads it", false, "other.y := 0; for j: 0..1 do n := other.y; other := r[i] end"],
  ["it is only tested for being undefined", false, "assert !isundefined(r[i].y)"],
  ["the whole record is compared", false, "assert r[i] != other"],
  ["it is copied to another type", false, "alike := r[i]; n := alike.y"],
])("where %s, a field is dead: %s", (_, isDead, body) => {
  const model = lower(
    `type K: enum { A, B, C }; R: record k: K; y: 0..1 end;
    var r: array [0..1] of R; other: R; alike: record k: K; y: 0..1 end; n: 0..1;
    procedure reset(var given: R); begin given.y := 0 end;
    startstate end;
    ruleset i: 0..1 do rule r[i].k = A ==> ${body} end; rule r[i].k = B ==> n := r[i].y end end`,
    { dialect: "rumur" },
  );
  const interpreter = new Interpreter(model);
  const state = interpreter.blank().fill(0);
  const forgetting = forgettingOf(model);
  if (forgetting) interpreter.machineOn(state).runBody(forgetting.routine.body);
  expect(state[1] === undefined).toBe(isDead);
});
