// A message sequence chart, as SVG.

import { partsOfMove, type Exchange, type Lane, type Permission } from "../../result/exchange.js";
import type { Chapter } from "../run.js";
import {
  captionOf,
  CHAPTER,
  ChartLayout,
  GUTTER,
  ROW,
  type Arrow,
  type ChartLabel,
  type Node,
} from "./chart-layout.js";
import { legend } from "./frame.js";
import { along, coordinates, widthOf, type Box } from "./geometry.js";
import { div, tag, verbatim, type Attributes, type Content, type Html } from "./markup.js";
import { atStep } from "./stepper.js";

export interface Story {
  readonly exchange: Exchange;
  readonly chapters: readonly Chapter[];
  /** The flights on a critical path. */
  readonly critical: ReadonlySet<number>;
  /** Whether it ends in a failure. */
  readonly fails: boolean;
  /** How far the outer lanes stand apart, unless their labels need more. */
  readonly spread?: number;
}

const HEAD = 44;
export const HUES = 5;
/** The height of a printed part, as a share of its width. It fits on A4 and on Letter. */
const SHEET = { first: 0.85, later: 1.22 };

export const networksOf = ({ flights }: Exchange): string[] => [
  ...new Set(flights.map(({ network }) => network)),
];

const rectangle = ({ x, y, width, height }: Box, attributes: Attributes): Html =>
  tag("rect", { x: x - width / 2, y: y - height / 2, width, height, ...attributes });

function label({ start, end }: ChartLabel, attributes: Attributes, ...content: Content[]): Html {
  const [x, y] = [(start.x + end.x) / 2, (start.y + end.y) / 2];
  const angle = (Math.atan2(end.y - start.y, end.x - start.x) * 180) / Math.PI;
  const transform = angle !== 0 && `rotate(${angle.toFixed(1)} ${coordinates({ x, y })})`;
  return tag("text", { x, y, transform, ...attributes }, content);
}

export function chart(story: Story): Html {
  const layout = new ChartLayout(story.exchange, story.chapters, story.spread);
  const { width, height } = layout;
  const { lanes, moves } = story.exchange;
  // Steps go first, as their labels have the fewest places to choose from.
  const steps = moves.map((_, at) => step(story, layout, at));
  const networks = networksOf(story.exchange);
  const arrows = layout.arrows.map((each, at) =>
    arrow(layout, each, networks.indexOf(each.flight.network), story.critical.has(at)),
  );
  const drawing = [
    layout.lanes.map((lane) => lifeline(story.exchange, layout, lane)),
    story.chapters.map((each) => chapter(layout, each)),
    arrows,
    steps,
  ];
  const heads = layout.lanes.map((lane) => head(lanes[lane], layout.x(lane)));
  const svg = (tall: number, attributes: Attributes, ...content: Content[]): Html =>
    tag("svg", { viewBox: `0 0 ${width} ${tall}`, ...attributes }, content);
  const screen = tag(
    "div",
    { class: "screen", style: `min-width: ${width * 0.75}px; max-width: ${width * 1.15}px` },
    svg(HEAD, { class: "heads" }, tag("g", { id: "heads" }, heads)),
    svg(
      height,
      { role: "img", "aria-label": "Message sequence chart; the steps are listed below" },
      layout.rows.map((_, at) => band(layout, at)),
      tag("g", { id: "drawing" }, drawing),
    ),
  );
  // A browser would cut one tall picture anywhere, so each sheet shows its part under its own heads.
  const sheets = cuts(layout, story.chapters).map(([top, bottom]) => {
    const window = { y: HEAD, width, height: bottom - top };
    const viewBox = `0 ${top} ${width} ${bottom - top}`;
    const part = tag("svg", { ...window, viewBox }, tag("use", { href: "#drawing" }));
    return svg(HEAD + bottom - top, { class: "sheet" }, tag("use", { href: "#heads" }), part);
  });
  return div("chart", screen, sheets);
}

/** A sheet ends between two accesses if it is then half full, and otherwise between two steps. */
function cuts(
  { rows, width, height }: ChartLayout,
  chapters: readonly Chapter[],
): [top: number, bottom: number][] {
  const openings = chapters.map(({ firstStep }) => rows[firstStep] - CHAPTER - ROW / 2);
  const tops = [0];
  for (const y of rows) {
    const top = tops[tops.length - 1];
    const room = width * (tops.length === 1 ? SHEET.first : SHEET.later);
    if (y + ROW / 2 - top <= room) continue;
    tops.push(openings.findLast((at) => at < y && at > top + room / 2) ?? y - ROW / 2);
  }
  return tops.map((top, at) => [top, tops[at + 1] ?? height]);
}

