// Signs that a program does not check what its author meant it to.

import { diagnose, unplaced, type Diagnostic } from "../source/diagnostic.js";
import { didYouMean } from "../source/suggest.js";
import { edgesInOrder, traverse } from "./graph.js";
import {
  actionsOf,
  registersSetBy,
  variablesOf,
  type Edge,
  type FinalCondition,
  type Mention,
  type Program,
} from "./program.js";
import { cellsIn, convertTo, showValue } from "./terms.js";

/** A property that the control graph alone rules out is probably a slip. */
export function unreachableGoals({ processes, forbidden, final }: Program): Diagnostic[] {
  const reachable = processes.map((process) => new Set(traverse(process).order));
  const goals = [
    ...forbidden.filter(({ kind }) => kind !== "error"),
    ...(final ? [{ span: final.span, at: processes.map(({ end }) => end) }] : []),
  ];
  return goals.flatMap(({ span, at }) => {
    const stuck = at.findIndex(
      (node, process) => node !== undefined && !reachable[process].has(node),
    );
    return stuck < 0
      ? []
      : [diagnose(span, `this holds trivially, as no path takes ${processes[stuck].name} there`)];
  });
}

/** Whether a final condition is missing, or is one that every state meets by its very form. */
export const isVacuous = (final?: FinalCondition): boolean =>
  !final ||
  (final.quantifier === "forall" &&
    final.proposition.kind === "constant" &&
    final.proposition.value !== 0n);

/** For a litmus test whose verdict is taken as a check, although it has no condition to judge. */
export const noCondition = ({ final, source, forbidden }: Program): Diagnostic[] =>
  isVacuous(final) && !forbidden.some(({ kind }) => kind === "assertion")
    ? [unplaced("this test has no final condition, so nothing is checked", source.name)]
    : [];

/** For a complete search that has met no final state. */
export function noFinalState({ final, filter }: Program): Diagnostic[] {
  const which = filter ? "no final state that passes the filter" : "no final state";
  return final ? [diagnose(final.span, `this holds trivially, as the program has ${which}`)] : [];
}

/** The reader's warnings, and one for each cell that a condition names and that nothing sets. */
export function likelySlips(program: Program): Diagnostic[] {
  const edges = program.processes.flatMap(edgesInOrder);
  const assigned = new Set(
    edges.flatMap(({ instruction }) => [
      ...actionsOf(instruction).flatMap(registersSetBy),
      ...variablesOf(instruction, "write"),
    ]),
  );
  const warnings = new Map<number, Diagnostic>();
  for (const mention of [...program.mentions, ...edges.flatMap(testedBy)]) {
    const { cell, span } = mention;
    const problem = !assigned.has(cell) && !warnings.has(cell) && problemOf(program, mention);
    if (problem) warnings.set(cell, diagnose(span, problem + hint(program, cell, assigned)));
  }
  return [...(program.warnings ?? []), ...warnings.values()];
}

/** The cells in a branch, an assertion or a wait. */
function testedBy({ instruction: step, span }: Edge): Mention[] {
  if (step.kind === "read") return step.expected ? [{ cell: step.variable, span }] : [];
  const isTest = step.kind === "local" && step.assignments.length === 0;
  return isTest ? cellsIn(step.guard).map((cell) => ({ cell, span })) : [];
}

/** What is wrong with naming a cell that no instruction sets, if anything is. */
function problemOf({ cells }: Program, { cell, isAddress }: Mention): string | undefined {
  const { name, owner, initial, isTemporary, isUndeclared, shownAs } = cells[cell];
  if (isUndeclared && owner === undefined) return `the program has no variable '${name}'`;
  // A register with a start value of its own serves as a constant.
  const isConstant = owner !== undefined && initial !== 0n;
  if (isAddress || isTemporary || isConstant || initial === undefined) return undefined;
  return `nothing sets '${name}', so it is always ${showValue(cells, convertTo(shownAs, initial))}`;
}

const MOST_LISTED = 5;

/** Offers the nearest name that is set, or else the few that there are. */
function hint({ cells, processes }: Program, cell: number, assigned: ReadonlySet<number>): string {
  const { name, owner } = cells[cell];
  const others = [...assigned].map((each) => cells[each]).filter(({ isTemporary }) => !isTemporary);
  const names = others.filter((each) => each.owner === owner).map((each) => each.name);
  const nearest = didYouMean(name, names);
  if (nearest) return nearest;
  const elsewhere = others.find((each) => each.name === name)?.owner;
  if (elsewhere !== undefined) {
    return `; did you mean the '${name}' of ${processes[elsewhere].name}?`;
  }
  if (names.length === 0 || names.length > MOST_LISTED) return "";
  return `; did you mean ${names.map((each) => `'${each}'`).join(" or ")}?`;
}
