// Random Murphi models have none of the code that protocols are lowered to, such as that of ordered
// networks, buses and retiring stores.

import fc from "fast-check";
import { expect, test } from "vitest";
import { loadModelSources } from "../../src/commands/inputs/models.js";
import { subjectOf } from "../../src/commands/mutants.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { modelText } from "../../src/mutate/edit.js";
import { reduce } from "../../src/reduce/reduce.js";
import { expectBisimilar } from "../support/bisimilar.js";
import { PROTOCOLS } from "../support/catalogue.js";
import { projectPath } from "../support/models.js";

const STEPS = 100;
const STEPS_PER_CHECK = 4;

test.each([...PROTOCOLS, projectPath("models/turnstile.slicc")])(
  "forgetting changes no behaviour along a random run of %s",
  (name) => {
    const { model } = subjectOf(modelText(loadModelSources(name)), {});
    const options = { maySeeSlots: false, deadlock: "off", mayPostpone: false };
    const { forgetting } = reduce(model, options);
    expect(forgetting).toBeDefined();
    const interpreter = new Interpreter(model);
    let firings = interpreter.starts();
    fc.sample(fc.noBias(fc.nat()), STEPS).forEach((choice, step) => {
      const { state } = firings[choice % firings.length];
      if (step % STEPS_PER_CHECK === 0) expectBisimilar(interpreter, forgetting, state);
      firings = interpreter.successors(state).filter(({ excluded }) => !excluded);
      if (firings.length === 0) firings = interpreter.starts();
    });
  },
);
