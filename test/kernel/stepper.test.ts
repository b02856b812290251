import fc from "fast-check";
import { expect, test } from "vitest";
import { sameCells } from "../../src/core/interpreter/cells.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { NOT_PICKED, Walk } from "../../src/explore/strategy/walks/walk.js";
import { Outcome } from "../../src/kernel/interface.js";
import { compileStepper } from "../../src/kernel/stepper/compile.js";
import { Fired } from "../../src/kernel/stepper/interface.js";
import { Stepper } from "../../src/kernel/stepper/stepper.js";
import { dice } from "../support/dice.js";
import { lower } from "../support/models.js";
import { randomModel } from "../support/random-model.js";

const STATES_PER_MODEL = 8;

const hex = (bytes) => Buffer.from(bytes).toString("hex");

/** Every firing from the state, as its rule and what comes of it. */
function firingsOf(walk, packed) {
  const found = [];
  for (let position = 0; ; position = walk.position + 1) {
    walk.stepper.state.set(packed);
    walk.trail = [{}];
    const fired = walk.stepFrom(position);
    if (fired === NOT_PICKED)
      return walk.outcome === Outcome.guardFault ? "guard fault" : found.sort();
    if (fired !== Fired.dropped)
      found.push(`${walk.rule} ${fired === Fired.moved ? hex(walk.stepper.state) : fired}`);
  }
}

test.each(["cmurphi", "rumur"])(
  "the stepper agrees with the interpreter on random %s models",
  (dialect) => {
    let compared = 0;
    const agrees = (random) => {
      const text = randomModel(random);
      const model = lower(text, { dialect });
      const interpreter = new Interpreter(model);
      const stepper = new Stepper(compileStepper(model).image);
      const packed = (state) => stepper.representative(interpreter.type, state);
      let choices = interpreter.starts().filter((each) => !each.fault && !each.excluded);
      for (let step = 0; step < STATES_PER_MODEL && choices.length > 0; step++) {
        const { state } = random.pick(choices);
        const all = interpreter.successors(state);
        // The assumptions are not evaluated again in a state that a firing leaves as it is.
        const outcomeOf = (firing) =>
          firing.fault
            ? Fired.fault
            : sameCells(firing.state, state)
              ? Fired.unchanged
              : firing.excluded
                ? Fired.excluded
                : hex(packed(firing.state));
        const expected = all.some(({ faultInGuard }) => faultInGuard)
          ? "guard fault"
          : all.map((firing) => `${model.rules.indexOf(firing.rule)} ${outcomeOf(firing)}`).sort();
        expect(firingsOf(new Walk(stepper, "off"), packed(state)), text).toEqual(expected);
        compared += all.length;
        const next = all.filter((each) => !each.fault && !each.excluded);
        if (next.length > 0) choices = next;
      }
    };
    fc.assert(fc.property(dice, agrees), { endOnFailure: true });
    expect(compared).toBeGreaterThan(100);
  },
);

test("instances are picked in proportion to their weights", () => {
  const model = lower(`type N: scalarset(2); var x: 0..1; startstate x := 0 end;
    ruleset n: N do rule "a" x := 1 - x end end; rule "b" x := 1 - x end`);
  const actors = model.rules[0].binders[0].variable.type;
  const stepper = new Stepper(compileStepper(model, { actors }).image);
  stepper.random.set([1, 2]);
  stepper.flavourWeights.fill(1);
  stepper.ruleWeights.set([1, 6, 1]);
  stepper.actorWeights.set([1, 1, 3]);
  const walk = new Walk(stepper, "off");
  for (let step = 0; step <= 10_000; step++) walk.stepAtRandom();
  const share = (actor) =>
    walk.trail.slice(1).filter((step) => step.actor === actor).length / 10_000;
  expect([1, 2, 0].map(share)).toEqual([0.1, 0.3, 0.6].map((each) => expect.closeTo(each, 1.5)));
});
