// The form that every program format is read into: a control graph for each process, with one
// instruction on each edge. An instruction is one atomic step, which is either enabled or blocks.

import type { Diagnostic } from "../source/diagnostic.js";
import type { Source, Span } from "../source/source.js";
import { TRUE, type IntegerType, type Term } from "./terms.js";

export interface ValueRange {
  readonly low: number;
  readonly high: number;
}

/** A shared variable or a register. Terms and instructions name it by its position in `cells`. */
export interface ProgramCell {
  readonly name: string;
  readonly span: Span;
  /** The process whose register it is; absent for a shared variable. */
  readonly owner?: number;
  /**
   * A step that would store a value outside the domain blocks. Either all cells of a program have a
   * domain, or none has.
   */
  readonly domain?: ValueRange;
  /** Absent if it starts with any value of its domain. */
  readonly initial?: bigint;
  /** A flag or an intermediate result, which the program's text does not name. */
  readonly isTemporary?: boolean;
  /** A local of a helper function. A witness shows it, but a final state does not. */
  readonly isTransient?: boolean;
  /** Of an element of an array, or a member of a structure. */
  readonly address?: bigint;
  /** What a pointer to it is shown as: the structure that it starts, or else its name. */
  readonly addressName?: string;
  /** Only a final condition names it, which a litmus test allows. */
  readonly isUndeclared?: boolean;
  /** How a final value is read, where that differs from how it is stored. */
  readonly shownAs?: IntegerType;
}

/**
 * `plain` goes through the process's cache or store buffer. `sync` acts on shared memory. So does
 * `locked`, and also waits until all store buffers of the process are empty.
 */
export type Mode = "plain" | "sync" | "locked";

export interface Assignment {
  readonly register: number;
  readonly value: Term;
}

/** If the guard is true, makes all the assignments at once. */
export interface LocalAction {
  readonly kind: "local";
  readonly guard: Term;
  readonly assignments: readonly Assignment[];
}

/** Reads into a register, or else blocks until it reads the expected value. */
export interface Read {
  readonly kind: "read";
  readonly mode: Exclude<Mode, "locked">;
  readonly variable: number;
  readonly register?: number;
  readonly expected?: Term;
}

export interface Write {
  readonly kind: "write";
  readonly mode: Mode;
  readonly variable: number;
  readonly value: Term;
}

export type Barrier = "fence" | "ssfence" | "llfence";

export type Action = LocalAction | Read | Write;

/**
 * An atomic block performs all of its actions or none. Its mode may be `plain` only if it writes
 * nothing.
 */
export interface Atomic {
  readonly kind: "atomic";
  readonly mode: Mode;
  readonly actions: readonly Action[];
}

export type Instruction =
  | Action
  | Atomic
  | { readonly kind: "barrier"; readonly barrier: Barrier }
  /** A step that has no meaning, such as an access of the wrong size. To reach it is bad input. */
  | { readonly kind: "trap"; readonly message: string };

/** Where a step is written, and how it reads. */
export interface Wording {
  readonly span: Span;
  readonly text: string;
  /** Which way a test goes, such as `true`, or where a pointer points. */
  readonly outcome?: string;
  /** The macro calls that it lies in, innermost first. */
  readonly via?: readonly Span[];
}

export interface Edge extends Wording {
  readonly from: number;
  readonly to: number;
  readonly instruction: Instruction;
  /** Accesses with one site are written once, so they can only be strengthened together. */
  readonly site?: number;
  /** The text has no way to strengthen this access. */
  readonly isFixed?: boolean;
  /** In a fenced program: the edge that this one stands for, or `inserted` for a new fence. */
  readonly origin?: Edge | "inserted";
}

/** Its control states are numbered from 0, where it starts. */
export interface Process {
  readonly name: string;
  readonly nodeCount: number;
  readonly edges: readonly Edge[];
  readonly end: number;
  /** The control states within one statement, where no fence can be written. */
  readonly inner: ReadonlySet<number>;
  /**
   * By control state. States with one site, in this process or in others, are one place in the
   * text, such as a statement of a helper function. A fence there stands at all of them.
   */
  readonly sites?: ReadonlyMap<number, number>;
}

