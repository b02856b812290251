// Protocols side by side: a bar chart for each sharing pattern, with its figures below.

import { PATTERN_SUMMARIES } from "../../result/traffic.js";
import type { Comparison, PatternName, Traffic } from "../../result/traffic.js";
import { describeComparison, describeGap, entriesByPattern, figuresOf } from "../traffic.js";
import { HEADINGS, notesOn, UNITS, type TrafficEntry } from "../traffic.js";
import { CHART_STYLE } from "./chart.js";
import { EXCHANGE_STYLE, exchangeView } from "./exchange.js";
import { configurationFact, failureFact } from "./facts.js";
import { grid, legend, renderPage, section } from "./frame.js";
import { div, span, tag, verbatim, type Content, type Html } from "./markup.js";
import { STEPPER_SCRIPT, STEPPER_STYLE } from "./stepper.js";
import { STEPS_STYLE } from "./steps.js";

const MEASURES: readonly { title: string; of(total: Traffic): number }[] = [
  { title: "Messages per access", of: ({ messages, accesses }) => messages / accesses },
  { title: "Links per access", of: ({ links, accesses }) => links / accesses },
  { title: "Hops per miss", of: ({ hops, misses }) => hops / Math.max(1, misses) },
];

const HOP_CLASSES = [
  ["two", "2 hops"],
  ["three", "3 hops"],
  ["more", "more hops"],
] as const;

export function comparePage(comparison: Comparison): string {
  const { verdict, protocols } = comparison;
  const patterns = [...entriesByPattern(comparison)];
  const totals = patterns.flatMap(([, entries]) =>
    entries.flatMap(({ result }) => (result.verdict === "pass" ? result.total : [])),
  );
  // A measure has one scale on the whole page, so that patterns can be compared too.
  const scales = MEASURES.map(({ of }) => Math.max(1, ...totals.map(of)));
  const failure = comparison.verdict === "fail" ? comparison.failure : undefined;
  const exchange = comparison.detail?.exchange;
  const story = exchange && { exchange, chapters: [], critical: new Set<number>(), fails: true };
  return renderPage({
    command: "compare",
    title: protocols.map(({ configuration }) => configuration.protocol).join(", "),
    verdict,
    summary: describeComparison(comparison),
    facts: [
      ...protocols.map(({ configuration }) => [
        `${configuration.protocol}, `,
        configurationFact(configuration),
      ]),
      ...notesOn(comparison),
      failure && failureFact(failure),
    ],
    sections: [
      patterns.map(([pattern, entries]) => patternSection(pattern, entries, scales)),
      story && failure && section("trace", "The failure", exchangeView(story, failure.trace)),
    ],
    styles: [
      BARS_STYLE,
      ...(story ? [STEPPER_STYLE, STEPS_STYLE, CHART_STYLE, EXCHANGE_STYLE] : []),
    ],
    scripts: story ? [STEPPER_SCRIPT] : [],
  });
}

function patternSection(pattern: PatternName, entries: TrafficEntry[], scales: number[]): Html {
  const titles = [...MEASURES.map(({ title }) => title), legend(HOP_CLASSES)];
  const rows = entries.map(({ name, result }) =>
    tag(
      "tr",
      {},
      tag("th", { scope: "row" }, name),
      result.verdict === "pass"
        ? bars(result.total, scales).map((bar) => tag("td", {}, bar))
        : tag("td", { colspan: titles.length, class: "muted" }, describeGap(result)),
    ),
  );
  const head = ["", ...titles].map((title) => tag("th", { scope: "col" }, title));
  const chart = tag(
    "table",
    { class: "bars" },
    tag("thead", {}, tag("tr", {}, head)),
    tag("tbody", {}, rows),
  );
  const summary = div("note", PATTERN_SUMMARIES[pattern]);
  return section(pattern, pattern, summary, div("wide", chart), figures(entries));
}

const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

function bars(total: Traffic, scales: number[]): Html[] {
  const single = MEASURES.map(({ of }, at) => {
    const style = `width: calc((100% - 52px) * ${(of(total) / scales[at]).toFixed(4)})`;
    return div(
      "track",
      tag("span", { class: "amount", style }),
      span("code", of(total).toFixed(2)),
    );
  });
  const stacked = HOP_CLASSES.map(([key, meaning]) => {
    const share = total.byHops[key] / total.misses;
    const attributes = { class: key, style: `width: ${percent(share)}` };
    const title = `${meaning}: ${percent(share)} of the misses`;
    const label = share >= 0.12 && `${Math.round(100 * share)}%`;
    return share > 0 && tag("span", { ...attributes, title }, label);
  });
  return [...single, div("track shares", stacked)];
}

function figures(entries: TrafficEntry[]): Content {
  const rows = entries.flatMap(({ name, result }) =>
    result.verdict === "pass"
      ? [
          [tag("b", {}, name), ...figuresOf(result.total)],
          ...Object.entries(result.kinds).map(([kind, each]) => [kind, ...figuresOf(each)]),
        ]
      : [],
  );
  const table = div("wide", grid(["", ...HEADINGS], rows));
  const title = tag("summary", {}, "By kind of access");
  return (
    rows.length > 0 &&
    tag("details", {}, title, table, tag("p", { class: "note" }, UNITS.join(" ")))
  );
}

const BARS_STYLE = verbatim`
.wide { overflow-x: auto; }
.bars { width: 100%; min-width: 860px; margin-top: 6px; table-layout: fixed; }
.bars th, .bars td { padding: 3px 20px 3px 0; text-align: left; font-weight: 500; }
.bars thead th { border-bottom: 1px solid var(--rule); color: var(--muted); font-size: 12px; }
.bars thead th:first-child { width: 15%; }
.bars thead th:last-child { width: 27%; }
.bars .legend { margin: 0; gap: 2px 10px; }
.track { display: flex; align-items: center; gap: 6px; height: 18px; white-space: nowrap; }
.amount { flex: none; height: 14px; border-radius: 2px; background: var(--hue0); }
.shares { gap: 1px; }
.shares span { height: 16px; color: var(--paper); font: 11px/16px var(--mono); text-align: center; }
.two { background: var(--hue2); } .three { background: var(--hue4); } .more { background: var(--hue3); }
`;
