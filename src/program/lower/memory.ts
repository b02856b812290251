// What the lowering needs of a memory model. Processes and variables are named by their positions.

import type { Block, Expression } from "../../core/model.js";
import type { Interpretation } from "../interpretation.js";
import type { State } from "./code.js";
import type { Barrier, Mode, Program } from "../program.js";

export interface LoweredSemantics extends Interpretation {
  /** The model as core code. The program has been through `interpret`. */
  lower(context: LoweringContext): Memory;
}

/** The most values that a set of stale values can range over. */
export const MAX_STALE_VALUES = 4096;

/** What a memory model is built on. */
export interface LoweringContext {
  readonly program: Program;
  readonly state: State;
  /** The bound on a store buffer. */
  readonly buffer: number;
  /** A variable in the LLC, or in memory. */
  shared(variable: number): Expression;
  /** The control state of a process. */
  counter(process: number): Expression;
}

export interface GuardedBlock {
  readonly guard: Expression;
  readonly body: Block;
}

/** Which of a process's pending writes becomes shared. */
export type Pending =
  /** All those to a variable. */
  | { readonly variable: number }
  /** The oldest one to a variable. */
  | { readonly oldest: number }
  /** One by its age. */
  | { readonly slot: number };

/** The outdated values of a variable that a process may still read. */
export interface StaleValues {
  has(value: Expression): Expression;
  readonly isEmpty: Expression;
  /** The process has read this value, so all older ones are gone. */
  afterReading(value: Expression): Block;
}

export interface Memory {
  /** The process's own pending write, or else the shared value. */
  newest(process: number, variable: number): Expression;
  stale?(process: number, variable: number): StaleValues | undefined;
  /** The process gives up its clean copy, as a synchronised read does. */
  refresh?(process: number, variable: number): Block;
  /** A `plain` write. Its guard is false only at a bound. It `isPrivate` if it hides no earlier one. */
  write(
    process: number,
    variable: number,
    value: Expression,
  ): GuardedBlock & { readonly isPrivate: Expression };
  /** Whether the process may now act on these variables in shared memory. */
  mayBypass(process: number, variables: readonly number[], mode: Mode): Expression;
  writeShared(process: number, variable: number, value: Expression): Block;
  barrier(process: number, barrier: Barrier): GuardedBlock;
  /** The system events, which can happen at any time. */
  commits(process: number): readonly (GuardedBlock & { readonly pending: Pending })[];
  /** What may be forgotten when the process moves from one control state to another. */
  forget?(process: number, from: number, to: number): Block;
  /** Whether all the writes of the process are shared. */
  isSettled(process: number): Expression;
}