/** A bad state: each process that has an entry is at that control state. */
export interface Forbidden {
  /** An `error` is an access through a bad pointer or with a bad index. */
  readonly kind: "invariant" | "assertion" | "error";
  readonly name: string;
  readonly span: Span;
  readonly at: readonly (number | undefined)[];
}

/** A claim about final states, in which all processes have ended and all writes are shared. */
export interface FinalCondition {
  readonly quantifier: "exists" | "~exists" | "forall";
  readonly proposition: Term;
  readonly text: string;
  readonly span: Span;
}

/** A place where a condition, a filter or a list of locations names a cell. */
export interface Mention {
  readonly cell: number;
  readonly span: Span;
  /** The name stands for the variable's address, and not for its value. */
  readonly isAddress?: boolean;
}

export interface Program {
  readonly name: string;
  readonly source: Source;
  readonly dialect: "sisd" | "rmm" | "X86" | "X86_64" | "LISA" | "C";
  readonly cells: readonly ProgramCell[];
  readonly processes: readonly Process[];
  readonly forbidden: readonly Forbidden[];
  readonly final?: FinalCondition;
  /** Final states in which this is false do not count. */
  readonly filter?: Term;
  /** The cells that a final state shows, in order. */
  readonly observed: readonly number[];
  readonly mentions: readonly Mention[];
  /** Marks a test for C11 or the Linux kernel, whose own memory models Fenceline does not have. */
  readonly languageMark?: Span;
  /** Tags and primitives that have a meaning under SC alone. */
  readonly scOnly: readonly Wording[];
  /** Of slips that only the text shows. */
  readonly warnings?: readonly Diagnostic[];
}

export const MAX_PROCESSES = 64;
/** The most cells that one array or structure can have. */
export const MAX_ELEMENTS = 256;

export const assume = (guard: Term): LocalAction => ({ kind: "local", guard, assignments: [] });
export const assign = (...assignments: Assignment[]): LocalAction => ({
  kind: "local",
  guard: TRUE,
  assignments,
});
export const NOP = assume(TRUE);

export const isWithin = ({ domain }: ProgramCell, value: bigint): boolean =>
  !domain || (value >= domain.low && value <= domain.high);

export const labelOf = ({ text, outcome }: Wording): string =>
  outcome ? `${text} (${outcome})` : text;

export const actionsOf = (instruction: Instruction): readonly Action[] => {
  if (instruction.kind === "atomic") return instruction.actions;
  return instruction.kind === "barrier" || instruction.kind === "trap" ? [] : [instruction];
};

export const allActions = (processes: readonly Process[]): Action[] =>
  processes.flatMap(({ edges }) => edges.flatMap(({ instruction }) => actionsOf(instruction)));

/** The shared variables that an instruction reads or writes. */
export function variablesOf(instruction: Instruction, kind?: "read" | "write"): number[] {
  const variables: number[] = [];
  for (const action of actionsOf(instruction)) {
    if (action.kind === "local" || action.kind !== (kind ?? action.kind)) continue;
    if (!variables.includes(action.variable)) variables.push(action.variable);
  }
  return variables;
}

/** The variables that a process writes through its cache or store buffer. */
export const plainlyWritten = ({ edges }: Process): number[] => [
  ...new Set(
    edges.flatMap(({ instruction: step }) =>
      step.kind === "write" && step.mode === "plain" ? [step.variable] : [],
    ),
  ),
];

export function termsOf(action: Action): Term[] {
  if (action.kind === "write") return [action.value];
  if (action.kind === "read") return action.expected ? [action.expected] : [];
  return [action.guard, ...action.assignments.map(({ value }) => value)];
}

export function registersSetBy(action: Action): number[] {
  if (action.kind === "local") return action.assignments.map(({ register }) => register);
  return action.kind === "read" && action.register !== undefined ? [action.register] : [];
}

/** The registers and variables that the program's text names: registers first, by process. */
export function namedCells(cells: readonly ProgramCell[]): number[] {
  const rank = (cell: number): number => cells[cell].owner ?? MAX_PROCESSES;
  return [...cells.keys()]
    .filter((at) => !cells[at].isTemporary && !cells[at].isTransient)
    .sort((a, b) => rank(a) - rank(b));
}
