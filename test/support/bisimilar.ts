import { expect } from "vitest";
import { placeOver, sortMultisets } from "../../src/core/interpreter/cells.js";

/** The state and what forgetting leaves of it must do the same, and agree again afterwards. */
export function expectBisimilar(interpreter, { routine }, given) {
  const { model } = interpreter;
  const forgotten = (state) => {
    const copy = [...state];
    interpreter.machineOn(copy).runBody(routine.body);
    sortMultisets(placeOver(interpreter.type, copy));
    return copy;
  };
  const valuesOf = (property, state) => {
    try {
      return [...interpreter.instances(property, state)].map(({ holds }) => holds);
    } catch (fault) {
      return fault.kind;
    }
  };
  const behaviourOf = (state) => {
    interpreter.marksHit.clear();
    const firings = interpreter.successors(state);
    // A fault ends the search, and which comes first depends on the order of the slots.
    if (firings.some(({ fault }) => fault)) return "fault";
    return {
      steps: firings
        .map((each) =>
          [model.rules.indexOf(each.rule), each.excluded, forgotten(each.state)].join(),
        )
        .sort(),
      properties: model.properties.map((property) => valuesOf(property, state)),
      marks: model.marks.map((mark) => interpreter.marksHit.has(mark)),
    };
  };
  expect(behaviourOf(forgotten(given))).toEqual(behaviourOf(given));
}
