// Where everything in a message sequence chart goes. Each step has a row, and each message slants
// from the step that sends it to the step that takes it, so that overtaking shows as a crossing.

import {
  partsOfMove,
  type Exchange,
  type Flight,
  type Move,
  type Permission,
} from "../../result/exchange.js";
import { shownLanes, transitionsOf, type Chapter } from "../run.js";
import {
  along,
  Crowding,
  distance,
  edgeOf,
  isNear,
  pointOn,
  pointsOn,
  widthOf,
} from "./geometry.js";
import type { Box, Curve, Point } from "./geometry.js";

export const ROW = 32;
export const GUTTER = 40;
export const CHAPTER = 34;
const TEXT = 12;
const LOOP = 36;
/** A single bend cannot steer an arrow around more steps than this. */
const MAX_AVOIDED = 40;

const outwards = (count: number, unit: number): number[] =>
  Array.from({ length: 2 * count + 1 }, (_, at) => Math.ceil(at / 2) * (at % 2 ? -unit : unit));

const BENDS = outwards(5, 6);
const SHIFTS = outwards(8, 14);

/** A step: the state that it enters, or a dot if it has no text. */
export interface Node extends Box {
  readonly move: Move;
  readonly text: string;
  readonly permission: Permission;
}

/** Text that runs from `start` to `end`. */
export interface ChartLabel {
  readonly start: Point;
  readonly end: Point;
}

export interface Arrow {
  readonly flight: Flight;
  readonly curve: Curve;
}

const level = (x: number, y: number, text: string): ChartLabel => ({
  start: { x, y },
  end: { x: x + widthOf(text), y },
});

export const captionOf = ({ caption, label }: Flight): string => caption ?? label;

const widest = (widths: readonly number[]): number =>
  widths.reduce((most, width) => Math.max(most, width), 0);

/** Where each lane is, and then the right edge. Lanes are as far apart as their labels need. */
function columnsOf(
  { lanes, moves, flights }: Exchange,
  shown: readonly number[],
  stateOf: (part: Move) => string,
  spread: number,
): number[] {
  const arriving = new Set(flights.map(({ received }) => received));
  const needs = shown.map((lane) => {
    const parts = moves.flatMap(partsOfMove).filter((part) => part.lane === lane);
    const node = widest(parts.map((part) => widthOf(stateOf(part)))) / 2 + 8;
    const events = moves
      .filter((move, at) => move.lane === lane && !arriving.has(at + 1))
      .map(({ label }) => `${label} ✓`);
    const messages = flights.filter(({ from, to }) => from === lane || to === lane);
    const loops = messages.filter(({ from, to }) => from === to);
    const beside = widest([
      ...events.map(widthOf),
      ...loops.map((loop) => widthOf(captionOf(loop)) + LOOP),
    ]);
    return {
      half: Math.max(node, widthOf(lanes[lane].name) / 2 + 16),
      beside: node + Math.max(beside, 12) + 14,
      message: widest(messages.map(captionOf).map(widthOf)) + 24,
    };
  });
  const roomy = Math.min(220, spread / (shown.length - 1));
  const edge = (at: number): number => Math.max(needs[at].beside, needs[at].half + 16);
  const columns = [GUTTER + edge(0)];
  needs.slice(1).forEach((right, at) => {
    const left = needs[at];
    const between = left.half + right.half + Math.min(left.message, right.message);
    columns.push(columns[at] + Math.max(roomy, between, left.beside, right.beside));
  });
  return [...columns, columns[shown.length - 1] + edge(shown.length - 1)];
}

export class ChartLayout {
  readonly lanes: readonly number[];
  readonly width: number;
  readonly height: number;
  /** For each step, a node on each lane that takes part. */
  readonly nodes: readonly (readonly Node[])[];
  readonly arrows: readonly Arrow[];
  /** The middle of each step's row, from the start on. */
  readonly rows: number[] = [ROW * 0.7];
  /** The steps that take a message. */
  readonly arriving: ReadonlySet<number | undefined>;
  private readonly columns: readonly number[];
  private readonly crowding = new Crowding();

  constructor(exchange: Exchange, chapters: readonly Chapter[], spread = 500) {
    const { moves, flights } = exchange;
    this.lanes = shownLanes(exchange);
    this.arriving = new Set(flights.map(({ received }) => received));
    const opening = new Set(chapters.map(({ firstStep }) => firstStep));
    moves.forEach((_, at) =>
      this.rows.push(this.rows[at] + ROW + (opening.has(at + 1) ? CHAPTER : 0)),
    );

    const transitions = transitionsOf(exchange);
    const entered = (part: Move): Pick<Node, "text" | "permission"> => {
      const changed = transitions.get(part) ?? [];
      return {
        text: changed.map(({ prefix, to }) => prefix + to.state).join(", "),
        permission: changed.length === 1 ? changed[0].to.permission : "none",
      };
    };
    this.columns = columnsOf(exchange, this.lanes, (part) => entered(part).text, spread);
    const titles = chapters.map(({ title, note }) => widthOf(title + note) + 60);
    this.width = widest([this.columns[this.lanes.length], ...titles]);

    this.nodes = moves.map((whole, at) =>
      partsOfMove(whole).map((move) => {
        const { text, permission } = entered(move);
        const size = text ? { width: widthOf(text) + 16, height: 19 } : { width: 8, height: 8 };
        return { move, text, permission, x: this.x(move.lane), y: this.rows[at + 1], ...size };
      }),
    );
    let bottom = this.rows[moves.length] + ROW / 2;
    this.arrows = flights.map((flight) => {
      const { received, to } = flight;
      const open = (): Box => ({ x: this.x(to), y: (bottom += 20), width: 20, height: 20 });
      return this.arrow(flight, received === undefined ? open() : this.nodeAt(received, to));
    });
    this.height = bottom + ROW / 2;
    this.markCrowding(chapters);
  }

