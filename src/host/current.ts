// The platform is the same for all code on a thread, so each entry point sets it once, and it is
// not passed from call to call.

import { InputError, unplaced } from "../source/diagnostic.js";
import type { Host } from "./host.js";

let current: Host | undefined;

export function useHost(platform: Host): void {
  current = platform;
}

export function host(): Host {
  if (!current) throw new Error("the entry point has not called useHost");
  return current;
}

/** Gives an optional part of the host, or refuses the feature that needs it. */
export function required<Part>(part: Part | undefined, feature: string): Part {
  if (part) return part;
  throw new InputError(unplaced(`${feature} is not available on this platform`));
}
