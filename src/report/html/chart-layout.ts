// Where everything in a message sequence chart goes. Each step has a row, and each message slants
// from the step that sends it to the step that takes it, so that overtaking shows as a crossing.

import type { Exchange, Flight, Permission } from "../../result/exchange.js";
import { shownLanes, transitionsOf, type Chapter } from "../run.js";
import { along, Crowding, distance, edgeOf, widthOf, type Box, type Point } from "./geometry.js";

export const ROW = 32;
export const GUTTER = 40;
export const CHAPTER = 34;
const TEXT = 12;
const LOOP = 44;

/** A step: the state that it enters, or a dot if it has no text. */
export interface Node extends Box {
  readonly lane: number;
  readonly text: string;
  readonly permission: Permission;
}

/** Text that runs from `start` to `end`. */
export interface Label {
  readonly start: Point;
  readonly end: Point;
}

export interface Arrow {
  readonly flight: Flight;
  /** The ends, or for a message to its own sender the four points of a curve. */
  readonly points: readonly Point[];
}

export class ChartLayout {
  readonly lanes: readonly number[];
  readonly width: number;
  readonly height: number;
  readonly nodes: readonly Node[];
  readonly arrows: readonly Arrow[];
  /** The middle of each step's row, from the start on. */
  readonly rows: number[] = [ROW * 0.7];
  /** The steps that take a message. */
  readonly arriving: ReadonlySet<number | undefined>;
  private readonly gap: number;
  private readonly margin: number;
  private readonly crowding = new Crowding();

  constructor(exchange: Exchange, chapters: readonly Chapter[]) {
    const { lanes, moves, flights } = exchange;
    this.lanes = shownLanes(exchange);
    this.arriving = new Set(flights.map(({ received }) => received));
    const opening = new Set(chapters.map(({ firstStep }) => firstStep));
    moves.forEach((_, at) =>
      this.rows.push(this.rows[at] + ROW + (opening.has(at + 1) ? CHAPTER : 0)),
    );

    const entered = transitionsOf(exchange).map((changed) => ({
      text: changed.map(({ prefix, to }) => prefix + to.state).join(", "),
      permission: changed.length === 1 ? changed[0].to.permission : "none",
    }));
    const widest = (texts: string[]): number =>
      texts.reduce((most, text) => Math.max(most, widthOf(text)), 0);
    const node = widest(entered.map(({ text }) => text));
    const name = widest(lanes.map(({ name }) => name));
    const message = widest(flights.map(({ label }) => label));
    this.gap = Math.max(
      Math.min(220, 560 / (this.lanes.length - 1)),
      name + 40,
      node + message + 56,
    );
    this.margin = Math.max(name / 2 + 24, widest(moves.map(({ label }) => `${label} ✓`)) + 34, 80);
    this.width = GUTTER + 2 * this.margin + this.gap * (this.lanes.length - 1);

    this.nodes = moves.map(({ lane }, at) => {
      const { text } = entered[at];
      const size = text ? { width: widthOf(text) + 16, height: 19 } : { width: 8, height: 8 };
      return { lane, ...entered[at], x: this.x(lane), y: this.rows[at + 1], ...size };
    });
    let bottom = this.rows[moves.length] + ROW / 2;
    this.arrows = flights.map((flight) => {
      const { received, to } = flight;
      const open = (): Box => ({ x: this.x(to), y: (bottom += 20), width: 20, height: 20 });
      return this.arrow(flight, received === undefined ? open() : this.nodes[received - 1]);
    });
    this.height = bottom + ROW / 2;
    this.markCrowding(chapters);
  }

  x(lane: number): number {
    return GUTTER + this.margin + this.gap * this.lanes.indexOf(lane);
  }

  private arrow(flight: Flight, target: Box): Arrow {
    const source = this.nodes[flight.sent - 1];
    if (flight.from !== flight.to) {
      return { flight, points: [edgeOf(source, target, 0), edgeOf(target, source, 2)] };
    }
    const [start, end] = [source, target].map(({ x, y, width }) => ({ x: x + width / 2 + 1, y }));
    const out = Math.max(start.x, end.x) + LOOP;
    return { flight, points: [start, { ...start, x: out }, { ...end, x: out }, end] };
  }

  private markCrowding(chapters: readonly Chapter[]): void {
    const { crowding } = this;
    for (const lane of this.lanes) {
      crowding.occupy({ x: this.x(lane), y: 0 }, { x: this.x(lane), y: this.height }, 16, 3);
    }
    for (const { x, y, width, height } of this.nodes) {
      crowding.occupy({ x: x - width / 2, y }, { x: x + width / 2, y }, height, 8);
    }
    for (const { points } of this.arrows) {
      if (points.length === 2) crowding.occupy(points[0], points[1], 0, 3);
    }
    for (const { firstStep } of chapters) {
      const y = this.rows[firstStep] - CHAPTER;
      crowding.occupy({ x: 0, y }, { x: this.width, y }, CHAPTER - 8, 8);
    }
  }

  /** The least crowded place, and of equals the earliest. It is then taken. */
  private place(candidates: readonly Label[]): Label {
    const costs = candidates.map(
      ({ start, end }, at) => this.crowding.cost(start, end, TEXT - 4) + at / 2,
    );
    const best = candidates[costs.indexOf(Math.min(...costs))];
    this.crowding.occupy(best.start, best.end, TEXT + 4, 8);
    return best;
  }

  /** Beside a step, by choice on the outer side. */
  labelNode({ x, y, width }: Node, text: string): Label {
    const beside = (from: number): Label => ({
      start: { x: from, y },
      end: { x: from + widthOf(text), y },
    });
    const sides = [beside(x - width / 2 - 8 - widthOf(text)), beside(x + width / 2 + 8)];
    return this.place(x - GUTTER <= (this.width - GUTTER) / 2 ? sides : sides.toReversed());
  }

  /** Along an arrow, by choice above its middle. A long one is named near its sender. */
  labelArrow({ flight, points }: Arrow): Label {
    const width = widthOf(flight.label);
    if (points.length > 2) {
      const start = { x: points[1].x - 6, y: (points[1].y + points[2].y) / 2 };
      return this.place([{ start, end: { ...start, x: start.x + width } }]);
    }
    const [tail, head] = points;
    const length = distance(tail, head);
    const up = tail.x < head.x ? -1 : 1;
    const middle = Math.min(length / 2, this.gap);
    const centres = [0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6, -7, 7, -8, 8]
      .map((shift) => middle + shift * 14)
      .filter((at) => at === middle || (at > width / 2 + 4 && at < length - width / 2 - 10));
    const candidates = [up, -up].flatMap((side) =>
      centres.map((centre) => {
        const [a, b] = [-1, 1].map((end) =>
          along(tail, head, centre + (end * width) / 2, side * 9),
        );
        return a.x <= b.x ? { start: a, end: b } : { start: b, end: a };
      }),
    );
    return this.place(candidates);
  }
}
