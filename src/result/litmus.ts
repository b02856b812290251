// What `litmus` gives back. Fields may be added but never renamed or removed.

import type { Diagnostic } from "../source/diagnostic.js";
import type { Placement, ProtocolWitness } from "./on-protocol.js";
import type { Witness } from "./program.js";
import type { InvalidResult, Limit } from "./result.js";

export interface LitmusTest {
  readonly file: string;
  readonly name: string;
  /** The memory model, or with `on` the protocol. */
  readonly model: string;
  readonly on?: Placement;
  /** The protocol itself fails, so there may be further states. */
  readonly failure?: ProtocolWitness;
  /** A run that follows a bad pointer or fails an assertion, and so has no final state. */
  readonly fault?: Witness;
  /**
   * How often the condition's proposition holds, whatever its quantifier. Absent if the search was
   * cut before that was known.
   */
  readonly observation?: "Never" | "Sometimes" | "Always";
  /** herd7's state lines. */
  readonly states: readonly string[];
  readonly quantifier: "exists" | "~exists" | "forall";
  readonly proposition: string;
  /** Whether the quantified condition is true. Absent if the search was cut before that was known. */
  readonly holds?: boolean;
  /** Final states in which the proposition is true, and false. */
  readonly positive: number;
  readonly negative: number;
  /** Present if the search was cut, and so there may be further states. */
  readonly limit?: Limit;
  readonly buffer?: number;
  readonly seconds: number;
}

/** A bad file makes the verdict `invalid`, but the other files are still run. */
export type LitmusResult = {
  readonly warnings: readonly Diagnostic[];
  readonly tests: readonly LitmusTest[];
  /** The files that a timeout or an interrupt kept from being started. */
  readonly notRun?: readonly string[];
} & (
  | InvalidResult
  | { readonly verdict: "pass" | "fail" }
  | { readonly verdict: "incomplete"; readonly limit: Limit }
);
