// A program made ready for a chip: where its variables lie, its values, automata and starts.

import { cellsOf } from "../../program/lower/liveness.js";
import { possibleValues, type PossibleValues } from "../../program/lower/possible-values.js";
import { variablesOf, type Program } from "../../program/program.js";
import type { FinalState } from "../../program/specification.js";
import { figure, InputError, reject, unplaced } from "../../source/diagnostic.js";
import { didYouMean } from "../../source/suggest.js";
import { Automaton, type Stop } from "./automaton.js";
import type { Abilities, Values } from "./requests.js";

/** The variables of each block, by word. */
export type Layout = readonly (readonly number[])[];

export interface Workload {
  readonly program: Program;
  readonly layout: Layout;
  readonly possible: PossibleValues;
  /** What each `Value` of the chip stands for. */
  readonly values: readonly bigint[];
  /** By process. */
  readonly stops: readonly (readonly Stop[])[];
  readonly starts: readonly { readonly cells: Values; readonly stops: readonly Stop[] }[];
}

const MAX_VALUES = 256;
const MAX_STARTS = 4096;

export const sharedVariables = ({ cells }: Program): number[] =>
  [...cells.keys()].filter((cell) => cells[cell].owner === undefined);

/** Reads `x+y,z`. A variable that is not named has a block of its own. */
export function readLayout(program: Program, text?: string): Layout {
  const variables = sharedVariables(program);
  const names = variables.map((cell) => program.cells[cell].name);
  const seen = new Set<number>();
  const variable = (name: string): number => {
    const cell = variables[names.indexOf(name)];
    if (cell !== undefined && !seen.has(cell)) return (seen.add(cell), cell);
    const problem =
      cell === undefined
        ? `the program has no variable '${name}'${didYouMean(name, names) || `; it has ${names.join(", ")}`}`
        : `'${name}' is named twice`;
    throw new InputError(unplaced(`--blocks: ${problem}`, program.source.name));
  };
  const named = (text ? text.split(",") : []).map((block) =>
    block.split("+").map((name) => variable(name.trim())),
  );
  return [...named, ...variables.filter((cell) => !seen.has(cell)).map((cell) => [cell])];
}

export const writeLayout = ({ cells }: Program, layout: Layout): string =>
  layout.map((block) => block.map((cell) => cells[cell].name).join("+")).join(",");

/** `wanted` are the cells whose final values matter. */
export function workloadOf(
  program: Program,
  layout: Layout,
  wanted: readonly number[],
  chip: Abilities,
): Workload {
  const [unknown] = program.scOnly;
  if (unknown) {
    reject(
      unknown.span,
      `'${unknown.text}' cannot run on ${chip.name}: only SC gives it a meaning`,
    );
  }
  const possible = valuesOf(program);
  const brief = { program, chip, wanted, possible: possible.values };
  const automata = program.processes.map((_, process) => new Automaton(brief, process));
  const used = new Set([
    ...wanted.filter((cell) => program.cells[cell].owner === undefined),
    ...automata.flatMap(({ live }) => cellsOf(live[0])),
    ...program.processes.flatMap(({ edges }) =>
      edges.flatMap(({ instruction }) => variablesOf(instruction, "read")),
    ),
  ]);
  const starts = startValues(program, used).map((cells) => ({
    cells,
    stops: automata.map((automaton) => automaton.start(cells)),
  }));
  const held = new Set(layout.flat().flatMap((variable) => [...possible.values[variable]]));
  const values = [...held].sort((a, b) => (a < b ? -1 : 1));
  return { program, layout, possible, values, starts, stops: automata.map(({ stops }) => stops) };
}

function valuesOf(program: Program): PossibleValues {
  const possible = possibleValues(program, () => MAX_VALUES);
  if (possible.isComplete) return possible;
  const sizes = possible.values.map(({ size }) => size);
  const { name, span } = program.cells[sizes.indexOf(Math.max(...sizes))];
  return reject(span, `'${name}' may take too many values for a protocol; give it a small domain`);
}

/** A `*` that nothing uses needs only one of its values. */
function startValues({ cells }: Program, used: ReadonlySet<number>): Values[] {
  let starts: Values[] = [new Map()];
  cells.forEach(({ initial, domain = { low: 0, high: 0 }, span }, cell) => {
    const length = initial === undefined && used.has(cell) ? domain.high - domain.low + 1 : 1;
    if (starts.length * length > MAX_STARTS) {
      reject(span, `with this there are over ${figure(MAX_STARTS)} starts, too many on a protocol`);
    }
    starts = starts.flatMap((start) =>
      Array.from({ length }, (_, at) =>
        new Map(start).set(cell, initial ?? BigInt(domain.low + at)),
      ),
    );
  });
  return starts;
}

/** The least parameters of a chip that runs it. Many protocols make no sense on a single tile. */
export const sizesOf = ({ program, layout, values }: Workload): Record<string, number> => ({
  TILES: Math.max(2, program.processes.length),
  BLOCKS: Math.max(1, layout.length),
  WORDS: Math.max(1, ...layout.map(({ length }) => length)),
  VALUES: Math.max(1, values.length),
});

export const finalStateOf = (stops: readonly Stop[]): FinalState =>
  new Map(stops.flatMap(({ values }) => [...values]));
