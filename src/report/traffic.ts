// The figures of sharing patterns, as tables for the terminal. The page shows the same rows.

import type { ChalkInstance } from "chalk";
import type { Limit } from "../result/result.js";
import { PATTERN_SUMMARIES } from "../result/traffic.js";
import type { Comparison, PatternName, PatternResult, Traffic } from "../result/traffic.js";
import { counted } from "../source/diagnostic.js";
import { paragraphs, plain } from "./text.js";
import { traceLines } from "./trace.js";
import { configurationLine, describeFailure, failureLines } from "./verify.js";

/** One protocol under one pattern. */
export interface TrafficEntry {
  readonly name: string;
  readonly result: PatternResult;
}

/** Protocols of the same name are told apart by their files. */
function namesOf({ protocols }: Comparison): string[] {
  const names = protocols.map(({ configuration }) => configuration.protocol);
  const isUnique = (name: string): boolean => names.indexOf(name) === names.lastIndexOf(name);
  return names.map((name, at) => plain(isUnique(name) ? name : protocols[at].file));
}

export function entriesByPattern(comparison: Comparison): Map<PatternName, TrafficEntry[]> {
  const names = namesOf(comparison);
  const entries = new Map<PatternName, TrafficEntry[]>();
  comparison.protocols.forEach(({ patterns }, at) => {
    for (const result of patterns) {
      const earlier = entries.get(result.pattern) ?? [];
      entries.set(result.pattern, [...earlier, { name: names[at], result }]);
    }
  });
  return entries;
}

const allEntries = (comparison: Comparison): TrafficEntry[] =>
  [...entriesByPattern(comparison).values()].flat();

export const HEADINGS = [
  "count",
  "misses",
  "messages",
  "links",
  "hops",
  "2 hops",
  "3 hops",
  "more",
] as const;

export const UNITS = [
  "Messages and links are per access, and hops are per miss.",
  "A protocol's own row is per load or store, and includes the traffic of evictions and fences.",
];

export function figuresOf({ accesses, misses, messages, links, hops, byHops }: Traffic): string[] {
  const share = (count: number): string => `${Math.round((100 * count) / misses)}%`;
  const ofMisses = [(hops / misses).toFixed(2), ...Object.values(byHops).map(share)];
  return [
    ...[accesses, misses].map(String),
    ...[messages, links].map((total) => (total / accesses).toFixed(2)),
    ...ofMisses.map((figure) => (misses > 0 ? figure : "-")),
  ];
}

function describeLimit(limit: Limit): string {
  if (limit === "states") return "an access reached the limit on steps before the chip was quiet";
  return limit === "time" ? "the time limit was reached" : "the run was interrupted";
}

/** Why an entry has no figures. */
export function describeGap(result: Exclude<PatternResult, { verdict: "pass" }>): string {
  switch (result.verdict) {
    case "fail":
      return `fails: ${describeFailure(result.failure)}`;
    case "incomplete":
      return `unfinished: ${describeLimit(result.limit)}`;
    case "unplayable":
      return `cannot play this pattern: ${plain(result.reason)}`;
  }
}

/** What a reader must know before comparing the figures. */
export function notesOn(comparison: Comparison): string[] {
  const names = namesOf(comparison);
  const isMoved = allEntries(comparison).some(
    ({ result }) => result.verdict === "pass" && result.homes.length > 1,
  );
  const own = comparison.protocols.flatMap(({ patterns, skipped }, at) => {
    const played = patterns.filter((each) => each.verdict === "pass");
    const choices = [...new Set(played.flatMap(({ bestChoices }) => bestChoices))].join(", ");
    const homes = [...new Set(played.flatMap((each) => each.homes))];
    return [
      choices && `always chooses the cheapest '${choices}', as a perfect predictor would.`,
      homes.length === 1 && `has the block's home on tile ${homes[0]} throughout.`,
      skipped.length > 0 && `is not checked for ${skipped.join(", ")}.`,
    ].flatMap((note) => (note ? plain(`${names[at]} ${note}`) : []));
  });
  return isMoved ? ["HOME goes round the tiles, as it does for interleaved blocks.", ...own] : own;
}

