// The part of the table that sets a step of a simulation beside a state of a search.

import { times } from "./figures.js";

const STEPS = 5_000_000;

const microseconds = (seconds) => `${(1e6 * seconds).toFixed(2)} µs`;

function walks(_, { fenceline }) {
  const walked = fenceline.run(["simulate", "msi", "-DTILES=16", "--steps", `${STEPS}`], 1);
  const searched = fenceline.run(["verify", "msi", "-DTILES=5", "--skip", "progress"], 1);
  const [step, state] = [walked.seconds / walked.steps, searched.seconds / searched.states];
  const rows = [
    { run: "simulate msi -D TILES=16", count: walked.steps, each: microseconds(step) },
    {
      run: "verify msi -D TILES=5 --skip progress",
      count: searched.states,
      each: microseconds(state),
    },
  ];
  return {
    rows,
    summary: [`A state of the search costs ${times(state / step)} as much as a step.`],
  };
}

export const PARTS = {
  walks: { title: "A random step beside a searched state, on one thread", measure: walks },
};
