// What the direct search needs of a memory model. Values are given by their codes.

import type { Interpretation } from "../interpretation.js";
import type { Liveness } from "../lower/liveness.js";
import type { Pending } from "../lower/memory.js";
import type { Barrier, Mode, Process } from "../program.js";

export type CodedValue = readonly [variable: number, code: number];

/**
 * How much of a store buffer is kept: all of it up to a `bound`, or else a finite summary of a
 * buffer of any length. A summary allows every real run, and fewer others the wider its `window` is.
 */
export type BufferView = { readonly bound: number } | { readonly window: number };

export interface Commit<Own> {
  readonly write: CodedValue;
  readonly pending: Pending;
  readonly own: Own;
}

/**
 * `Own` stands between one process and shared memory. It is plain data, is never changed in place,
 * and is compared by its JSON text. Each rule is asked once, so none has to be fast.
 */
export interface DirectRules<Own = unknown> {
  readonly empty: Own;
  /** Whether a write replaces a pending one to its variable, which others then never see. */
  readonly mergesWrites?: boolean;
  /** The newest pending write to each variable that has any. */
  newest(own: Own): readonly CodedValue[];
  /** A `plain` write. Gives nothing at a bound. */
  write(own: Own, write: CodedValue): Own | undefined;
  /** Gives nothing if the barrier must wait. */
  barrier(own: Own, barrier: Barrier): Own | undefined;
  /** Whether a process with pending writes may act on these variables in shared memory. */
  mayBypass(own: Own, variables: readonly number[], mode: Mode): boolean;
  /** The ways in which a pending write can become shared. */
  commits(own: Own): Commit<Own>[];
  /** For a model in which a read may return an outdated value. */
  readonly copies?: {
    stale(own: Own): readonly CodedValue[];
    /** Forgets the outdated values of the variable, all but the one that is `kept`. */
    refresh(own: Own, variable: number, kept?: number): Own;
    /** Another process replaces the shared value `old`. */
    overwritten(own: Own, write: CodedValue, old: number): Own;
  };
}

export interface DirectSemantics extends Interpretation {
  directRules(view: BufferView): DirectRules;
  /** The variables of which a process may yet read the copy that it has now. By default none. */
  liveCopies?(process: Process): Liveness;
}
