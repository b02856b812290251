// Puts an execution in program order as far as it can be. What is left over is the cause of the bug.

import type { Constraint, Precedence } from "./precedence.js";
import type { TimedStep, Timing } from "./timing.js";

export type ReorderedPair = readonly [earlier: TimedStep, later: TimedStep];

/** Accesses further apart are left unordered, which bounds the work on a very long run. */
const FURTHEST_PAIR = 64;

/** Adds to `precedence` all the order that fits, and gives the pairs of accesses that it cannot. */
export function orderAccesses(timing: Timing, precedence: Precedence): ReorderedPair[] {
  const fenced = new Set(
    timing.steps.filter((step) => precedence.tryAdd(timing.barrierAfter(step, "fence"))),
  );
  const pairs: { pair: ReorderedPair; distance: number }[] = [];
  for (const earlier of timing.steps.filter(isAccess)) {
    let distance = 0;
    for (
      let step = earlier;
      step.next && !fenced.has(step) && distance < FURTHEST_PAIR;
      step = step.next
    ) {
      if (isAccess(step.next)) pairs.push({ pair: [earlier, step.next], distance: distance++ });
    }
  }
  // Distant pairs are ordered first, so that where there is a choice, a close pair is reported as
  // reordered.
  return pairs
    .toSorted((a, b) => b.distance - a.distance)
    .map(({ pair }) => pair)
    .filter((pair) => !precedence.tryAdd(inOrder(timing, pair)));
}

const isAccess = ({ sources, stores }: TimedStep): boolean => sources.length + stores.length > 0;

function inOrder(timing: Timing, [earlier, later]: ReorderedPair): Constraint[] {
  const effectOf = ({ stores, moment }: TimedStep): number =>
    timing.shared.get(stores[0]) ?? moment;
  const moment = effectOf(earlier);
  const isForwarded =
    later.stores.length === 0 && later.sources.every(({ process }) => process === later.process);
  const wait: Constraint[] = isForwarded ? [] : [[moment, effectOf(later)]];
  return [...wait, ...later.sources.flatMap((source) => timing.beforeOverwrite(moment, source))];
}
