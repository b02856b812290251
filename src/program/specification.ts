// What counts as a bad final state, and how final states are written.

import { namedCells, type Forbidden, type Program } from "./program.js";
import {
  binary,
  cellsIn,
  cellTerm,
  constant,
  convertTo,
  evaluate,
  isAddress,
  logical,
  not,
  showValue,
  type Term,
} from "./terms.js";

/** The values of some cells in a final state, by cell. */
export type FinalState = ReadonlyMap<number, bigint>;

/** What a bad state violates. */
export interface Goal extends Pick<Forbidden, "name" | "span"> {
  readonly kind: Forbidden["kind"] | "liveness";
  /** What has happened, where the name does not say it well. */
  readonly message?: string;
}

export interface Specification {
  /** If given, every other final state is bad, and of the program's own properties only assertions and errors count. */
  readonly allowed?: readonly FinalState[];
  /** If given, a state is also bad from which one of these processes cannot end. */
  readonly ending?: readonly number[];
}

/** A run that fails an assertion has no final state, so it must not go unseen under any specification. */
export const badStates = ({ forbidden }: Program, { allowed }: Specification): Forbidden[] =>
  forbidden.filter(({ kind }) => !allowed || kind !== "invariant");

/** The failures that a list of final states must not pass over. Only C aborts at an assertion. */
export const faultsOf = ({ forbidden, dialect }: Program): Forbidden[] =>
  forbidden.filter(({ kind }) => kind === "error" || (kind === "assertion" && dialect === "C"));

export function badFinal({ final, filter }: Program, { allowed }: Specification): Term | undefined {
  const own = final && (final.quantifier === "forall" ? not(final.proposition) : final.proposition);
  const bad = allowed ? not(isOneOf(allowed, [...(allowed[0]?.keys() ?? [])])) : own;
  return bad && logical("all", filter ? [filter, bad] : [bad]);
}

/** A decision tree, since the states share most of their values. */
function isOneOf(states: readonly FinalState[], [cell, ...rest]: readonly number[]): Term {
  if (cell === undefined) return constant(Number(states.length > 0));
  const groups = new Map<bigint, FinalState[]>();
  for (const state of states) {
    const value = state.get(cell) as bigint;
    if (!groups.get(value)?.push(state)) groups.set(value, [state]);
  }
  return logical(
    "any",
    [...groups].map(([value, group]) =>
      logical("all", [binary("==", cellTerm(cell), constant(value)), isOneOf(group, rest)]),
    ),
  );
}

export function finalGoal(
  program: Program,
  { allowed }: Specification,
  values: readonly bigint[],
): Goal {
  const { final, source, cells } = program;
  if (final && !allowed) {
    const { quantifier, text, span } = final;
    if (quantifier !== "forall") return { kind: "invariant", name: `final ${text}`, span };
    const message = `a final state violates 'forall (${text})'`;
    return { kind: "invariant", name: `final not (${text})`, message, span };
  }
  const line = stateLine(program, namedCells(cells), (cell) => values[cell]);
  return {
    kind: "invariant",
    name: `final ${line} which SC does not allow`,
    span: { source, start: 0, end: 0 },
  };
}

/** A cell as herd7 names it. */
export function locationName({ cells }: Pick<Program, "cells">, cell: number): string {
  const { name, owner } = cells[cell];
  return owner === undefined ? `[${name}]` : `${owner}:${name}`;
}

export function stateLine(
  program: Program,
  shown: readonly number[],
  valueOf: (cell: number) => bigint,
): string {
  const { cells } = program;
  const show = (cell: number): string =>
    showValue(cells, convertTo(cells[cell].shownAs, valueOf(cell)));
  return shown.map((cell) => `${locationName(program, cell)}=${show(cell)};`).join(" ");
}

/** herd7's order of state lines: by value, with addresses last and by name. */
export function compareStates({ cells, observed }: Program, a: FinalState, b: FinalState): number {
  for (const cell of observed) {
    const [x, y] = [a, b].map((state) => convertTo(cells[cell].shownAs, state.get(cell) as bigint));
    if (x === y) continue;
    const isLess = isAddress(x) && isAddress(y) ? showValue(cells, x) < showValue(cells, y) : x < y;
    return isLess ? -1 : 1;
  }
  return 0;
}

/** The cells whose final values are needed to list these. */
export const withFilter = ({ filter }: Program, cells: readonly number[]): number[] => [
  ...new Set([...cells, ...(filter ? cellsIn(filter) : [])]),
];

export const passesFilter = ({ filter }: Program, state: FinalState): boolean =>
  !filter || evaluate(filter, (cell) => state.get(cell) as bigint) !== 0n;
