// Accesses that overlap: the deliveries that a script orders, and whose work each step is.

import type { Firing } from "../../core/interpreter/interpreter.js";
import type { Exchange } from "../../result/exchange.js";
import { reject } from "../../source/diagnostic.js";
import type { Protocol } from "../lower/protocol.js";
import { snapshotOf } from "../present/exchange.js";
import type { Letter } from "../present/snapshot.js";
import type { Stretch } from "./count.js";
import type { Delivery, Request } from "./request.js";
import type { Moment, Stage } from "./stage.js";

const fits = (letter: Letter, { kind, block, from, to }: Delivery): boolean =>
  letter.kind === kind &&
  (block ?? letter.block) === letter.block &&
  (from ?? letter.sender) === letter.sender &&
  (to ?? letter.addressee) === letter.addressee;

/** Takes the oldest message that fits and can arrive. */
export function deliver(stage: Stage, moment: Moment, delivery: Delivery): Moment {
  const { state } = moment.firing;
  const snapshot = snapshotOf(stage.protocol, state);
  const letters = moment.flying.flatMap(({ queue, text }) =>
    snapshot.letters(queue).filter((letter) => String(letter) === text && fits(letter, delivery)),
  );
  for (const letter of letters) {
    const ways = stage.waysToTake(state, letter);
    if (ways.length > 0) return stage.choose(moment, ways);
  }
  const [oldest] = letters;
  if (!oldest) {
    const flying = moment.flying.map(({ text }) => text).join("; ");
    return reject(delivery.span, `no such message is in flight; there is ${flying || "none"}`);
  }
  const head = snapshot.letters(oldest.queue).find((it) => !it.ahead && it.sharesChannel(oldest));
  const why =
    oldest.ahead > 0
      ? `it is behind ${head} on ${oldest.queue.network.name.text}`
      : "it is stalled, or its row has no room to send";
  return reject(delivery.span, `${oldest} cannot arrive now: ${why}`);
}

/** An access of a race, with the step that issues it. */
export interface Entrant {
  readonly request: Request;
  readonly stretch: Stretch;
}

/**
 * Divides the steps of a race among its accesses. A delivery belongs to the access whose step sent the
 * message, and an event to the one that last used its controller.
 */
export function shareOut(
  protocol: Protocol,
  run: readonly Firing[],
  { moves, flights }: Exchange,
  entrants: readonly Entrant[],
): Stretch[] {
  const [{ stretch: first }] = entrants;
  if (entrants.length === 1) return [first];
  const [ofStep, ofLane] = [new Map<number, Entrant>(), new Map<number, Entrant>()];
  for (let step = first.firstStep; step <= first.lastStep; step++) {
    const { lane } = moves[step - 1];
    const taken = flights.find(({ received }) => received === step);
    const owner =
      entrants.find(({ stretch }) => stretch.issued === step) ??
      (taken && ofStep.get(taken.sent)) ??
      ofLane.get(lane) ??
      entrants[0];
    ofStep.set(step, owner);
    ofLane.set(lane, owner);
  }
  return entrants.map((entrant) => ({
    ...entrant.stretch,
    race: {
      owns: (step) => ofStep.get(step) === entrant,
      performed: performedAt(protocol, run, entrant),
    },
  }));
}

function performedAt(
  protocol: Protocol,
  run: readonly Firing[],
  { request: { event, self, block }, stretch }: Entrant,
): number | undefined {
  if (event.kind !== "access") return undefined;
  return run.findIndex(
    ({ state }, at) =>
      at >= stretch.issued && !snapshotOf(protocol, state).isWaitingOn(self, block),
  );
}
