// Ctrl-C and SIGTERM. The first ends the command in good order, and a later one ends the process.

import { tieToCtrlC } from "../node/clock.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** One Ctrl-C can arrive twice: from the terminal, and again from a parent such as `npx`. */
const ECHO_MILLISECONDS = 1000;

const controller = new AbortController();
tieToCtrlC(controller.signal, interrupt);

function listen(): void {
  for (const signal of SIGNALS) {
    if (!process.listeners(signal).includes(interrupt)) process.on(signal, interrupt);
  }
}

/** A signal that finds no listener ends the process, even in the middle of synchronous work. */
function stopListening(): void {
  for (const signal of SIGNALS) process.off(signal, interrupt);
}

/** Says that an interrupt came. */
export function interrupt(): void {
  if (controller.signal.aborted) return;
  listen();
  setTimeout(stopListening, ECHO_MILLISECONDS).unref();
  controller.abort();
}

/** Runs `work` with a signal that an interrupt aborts. */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  if (!controller.signal.aborted) listen();
  try {
    return await work(controller.signal);
  } finally {
    // After an interrupt, its echo must not cut off the result.
    if (!controller.signal.aborted) stopListening();
  }
}
