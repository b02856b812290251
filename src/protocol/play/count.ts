// Messages and hops, as if each message took one unit of time and nothing else took any.

import { partsOfMove, type Exchange } from "../../result/exchange.js";
import type { AccessResult } from "../../result/run.js";

/** The steps of one access. Those before `issued` make room for it. */
export interface Stretch {
  readonly access: string;
  readonly firstStep: number;
  readonly issued: number;
  readonly lastStep: number;
}

export function countAccess({ moves, flights }: Exchange, stretch: Stretch): AccessResult {
  const { access, firstStep, issued, lastStep } = stretch;
  const own = [...flights.keys()].filter(
    (at) => flights[at].sent >= firstStep && flights[at].sent <= lastStep,
  );
  const at = (step: number | undefined, lane: number): string => `${step} ${lane}`;
  const arriving = new Map(own.map((each) => [at(flights[each].received, flights[each].to), each]));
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
      if (chain.length >= longest.length) longest = chain;
      if (finishes) toFinish ??= chain;
    }
  }
  // An eviction or an event is never performed, so it lasts as long as its messages do.
  const path = toFinish ?? longest;
  const [messages, hops, chain] = [own.length, path.length, longest.length];
  return { access, messages, hops, chain, path, firstStep, lastStep };
}
