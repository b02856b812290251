// Calls into C libraries, through the optional package koffi.

/** As much of koffi as is used here. It is optional, so the build cannot rely on its types. */
export interface Koffi {
  config(settings: object): void;
  load(name: string, options?: { global: boolean }): Library;
}

export interface Library {
  func(prototype: string): (...args: unknown[]) => number;
  symbol(name: string, type: string): unknown;
}

const KOFFI = "koffi";

let loading: Promise<Koffi | undefined> | undefined;

/** Gives nothing if it is not installed. */
export const loadKoffi = (): Promise<Koffi | undefined> =>
  (loading ??= load().catch(() => undefined));

async function load(): Promise<Koffi> {
  const { default: koffi } = (await import(KOFFI)) as { default: Koffi };
  // Calls run on a stack of koffi's own, and MPI expects an ordinary one.
  koffi.config({ sync_stack_size: 8 << 20 });
  return koffi;
}
