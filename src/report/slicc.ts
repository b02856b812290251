// The lines that only a gem5 protocol's result has.

import type { SliccSummary } from "../result/slicc.js";
import { counted } from "../source/diagnostic.js";
import { plain } from "./text.js";

export const assumptionLines = ({ assumptions = [] }: SliccSummary): string[] =>
  assumptions.map(plain);

export function transitionLines({ coverage = [], missing = [] }: SliccSummary): string[] {
  const taken = coverage.map(
    ({ machine, taken, declared }) => `${machine} ${taken} of ${declared}`,
  );
  return [
    ...(coverage.length > 0 ? [`Transitions taken: ${taken.join(", ")}.`] : []),
    ...(missing.length > 0 ? [`${counted(missing.length, "missing transition")}:`] : []),
    ...missing.map(
      ({ machine, state, event, file }) => `  ${machine} (${state}, ${event})  ${file}`,
    ),
  ].map(plain);
}
