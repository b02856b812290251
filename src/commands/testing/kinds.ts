import type { Limits } from "../../check/limits.js";
import type { Finding, TestKind } from "./check.js";
import { MURPHI_TESTS, SLICC_TESTS } from "./murphi.js";
import { PROGRAM_TESTS } from "./program.js";
import { PROTOCOL_TESTS } from "./protocol.js";
import { TRACE_TESTS } from "./trace.js";

export const KINDS: readonly TestKind[] = [
  PROTOCOL_TESTS,
  MURPHI_TESTS,
  SLICC_TESTS,
  PROGRAM_TESTS,
  TRACE_TESTS,
];

/** A check, as another thread gets it. */
export interface Job {
  /** A position in `KINDS`. */
  readonly kind: number;
  readonly task: unknown;
}

export const perform = ({ kind, task }: Job, limits: Limits = {}): Promise<Finding> =>
  KINDS[kind].perform(task, limits);
