// A walk that does not reach a liveness goal may only have been unlucky. So the goal is said to be
// lost only after a complete search of the states that reliable steps lead to.

import { hashBytes } from "../../../kernel/byte-hash.js";
import { compareBytes } from "../../../kernel/bytes.js";
import { Fired } from "../../../kernel/stepper/interface.js";
import { NOT_PICKED, type Walk } from "./walk.js";

/** The search's work and memory are bounded, since it is made in the middle of a walk. */
const MAX_FIRINGS = 20_000;
const MAX_BYTES = 8 << 20;

export interface Reachability {
  /** `failed` means that the search met another failure, at which the walk now stands. */
  readonly answer: "reachable" | "unreachable" | "unknown" | "failed";
  readonly firings: number;
}

/** Searches depth first from the walk's state, and then takes the walk back there. */
export function* searchForGoal(
  walk: Walk,
  goal: number,
  mostFirings = MAX_FIRINGS,
): Generator<void, Reachability> {
  const back = walk.mark();
  walk.onlyReliable = true;
  const found = yield* search(walk, goal, mostFirings);
  walk.onlyReliable = false;
  if (found.answer !== "failed") back();
  return found;
}

function* search(walk: Walk, goal: number, mostFirings: number): Generator<void, Reachability> {
  const { state, goals } = walk.stepper;
  const seen = new StateSet();
  seen.add(state);
  const stack = [{ back: walk.mark(), next: 0 }];
  for (let firings = 0; ; firings++) {
    if (walk.hasFailed) return { answer: "failed", firings };
    if (goals[goal]) return { answer: "reachable", firings };
    const top = stack.at(-1);
    if (!top) return { answer: "unreachable", firings };
    if (firings > mostFirings || seen.bytes > MAX_BYTES) return { answer: "unknown", firings };
    top.back();
    const fired = walk.stepFrom(top.next);
    top.next = walk.position + 1;
    if (fired === NOT_PICKED) stack.pop();
    else if (fired === Fired.moved && seen.add(state)) stack.push({ back: walk.mark(), next: 0 });
    if (walk.pace.isPauseDue()) yield;
  }
}

class StateSet {
  bytes = 0;
  private readonly buckets = new Map<bigint, Uint8Array[]>();

  /** Says whether the state is new. */
  add(state: Uint8Array): boolean {
    const hash = hashBytes(state);
    const bucket = this.buckets.get(hash) ?? [];
    if (bucket.some((other) => compareBytes(state, other) === 0)) return false;
    this.buckets.set(hash, [...bucket, state.slice()]);
    this.bytes += state.length;
    return true;
  }
}
