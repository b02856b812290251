import type { Progress } from "../result/result.js";
import { counted, figure } from "../source/diagnostic.js";
import { size } from "./text.js";

export function renderProgress({ states, steps, seconds, depth, memory }: Progress): string {
  const rate = figure(Math.round(states / seconds));
  if (steps !== undefined) return `${counted(steps, "step")}, ${rate}/s, no error so far`;
  return `${counted(states, "state")}, ${rate}/s, depth ${depth}, ${size(memory)}`;
}
