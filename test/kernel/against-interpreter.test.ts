import fc from "fast-check";
import { expect, test } from "vitest";
import { logic, not } from "../../src/core/expressions.js";
import { placeOver, sameCells, sortMultisets } from "../../src/core/interpreter/cells.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { unpack } from "../../src/kernel/codec.js";
import { Outcome } from "../../src/kernel/interface.js";
import { dice } from "../support/dice.js";
import { kernelOf } from "../support/kernel.js";
import { lower } from "../support/models.js";
import { randomModel } from "../support/random-model.js";

const STATES_PER_MODEL = 12;

function outcomeOf(model, violation) {
  if (!violation) return Outcome.none;
  if (violation.property) return model.properties.indexOf(violation.property) + 1;
  if (violation.kind === "deadlock") return Outcome.deadlock;
  return violation.firing.faultInGuard ? Outcome.guardFault : Outcome.ruleFault;
}

/** Compares all that the two say of one state, and gives its successors. */
function compare(model, kernel, state, deadlock, seen) {
  const interpreter = new Interpreter(model);
  const violation = interpreter.violation(state, deadlock);
  const firings = interpreter.successors(state).filter(({ fault }) => !fault);
  const moved = firings.filter((each) => !each.excluded && !sameCells(each.state, state));
  const unpacked = unpack(interpreter.type, Buffer.from(kernel.key(state), "hex"));
  sortMultisets(placeOver(interpreter.type, unpacked));
  expect(unpacked).toEqual(state);
  const got = kernel.expand(state);
  expect(got.outcome).toBe(outcomeOf(model, violation));
  seen.add(violation?.kind ?? "none");
  if (got.outcome !== Outcome.none && got.outcome !== Outcome.ruleFault) return moved;

  expect(got.successors.toSorted()).toEqual(moved.map((each) => kernel.key(each.state)).toSorted());
  if (got.outcome !== Outcome.none) return moved;
  const values = (property) =>
    [...interpreter.instances(property, state)].map(({ holds }) => holds);
  expect(got.firings).toEqual(
    model.rules.map((rule) => firings.filter((each) => each.rule === rule).length),
  );
  expect(got.goals).toEqual(
    model.properties.filter(({ kind }) => kind === "liveness").flatMap(values),
  );
  expect(got.hits).toEqual([
    ...model.properties.map((each) => each.kind === "cover" && values(each).includes(true)),
    ...model.marks.map((mark) => interpreter.marksHit.has(mark)),
  ]);
  return moved;
}

/** Murphi's guards share no objects. This makes several rules of each, from the same few tests. */
function withSharedTests(model, random) {
  const rules = model.rules.flatMap((rule) => {
    const { guard } = rule;
    const tests = [guard, not(guard.span, guard), ...(guard.operands ?? [])].filter(
      ({ type }) => type === guard.type,
    );
    return random.list(2, 3, () => {
      const chosen = random.list(1, 3, () => random.pick(tests));
      return { ...rule, guard: logic(guard.span, "and", chosen) };
    });
  });
  return { ...model, rules };
}

test.each(["cmurphi", "rumur"])(
  "the kernel agrees with the interpreter on random %s models",
  (dialect) => {
    const seen = new Set();
    const agrees = (random) => {
      const text = randomModel(random);
      const deadlock = random.pick(["stuttering", "stuck", "off"]);
      try {
        const read = lower(text, { dialect });
        const model = random.chance(30) ? withSharedTests(read, random) : read;
        const kernel = kernelOf(model, { deadlock });
        const starts = new Interpreter(model)
          .starts()
          .filter((each) => !each.fault && !each.excluded);
        expect(kernel.start().successors).toEqual(starts.map(({ state }) => kernel.key(state)));
        // A walk goes on past failures, and gets further from the start than a search of this size.
        let choices = starts;
        for (let step = 0; step < STATES_PER_MODEL && choices.length > 0; step++) {
          const { rule } = random.pick(choices);
          const { state } = random.pick(choices.filter((each) => each.rule === rule));
          const next = compare(model, kernel, state, deadlock, seen);
          if (next.length > 0) choices = next;
        }
      } catch (error) {
        throw new Error(`${error.message}\n${text}`, { cause: error });
      }
    };
    fc.assert(fc.property(dice, agrees), { endOnFailure: true });
    expect([...seen]).toEqual(
      expect.arrayContaining(["none", "undefined", "range", "error", "assertion"]),
    );
  },
);