  x(lane: number): number {
    return this.columns[this.lanes.indexOf(lane)];
  }

  private nodeAt(step: number, lane: number): Node {
    const nodes = this.nodes[step - 1];
    return nodes.find(({ move }) => move.lane === lane) ?? nodes[0];
  }

  /** It bends where it would run through another step, which would then seem to send it. */
  private arrow(flight: Flight, target: Box): Arrow {
    const source = this.nodeAt(flight.sent, flight.from);
    const bent = (bend: number): Curve => {
      const control = along(source, target, distance(source, target) / 2, 2 * bend);
      return [edgeOf(source, control, 0), control, edgeOf(target, control, 2)];
    };
    if (flight.from === flight.to) return { flight, curve: bent(-LOOP) };
    const passed = this.nodes.slice(flight.sent, (flight.received ?? Infinity) - 1).flat();
    const straight = bent(0);
    if (passed.length === 0 || passed.length > MAX_AVOIDED) return { flight, curve: straight };
    const curves = BENDS.map(bent);
    const hits = curves.map((curve) => {
      const points = pointsOn(curve, 5);
      return passed.filter((node) => points.some((point) => isNear(node, point, 4))).length;
    });
    return { flight, curve: curves[hits.indexOf(Math.min(...hits))] };
  }

  private markCrowding(chapters: readonly Chapter[]): void {
    const { crowding } = this;
    for (const lane of this.lanes) {
      crowding.occupy({ x: this.x(lane), y: 0 }, { x: this.x(lane), y: this.height }, 16, 3);
    }
    for (const { x, y, width, height } of this.nodes.flat()) {
      crowding.occupy({ x: x - width / 2, y }, { x: x + width / 2, y }, height, 8);
    }
    for (const { curve } of this.arrows) {
      const points = pointsOn(curve, 20);
      points.slice(1).forEach((point, at) => crowding.occupy(points[at], point, 0, 3));
    }
    for (const { firstStep } of chapters) {
      const y = this.rows[firstStep] - CHAPTER;
      crowding.occupy({ x: 0, y }, { x: this.width, y }, CHAPTER - 8, 8);
    }
  }

  /** Picks the least crowded place, or the first of several, and marks it as occupied. */
  private place(candidates: readonly ChartLabel[]): ChartLabel {
    const costs = candidates.map(
      ({ start, end }, at) => this.crowding.cost(start, end, TEXT - 4) + at / 2,
    );
    const best = candidates[costs.indexOf(Math.min(...costs))];
    this.crowding.occupy(best.start, best.end, TEXT + 4, 8);
    return best;
  }

  /** Places a label beside a step, preferably on the outer side. */
  labelNode({ x, y, width }: Node, text: string): ChartLabel {
    const sides = [x - width / 2 - 8 - widthOf(text), x + width / 2 + 8];
    if (x - GUTTER > (this.width - GUTTER) / 2) sides.reverse();
    return this.place(
      [0, 10, -10].flatMap((drop) => sides.map((from) => level(from, y + drop, text))),
    );
  }

  /** Places a label along an arrow, preferably above its middle, or near the sender if it is long. */
  labelArrow({ flight, curve }: Arrow): ChartLabel {
    if (flight.from === flight.to) {
      const { x, y } = pointOn(curve, 0.5);
      return this.place([level(x + 6, y, captionOf(flight))]);
    }
    const [width, length] = [widthOf(captionOf(flight)), distance(curve[0], curve[2])];
    const up = curve[0].x < curve[2].x ? -1 : 1;
    const middle = Math.min(length / 2, 200);
    const centres = SHIFTS.map((shift) => middle + shift).filter(
      (at) => at === middle || (at > width / 2 + 4 && at < length - width / 2 - 10),
    );
    const candidates = [up, -up].flatMap((side) =>
      centres.map((centre) => {
        const [from, to] = [-1, 1].map((end) =>
          pointOn(curve, (centre + (end * width) / 2) / length),
        );
        const [a, b] = [0, distance(from, to)].map((forward) => along(from, to, forward, side * 9));
        return a.x <= b.x ? { start: a, end: b } : { start: b, end: a };
      }),
    );
    return this.place(candidates);
  }
}
