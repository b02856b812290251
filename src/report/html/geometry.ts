// The little geometry that a chart needs.

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** A box's position is that of its centre. */
export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

/** The chart's font is monospaced, so text can be measured without a browser. */
export const widthOf = (text: string): number => 7.3 * [...text].length;

export const distance = (a: Point, b: Point): number => Math.hypot(b.x - a.x, b.y - a.y);

/** The point at a given distance from `a` towards `b`, offset to the right of that line. */
export function along(a: Point, b: Point, forward: number, aside = 0): Point {
  const length = distance(a, b) || 1;
  const [dx, dy] = [(b.x - a.x) / length, (b.y - a.y) / length];
  return { x: a.x + dx * forward - dy * aside, y: a.y + dy * forward + dx * aside };
}

/** Where the line from a box's centre to a point leaves the box, with a gap. */
export function edgeOf(box: Box, towards: Point, gap: number): Point {
  const share = Math.min(
    box.width / 2 / Math.abs(towards.x - box.x),
    box.height / 2 / Math.abs(towards.y - box.y),
  );
  return along(box, towards, share * distance(box, towards) + gap);
}

/** A quadratic curve: its start, its control point and its end. */
export type Curve = readonly [Point, Point, Point];

export function pointOn([a, b, c]: Curve, share: number): Point {
  const [u, v, w] = [(1 - share) ** 2, 2 * share * (1 - share), share ** 2];
  return { x: u * a.x + v * b.x + w * c.x, y: u * a.y + v * b.y + w * c.y };
}

/** Points along a curve, at roughly the given spacing. */
export function pointsOn(curve: Curve, spacing: number): Point[] {
  const count = Math.ceil((distance(curve[0], curve[1]) + distance(curve[1], curve[2])) / spacing);
  return Array.from({ length: count + 1 }, (_, at) => pointOn(curve, at / (count || 1)));
}

export const isNear = (box: Box, { x, y }: Point, gap: number): boolean =>
  Math.abs(x - box.x) < box.width / 2 + gap && Math.abs(y - box.y) < box.height / 2 + gap;

export const coordinates = (...points: Point[]): string =>
  points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join(" ");

const CELL = 4;

/** How crowded each part of the chart is, so that a label can go where it hides least. */
export class Crowding {
  private readonly weights = new Map<number, number>();

  /** Marks a strip of this thickness. */
  occupy(a: Point, b: Point, thickness: number, weight: number): void {
    for (const cell of cellsOf(a, b, thickness)) {
      this.weights.set(cell, (this.weights.get(cell) ?? 0) + weight);
    }
  }

  cost(a: Point, b: Point, thickness: number): number {
    let sum = 0;
    for (const cell of cellsOf(a, b, thickness)) sum += this.weights.get(cell) ?? 0;
    return sum;
  }
}

function cellsOf(a: Point, b: Point, thickness: number): Set<number> {
  const cells = new Set<number>();
  for (let forward = distance(a, b); forward >= 0; forward -= CELL) {
    for (let aside = -thickness / 2; aside <= thickness / 2; aside += CELL) {
      const { x, y } = along(a, b, forward, aside);
      cells.add(Math.round(y / CELL) * 65536 + Math.round(x / CELL));
    }
  }
  return cells;
}