function head({ name, isCache }: Lane, x: number): Content {
  const box = { x, y: HEAD - 16, width: widthOf(name) + 26, height: 28 };
  return tag(
    "g",
    { class: ["head", !isCache && "shared"] },
    rectangle(box, { rx: 4 }),
    tag("text", { x, y: box.y }, name),
  );
}

function band({ rows, width }: ChartLayout, step: number): Html {
  const box = { x: width / 2, y: rows[step], width, height: ROW };
  return rectangle(box, { class: "band anchor", ...atStep(step) });
}

function chapter({ rows, width }: ChartLayout, { title, note, firstStep }: Chapter): Html {
  const y = rows[firstStep] - CHAPTER;
  return tag(
    "g",
    { class: "chapter", ...atStep(firstStep) },
    rectangle({ x: width / 2, y, width: width + 2, height: 24 }, {}),
    tag(
      "text",
      { x: 14, y },
      tag("tspan", { class: "title" }, title),
      tag("tspan", { dx: 14 }, note),
    ),
  );
}

/** The line, and over it a bar for as long as each block can be read or written. */
function lifeline({ lanes, moves }: Exchange, layout: ChartLayout, lane: number): Content {
  const x = layout.x(lane);
  const { lines } = lanes[lane];
  const width = lines.length > 1 ? 5 : 8;
  const bars = lines.flatMap(({ permission }, block) => {
    const turns: { y: number; step: number; permission: Permission }[] = [
      { y: 0, step: 0, permission },
    ];
    moves.forEach((move, at) => {
      const next = partsOfMove(move).find((part) => part.lane === lane)?.lines[block].permission;
      if (!next || next === turns[turns.length - 1].permission) return;
      turns.push({ y: layout.rows[at + 1], step: at + 1, permission: next });
    });
    const left = x + (block - lines.length / 2) * width;
    return turns.map(({ y, step, permission }, at) => {
      const height = (turns[at + 1]?.y ?? layout.height - 6) - y;
      const bar = { x: left, y, width, height, class: ["bar", permission], ...atStep(step) };
      return permission !== "none" && tag("rect", bar);
    });
  });
  const text = [...new Set(lines.map(({ state }) => state))].join(", ");
  const start = { x, y: layout.rows[0], width: widthOf(text) + 16, height: 19 };
  return [
    tag("line", { class: "life", x1: x, x2: x, y1: 0, y2: layout.height - 6 }),
    bars,
    text && tag("g", { class: "step" }, pill(start, text, lines[0].permission)),
  ];
}

const pill = (box: Box, text: string, permission: Permission): Content => [
  rectangle(box, { class: ["state", permission], rx: box.height / 2 }),
  tag("text", { x: box.x, y: box.y }, text),
];

function step({ exchange, fails }: Story, layout: ChartLayout, at: number): Html {
  const isFailing = fails && at === exchange.moves.length - 1;
  const draw = (node: Node): Content => {
    const event = layout.arriving.has(at + 1) ? "" : node.move.label;
    const mark = isFailing ? "✗" : node.move.finishes ? "✓" : "";
    const text = `${event} ${mark}`.trim();
    return [
      node.text ? pill(node, node.text, node.permission) : rectangle(node, { class: "dot", rx: 4 }),
      text &&
        label(
          layout.labelNode(node, text),
          { class: "event" },
          event,
          mark && [event && " ", tag("tspan", { class: "mark" }, mark)],
        ),
    ];
  };
  return tag(
    "g",
    { class: ["step", isFailing && "failing"], ...atStep(at + 1) },
    tag("text", { class: "number", x: GUTTER - 8, y: layout.rows[at + 1] }, at + 1),
    layout.nodes[at].map(draw),
  );
}

