// Messages and hops, as if each message took one unit of time and nothing else took any.

import { partsOfMove, type Exchange } from "../../result/exchange.js";
import type { AccessResult } from "../../result/run.js";

/** The steps of one access. Those before `issued` make room for it. */
export interface Stretch {
  readonly access: string;
  readonly firstStep: number;
  readonly issued: number;
  readonly lastStep: number;
  /** Where accesses overlap: which of the steps are its own, and the one that performs it. */
  readonly race?: { owns(step: number): boolean; readonly performed?: number };
}

export function countAccess({ moves, flights }: Exchange, stretch: Stretch): AccessResult {
  const { access, firstStep, issued, lastStep, race } = stretch;
  const owns = (step: number): boolean =>
    race?.owns(step) ?? (step >= firstStep && step <= lastStep);
  const at = (step: number | undefined, lane: number): string => `${step} ${lane}`;
  const arriving = new Map(flights.map(({ received, to }, each) => [at(received, to), each]));
  // The longest chain that leads to each step: through its message, or through an earlier step of
  // its controller. Of equal chains the later wins, as that is the one that was waited for.
  const toStep = new Map<string, readonly number[]>();
  const toLane = new Map<number, readonly number[]>();
  const through = (flight: number): number[] => {
    const { sent, from } = flights[flight];
    return [...(toStep.get(at(sent, from)) ?? []), flight];
  };
  let longest: readonly number[] = [];
  let toFinish: readonly number[] | undefined;
  for (let step = issued; step <= lastStep; step++) {
    for (const { lane, finishes } of partsOfMove(moves[step - 1])) {
      const flight = arriving.get(at(step, lane));
      const carried = flight === undefined ? [] : through(flight);
      const local = toLane.get(lane) ?? [];
      const chain = carried.length >= local.length ? carried : local;
      toStep.set(at(step, lane), chain);
      toLane.set(lane, chain);
      if (owns(step) && chain.length >= longest.length) longest = chain;
      if (finishes && (!race || race.performed === step)) toFinish ??= chain;
    }
  }
  // An eviction or an event is never performed, so it lasts as long as its messages do.
  const path = toFinish ?? longest;
  const messages = flights.filter(({ sent }) => owns(sent)).length;
  const [hops, chain] = [path.length, Math.max(path.length, longest.length)];
  return { access, messages, hops, chain, path, firstStep, lastStep };
}
