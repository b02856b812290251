// The steps of a run in words.

import type { Witness, WitnessStep } from "../../result/program.js";
import type { Change } from "../../result/result.js";
import { locate } from "../../source/source.js";
import { labelOf, variablesOf, type Program } from "../program.js";
import { convertTo, showValue } from "../terms.js";
import type { MachineState, PlainMachine, PlayedStep } from "./machine.js";

const shown = ({ cells }: Program, cell: number, value: bigint): string =>
  showValue(cells, convertTo(cells[cell].shownAs, value));

export const pathOf = ({ cells, processes }: Program, cell: number): string => {
  const { name, owner } = cells[cell];
  return owner === undefined ? name : `${processes[owner].name}:${name}`;
};

/** All that a configuration holds besides control states, by path. */
export function describe(
  { program, rules }: PlainMachine,
  { values, own }: MachineState,
): Map<string, string> {
  const paths = new Map<string, string>();
  program.cells.forEach(({ isTemporary }, cell) => {
    if (!isTemporary) paths.set(pathOf(program, cell), shown(program, cell, values[cell]));
  });
  program.processes.forEach(({ name }, process) => {
    const parts = rules.describe(own[process], (variable, value) =>
      shown(program, variable, value),
    );
    for (const [path, text] of parts) paths.set(`${name}.${path}`, text);
  });
  return paths;
}

function changesBetween(
  before: ReadonlyMap<string, string>,
  after: ReadonlyMap<string, string>,
): Change[] {
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((path) => {
    const [from, to] = [before.get(path) ?? "none", after.get(path) ?? "none"];
    return from === to ? [] : [{ path, from, to }];
  });
}

/** The start values of the cells that may start with any. */
const chosenValues = (program: Program, { values }: MachineState): Record<string, string> =>
  Object.fromEntries(
    program.cells.flatMap(({ initial }, cell) =>
      initial === undefined ? [[pathOf(program, cell), String(values[cell])]] : [],
    ),
  );

export function narrate(
  machine: PlainMachine,
  start: MachineState,
  turns: readonly PlayedStep[],
): Witness["trace"] {
  const states = [start, ...turns.map(({ next }) => next)].map((each) => describe(machine, each));
  return {
    start: {
      rule: "start",
      arguments: chosenValues(machine.program, start),
      line: 1,
      changes: changesBetween(new Map(), states[0]),
    },
    steps: turns.map((turn, at) => ({
      ...heading(machine.program, turn),
      changes: changesBetween(states[at], states[at + 1]),
    })),
  };
}

function heading(
  program: Program,
  { process, edge, event, value }: PlayedStep,
): Omit<WitnessStep, "changes"> {
  const variable = event?.variable ?? variablesOf(edge.instruction, "read").at(-1);
  return {
    rule: event ? `${event.kind} ${program.cells[event.variable].name}` : labelOf(edge),
    arguments: { process: program.processes[process].name },
    process,
    line: locate(edge.span).line,
    ...(event && { event: event.kind }),
    ...(value !== undefined &&
      variable !== undefined && { value: shown(program, variable, value) }),
    ...(!event && edge.origin === "inserted" && { inserted: true }),
  };
}