function arrow(layout: ChartLayout, placed: Arrow, network: number, isCritical: boolean): Html {
  const { flight, curve } = placed;
  const [tail, behind, tip] = curve;
  const size = isCritical ? 11 : 9;
  const shaft = `M${coordinates(tail)}Q${coordinates(behind, along(tip, behind, size - 1))}`;
  const barbs = [-0.38, 0.38].map((side) => along(tip, behind, size, side * size));
  const isOpen = flight.received === undefined;
  return tag(
    "g",
    {
      class: ["flight", `hue${network % HUES}`, isCritical && "critical", isOpen && "open"],
      ...atStep(flight.received ?? layout.rows.length, flight.sent),
    },
    tag("title", {}, `${flight.content}, on ${flight.network}`),
    tag("path", { d: shaft }),
    tag("polygon", { points: coordinates(tip, ...barbs) }),
    label(layout.labelArrow(placed), {}, captionOf(flight)),
  );
}

export function chartLegend({ exchange, critical }: Story): Html {
  return legend([
    ...networksOf(exchange).map((name, at) => [`wire hue${at % HUES}`, name] as const),
    ...(critical.size > 0 ? [["wire critical", "critical path"] as const] : []),
    ["wire open", "in flight"],
    ["read", "may read"],
    ["write", "may write"],
    ["tick", "access performed"],
  ]);
}

// A printed sheet is a copy by <use>, which no selector can reach through an ancestor outside it.
export const CHART_STYLE = verbatim`
.chart svg { display: block; width: 100%; font: 12px var(--mono); text-anchor: middle; }
text, tspan { dominant-baseline: central; }
text { fill: var(--ink); }
.chart .screen { margin: 0 auto; }
.chart .heads { position: sticky; top: 0; z-index: 1; background: var(--paper); }
.chart .sheet { display: none; break-inside: avoid; }
.head rect { fill: var(--paper); stroke: var(--ink); stroke-width: 1.2; }
.head text { font-weight: 700; }
.head.shared rect { fill: var(--ink); }
.head.shared text { fill: var(--paper); }
.band { fill: transparent; }
.band:hover { fill: var(--panel); }
.band.now { fill: var(--now); }
.life { stroke: var(--muted); stroke-opacity: .55; }
.bar { stroke: var(--held); stroke-width: .6; }
.step .state { fill: var(--paper); stroke: var(--muted); }
.bar.read, .step .read { fill: var(--read); stroke: var(--held); }
.bar.write, .step .write { fill: var(--write); stroke: var(--held); }
.step .dot { fill: var(--ink); }
.step .number { fill: var(--muted); font-size: 10.5px; text-anchor: end; }
.step .event { font-weight: 700; }
.step .mark { fill: var(--good); font-size: 16px; }
.step.failing .state, .step.failing .dot { stroke: var(--bad); stroke-width: 2; }
.step.failing .mark, .step.failing .dot, .step.failing .number { fill: var(--bad); }
.step .event, .flight text { paint-order: stroke; stroke: var(--paper); stroke-width: 3px; stroke-linejoin: round; }
.chapter rect { fill: var(--panel); stroke: var(--rule); }
.chapter text { font-family: var(--sans); text-anchor: start; }
.chapter .title { font: 700 12px var(--mono); }
.hue0 { color: var(--hue0); } .hue1 { color: var(--hue1); } .hue2 { color: var(--hue2); }
.hue3 { color: var(--hue3); } .hue4 { color: var(--hue4); }
.flight path { fill: none; stroke: currentColor; stroke-width: 1.2; }
.flight polygon, .flight text { fill: currentColor; }
.flight.critical path { stroke-width: 2.6; }
.flight.critical text, .flight.now text { font-weight: 700; }
.flight.open path, .flight.pending path { stroke-dasharray: 5 4; }
.flight.open polygon, .flight.pending polygon { fill: var(--paper); stroke: currentColor; }
.swatch.wire { height: 0; border-top: 2px solid; border-radius: 0; vertical-align: 3px; }
.swatch.critical { border-top-width: 4px; vertical-align: 2px; }
.swatch.open { border-top-style: dashed; }
.swatch.read, .chip.read { border: 1px solid var(--held); background: var(--read); }
.swatch.write, .chip.write { border: 1px solid var(--held); background: var(--write); }
.swatch.tick { width: auto; height: auto; color: var(--good); vertical-align: 0; }
.swatch.tick::before { content: "✓"; }
@media print {
  .chart .screen { height: 0; min-width: 0 !important; overflow: hidden; }
  .chart .sheet { display: block; }
  .flight.now:not(.critical) text { font-weight: 400; }
}
`;
