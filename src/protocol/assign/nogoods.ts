// What the failure of one assignment shows about others. Another assignment has the same failure if it
// allows the same run, and for a deadlock, if it also holds up the same messages at the end of that run.
// Splitting a network allows new orders of arrival, so no assignment is ruled out just for being coarser.

import type { Cells } from "../../core/interpreter/cells.js";
import type { Flight } from "../../result/exchange.js";
import type { Confirmed } from "../../trace/failure.js";
import { dueEvents } from "../lower/obstacles.js";
import type { Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import { exchangeOf, snapshotOf } from "../present/exchange.js";
import type { Letter } from "../present/snapshot.js";
import type { Assignment, Nogood } from "./assignments.js";

type Pair = readonly [string, string];

/** A protocol that is lowered with an assignment. */
export interface Assigned {
  readonly protocol: Protocol;
  readonly assignment: Assignment;
  readonly depth?: number;
}

const pairsOf = <T>(all: readonly T[]): [T, T][] =>
  all.flatMap((a, at) => all.slice(at + 1).map((b): [T, T] => [a, b]));

export function nogoodOf(assigned: Assigned, confirmed?: Confirmed): Nogood {
  const networkOf = (kind: string): number =>
    assigned.assignment.findIndex((kinds) => kinds.includes(kind));
  const pairs = (confirmed && decisivePairs(assigned, confirmed)) ?? meetingPairs(assigned);
  const distinct = new Map(pairs.map((pair) => [pair.toSorted().join(), pair]));
  return [...distinct.values()]
    .filter(([a, b]) => a !== b && networkOf(a) >= 0 && networkOf(b) >= 0)
    .map((kinds) => ({ kinds, isShared: networkOf(kinds[0]) === networkOf(kinds[1]) }));
}

/** Each receiver has queues of its own, so assignments that agree on these pairs are the same model. */
function meetingPairs({ protocol: { chip } }: Assigned): Pair[] {
  return chip.controllers.flatMap((controller) =>
    pairsOf(chip.queues.flatMap((it) => (it.receiver === controller ? it.messageNames : []))),
  );
}

/** Gives nothing where the run alone does not show the failure, as for `progress`. */
function decisivePairs(assigned: Assigned, { failure, run }: Confirmed): Pair[] | undefined {
  const { protocol, depth } = assigned;
  const last = run.at(-1);
  // A step that fails needs room for the messages that it never got to send.
  const isShown = last?.fault ? !depth : ["invariant", "deadlock"].includes(failure.kind);
  if (!last || !isShown) return undefined;
  const { flights } = exchangeOf(protocol, run);
  const apart = keptApart(flights, depth);
  if (failure.kind !== "deadlock") return apart;
  // With no message in flight, the cause may be any row whose own messages fill a queue.
  if (depth && flights.every(({ received }) => received !== undefined)) return undefined;
  return [...apart, ...heldTogether(assigned, last.state)];
}

/** The kinds that the run needs on different networks, to overtake each other or to have room. */
function keptApart(flights: readonly Flight[], depth = Infinity): Pair[] {
  const arrival = ({ received = Infinity }: Flight): number => received;
  const overtakes = (a: Flight, b: Flight): boolean => b.sent <= a.sent && arrival(a) < arrival(b);
  const overtaking = pairsOf(flights).filter(
    ([a, b]) => a.to === b.to && (overtakes(a, b) || overtakes(b, a)),
  );
  const crowding = flights.flatMap(({ to, sent }) => {
    const crowd = flights.filter((it) => it.to === to && it.sent <= sent && sent < arrival(it));
    return crowd.length > depth ? pairsOf(crowd) : [];
  });
  return [...overtaking, ...crowding]
    .filter(([a, b]) => a.network !== b.network)
    .map(([a, b]) => [a.kind, b.kind]);
}

/** The kinds that hold each other up in a deadlock, by standing in line or by filling a queue. */
function heldTogether(assigned: Assigned, state: Cells): Pair[] {
  const { protocol, depth } = assigned;
  const snapshot = snapshotOf(protocol, state);
  const letters = protocol.chip.queues.flatMap((queue) => snapshot.letters(queue));
  const heads = letters.filter(({ ahead }) => ahead === 0);
  const inLine = heads.flatMap((head) =>
    letters.filter((it) => it.sharesChannel(head)).map((it): Pair => [head.kind, it.kind]),
  );
  if (!depth) return inLine;
  const crowd = new Set([...letters.map(({ kind }) => kind), ...unsent(protocol, state, heads)]);
  const filling = protocol.chip.queues.flatMap(({ messageNames }) =>
    pairsOf(messageNames.filter((kind) => crowd.has(kind))),
  );
  return [...inLine, ...filling];
}

/** All that the steps which could end a deadlock may send. */
function unsent(protocol: Protocol, state: Cells, heads: readonly Letter[]): string[] {
  const snapshot = snapshotOf(protocol, state);
  const owesAccesses = protocol.spec.cores.clauses.some(({ kind }) => kind === "must");
  const takes = (
    { controller, event, row }: Origin,
    { queue, receiver, block }: Letter,
  ): boolean => {
    if (!row) return true;
    if (queue.receiver !== controller) return false;
    const line = snapshot.stateOf(controller, receiver, block);
    if (!line || !controller.table.hasStatesOn(event)) return true;
    return controller.table.cell(line, event).some((entry) => entry.row === row);
  };
  const couldHelp = (origin: Origin): boolean => {
    const { controller, event } = origin;
    if (event.kind === "spontaneous") return dueEvents(controller).includes(event);
    if (event.kind !== "message") return owesAccesses;
    return heads.some((head) => head.kind === event.name && takes(origin, head));
  };
  return [...protocol.origins.values()].filter(couldHelp).flatMap(({ sends = [] }) => sends);
}
