// A protocol's run as a message sequence chart shows it, and its tables. Steps count from 1, and
// lanes and blocks from 0.

import type { CheckedResult } from "./result.js";

export type Permission = "none" | "read" | "write";

export interface LineState {
  readonly state: string;
  readonly permission: Permission;
}

/** One instance of a controller. It has a line for each block, or one in all, or none. */
export interface Lane {
  readonly name: string;
  readonly controller: string;
  readonly isCache: boolean;
  /** At the start. */
  readonly lines: readonly LineState[];
}

/** One step of the trace. */
export interface Move {
  readonly lane: number;
  readonly event: string;
  /** The event with the block, word and value that tell it from others, as in `Store b = 1`. */
  readonly label: string;
  /** The lane's lines after the step. */
  readonly lines: readonly LineState[];
  /** Whether it performs the core's access. */
  readonly finishes: boolean;
  /** The `id` of the table's entry that it takes. */
  readonly entry?: string;
  /** What the other targets of a broadcast do in the same step. */
  readonly others?: readonly Move[];
}

/** What a step does on each lane that takes part in it. */
export const partsOfMove = (move: Move): Move[] => [move, ...(move.others ?? [])];

/** The `id` of each entry that the steps take. */
export const entriesTaken = (moves: readonly Move[]): string[] =>
  moves.flatMap(partsOfMove).flatMap(({ entry }) => entry ?? []);

export interface Flight {
  readonly kind: string;
  /** The kind, and the block if there are several. */
  readonly label: string;
  /** The label with the fields in short, for a chart. */
  readonly caption?: string;
  /** The kind with its fields. */
  readonly content: string;
  readonly network: string;
  readonly from: number;
  readonly to: number;
  readonly sent: number;
  /** Missing if the run ends first. */
  readonly received?: number;
}

export interface Exchange {
  readonly lanes: readonly Lane[];
  readonly moves: readonly Move[];
  /** In the order in which they are sent. */
  readonly flights: readonly Flight[];
}

/** A row of the model, in one of its cells. */
export interface TableEntry {
  readonly id: string;
  readonly condition: string;
  readonly actions: string;
  readonly next?: string;
  /** A stall takes no step, so it is not watched. */
  readonly coverage: "taken" | "untaken" | "stall";
  readonly line: number;
  readonly file?: string;
}

export interface StateTable {
  readonly controller: string;
  readonly events: readonly string[];
  /** For each state, a cell for each event. */
  readonly states: readonly (LineState & { readonly cells: readonly (readonly TableEntry[])[] })[];
}

/** What only a page needs. It is worked out on request, and `--json` leaves it out. */
export interface Detail {
  readonly tables: readonly StateTable[];
  readonly exchange?: Exchange;
}

export type DetailedResult = CheckedResult & { readonly detail?: Detail };

/** Scripts and charts call the blocks `a`, `b` and so on. */
export const blockName = (block: number): string =>
  block < 26 ? String.fromCharCode(97 + block) : `Address_${block}`;

/** Leaves out the caches that neither take a step nor are sent a message. */
export function withoutIdleCaches({ lanes, moves, flights }: Exchange): Exchange {
  const busy = new Set([...moves.map(({ lane }) => lane), ...flights.map(({ to }) => to)]);
  const kept = [...lanes.keys()].filter((at) => busy.has(at) || !lanes[at].isCache);
  const moved = (lane: number): number => kept.indexOf(lane);
  const movedMove = ({ others, ...move }: Move): Move => ({
    ...move,
    lane: moved(move.lane),
    ...(others && { others: others.map(movedMove) }),
  });
  return {
    lanes: kept.map((at) => lanes[at]),
    moves: moves.map(movedMove),
    flights: flights.map((flight) => ({
      ...flight,
      from: moved(flight.from),
      to: moved(flight.to),
    })),
  };
}
