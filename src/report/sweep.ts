// A line for each size of a sweep.

import type { ChalkInstance } from "chalk";
import type { SizeResult, SweepRange, SweepSummary } from "../result/sweep.js";
import { counted } from "../source/diagnostic.js";
import { plain } from "./text.js";

export const sizeOf = ({ parameter }: SweepRange, value: number): string =>
  `${plain(parameter)}=${value}`;

/** The sizes from `first` to the end of the range. */
export const sizesFrom = (range: SweepRange, first: number): string =>
  sizeOf(range, first) + (first < range.to ? `..${range.to}` : "");

export function sizeLines({ sweep }: SweepSummary, colour: ChalkInstance): string[] {
  if (!sweep) return [];
  const paint = {
    pass: colour.green,
    fail: colour.red,
    invalid: colour.red,
    incomplete: colour.yellow,
  };
  const rows = sweep.sizes.map((size) => [
    sizeOf(sweep, size.value),
    `${paint[size.verdict](size.verdict.padEnd("incomplete".length))}  ${facts(size)}`,
  ]);
  const next = sweep.from + sweep.sizes.length;
  if (next <= sweep.to) rows.push([sizesFrom(sweep, next), colour.dim("not checked")]);
  const width = rows.reduce((most, [name]) => Math.max(most, name.length), 0);
  return rows.map(([name, outcome]) => `  ${name.padEnd(width)}  ${outcome}`);
}

function facts(size: SizeResult): string {
  if (size.verdict === "invalid") return plain(size.errors[0].message);
  const { states, depth, resources } = size;
  const counts = `${counted(states, "state")}, depth ${depth}, ${resources.seconds.toFixed(2)} s`;
  if (size.verdict === "pass") return counts;
  return `${counts}; ${size.verdict === "fail" ? `"${plain(size.failure.name)}"` : `limit: ${size.limit}`}`;
}
