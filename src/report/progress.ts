import type { Progress } from "../result/result.js";
import { counted, figure } from "../source/diagnostic.js";
import { size } from "./text.js";

export function renderProgress({
  states,
  steps,
  seconds,
  depth,
  memory,
  mutants,
}: Progress): string {
  if (mutants) {
    const { done, total, survived } = mutants;
    return `${figure(done)} of ${counted(total, "edit")} tried, ${figure(survived)} survived`;
  }
  const rate = figure(Math.round(states / seconds));
  if (steps !== undefined) return `${counted(steps, "step")}, ${rate}/s, no error so far`;
  return `${counted(states, "state")}, ${rate}/s, depth ${depth}, ${size(memory)}`;
}
