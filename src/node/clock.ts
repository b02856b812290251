// V8 can end a synchronous call from outside, at a time limit or on Ctrl-C, if a script makes it.

import { setImmediate as nextTurn } from "node:timers/promises";
import { createContext, Script } from "node:vm";
import type { Clock, Stops } from "../host/clock.js";

/** Work that is nearly done when a stop comes is worth this wait. */
const GRACE_MILLISECONDS = 1000;
const LONGEST_TIMEOUT = 2 ** 31 - 1;

const tiedToCtrlC = new WeakMap<object, () => void>();

/** Says that Ctrl-C is to abort this signal. No handler can run during a long call, so we tell it. */
export const tieToCtrlC = (signal: AbortSignal, onCtrlC: () => void): void =>
  void tiedToCtrlC.set(signal, onCtrlC);

async function runUntil<T>(stops: Stops, work: () => T): Promise<{ value: T } | undefined> {
  const { deadline = Infinity, signal } = stops;
  const onCtrlC = signal && tiedToCtrlC.get(signal);
  // Node takes the listeners for Ctrl-C away meanwhile, and would lose one that is still queued.
  if (onCtrlC) await nextTurn();
  const left = signal?.aborted ? 0 : Math.max(0, deadline - performance.now());
  const timeout = left < LONGEST_TIMEOUT ? Math.ceil(left + GRACE_MILLISECONDS) : undefined;
  if (timeout === undefined && !onCtrlC) return { value: work() };
  try {
    return { value: callWithin(work, timeout, onCtrlC !== undefined) };
  } catch (error) {
    const code = (error as { code?: string } | undefined)?.code;
    if (code === "ERR_SCRIPT_EXECUTION_INTERRUPTED") onCtrlC?.();
    else if (code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    return undefined;
  }
}

let caller: { script: Script; context: { work?: () => unknown } } | undefined;

function callWithin<T>(work: () => T, timeout: number | undefined, breakOnSigint: boolean): T {
  const { script, context } = (caller ??= {
    script: new Script("work()"),
    context: createContext(),
  });
  context.work = work;
  try {
    return script.runInContext(context, { timeout, breakOnSigint, displayErrors: false });
  } finally {
    context.work = undefined;
  }
}

export const CLOCK: Clock = { nextTurn, runUntil };
