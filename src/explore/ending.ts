// How a search ends.

import type { Limit } from "../result/result.js";

export interface FoundPath {
  /** The packed representatives from a start state to the state at fault. */
  readonly path: readonly Uint8Array[];
  /** Where they are known, the numbers of the rules that lead to them, which saves trying the others. */
  readonly rules?: readonly number[];
}

export type Ending =
  | { readonly kind: "complete" }
  /** With `hidesFailure`, a state fails, but the limit came before the path to it was found. */
  | { readonly kind: "limit"; readonly limit: Limit; readonly hidesFailure?: boolean }
  | { readonly kind: "exhausted"; readonly site: number }
  | { readonly kind: "startFault" }
  | ({ readonly kind: "violation" } & FoundPath)
  | ({ readonly kind: "liveness"; readonly goal: number } & FoundPath)
  | LassoEnding;

/**
 * The steps from `loop` on repeat for ever. Each has its duty's name, and leads to the next state.
 * The states are those of a real run, and not their representatives. Their multisets are unsorted.
 */
export interface LassoEnding {
  readonly kind: "lasso";
  readonly response: number;
  readonly path: readonly Uint8Array[];
  readonly duties: readonly string[];
  readonly loop: number;
}

export const OUT_OF_MEMORY = { kind: "limit", limit: "memory" } as const;
