// What must precede what where writes wait in store buffers.

import type { Constraint } from "../../run/precedence.js";
import {
  afterEarlierWrites,
  beforeLaterReads,
  type TimedStep,
  type TimingRules,
} from "../../run/timing.js";

/** No write after this step overtakes one up to it. */
export const writesInOrder = ({ drained, next }: TimedStep): Constraint[] =>
  next ? [[drained, next.unshared]] : [];

export const BUFFER_TIMING: TimingRules = {
  barrier: (barrier, moment, step) =>
    barrier === "ssfence"
      ? writesInOrder(step)
      : [...afterEarlierWrites(moment, step), ...beforeLaterReads(moment, step)],
  access: (mode, moment, { previous }) =>
    previous && mode === "locked" ? afterEarlierWrites(moment, previous) : [],
};