const firstFailure = (
  comparison: Comparison,
): (TrafficEntry & { result: { verdict: "fail" } }) | undefined => {
  const names = namesOf(comparison);
  return comparison.protocols
    .flatMap(({ patterns }, at) =>
      patterns.flatMap((result) => (result.verdict === "fail" ? { name: names[at], result } : [])),
    )
    .at(0);
};

export function describeComparison(comparison: Comparison): string {
  const failed = firstFailure(comparison);
  if (failed) {
    const { pattern, home, failure } = failed.result;
    return `${failed.name}, ${pattern}, HOME=${home}: ${describeFailure(failure)}`;
  }
  if (comparison.verdict === "incomplete") {
    const gaps = allEntries(comparison).filter(({ result }) => result.verdict === "unplayable");
    const names = [...new Set(gaps.map(({ name }) => name))].join(", ");
    const { limit } = comparison;
    return `Figures are missing: ${limit ? describeLimit(limit) : `${names} cannot play every pattern`}.`;
  }
  const { accesses, seed } = comparison;
  const played = counted(accesses, "load or store", "loads and stores");
  return `${played} in each pattern, with seed ${seed}. No property failed in these runs.`;
}

function tableLines(
  pattern: PatternName,
  entries: TrafficEntry[],
  colour: ChalkInstance,
): string[] {
  const rows = entries.flatMap(({ name, result }) => {
    if (result.verdict !== "pass") return [{ name, cells: [], gap: describeGap(result) }];
    const kinds = Object.entries(result.kinds).map(([kind, each]) => [`  ${kind}`, each] as const);
    return [[name, result.total] as const, ...kinds].map(([name, traffic]) => ({
      name,
      cells: figuresOf(traffic),
      gap: "",
    }));
  });
  const first = Math.max(...rows.map(({ name }) => name.length));
  const widths = HEADINGS.map((heading, at) =>
    Math.max(heading.length, ...rows.map(({ cells }) => cells[at]?.length ?? 0)),
  );
  const line = (name: string, cells: readonly string[]): string =>
    [name.padEnd(first), ...cells.map((cell, at) => cell.padStart(widths[at]))].join("  ");
  return [
    `${colour.bold(pattern)}: ${PATTERN_SUMMARIES[pattern]}`,
    colour.dim(line("", HEADINGS)),
    ...rows.map(({ name, cells, gap }) => {
      if (gap) return `${line(name, [])}  ${colour.yellow(gap)}`;
      return name.startsWith(" ") ? line(name, cells) : colour.bold(line(name, cells));
    }),
  ];
}

/** The tables and their notes, as groups of lines for `paragraphs`. They give no verdict. */
export function trafficParagraphs(comparison: Comparison, colour: ChalkInstance): string[][] {
  const patterns = [...entriesByPattern(comparison)];
  const hasFigures = allEntries(comparison).some(({ result }) => result.verdict === "pass");
  return [
    ...patterns.map(([pattern, entries]) => tableLines(pattern, entries, colour)),
    [...(hasFigures ? UNITS.map((line) => colour.dim(line)) : []), ...notesOn(comparison)],
  ];
}

export function renderComparison(comparison: Comparison, colour: ChalkInstance): string {
  const failure = comparison.verdict === "fail" ? comparison.failure : undefined;
  const paint = { pass: colour.green, fail: colour.red, incomplete: colour.yellow };
  const verdict = paint[comparison.verdict].bold(comparison.verdict.toUpperCase());
  return paragraphs([
    comparison.protocols.map(({ configuration }) => colour.dim(configurationLine(configuration))),
    ...trafficParagraphs(comparison, colour),
    failure ? traceLines(failure.trace, colour) : [],
    [
      `${verdict}  ${describeComparison(comparison)}`,
      ...(failure ? failureLines("", failure, colour).slice(1) : []),
    ],
  ]);
}
