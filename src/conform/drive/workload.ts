// A program made ready for a chip: where its variables lie, its values, automata and starts.

import { cellsOf } from "../../program/lower/liveness.js";
import { possibleValues, type PossibleValues } from "../../program/lower/possible-values.js";
import { variablesOf, type Forbidden, type Program } from "../../program/program.js";
import type { FinalState } from "../../program/specification.js";
import { figure, reject } from "../../source/diagnostic.js";
import { Automaton, isFinalLoad, type Stop } from "./automaton.js";
import type { BlockLayout } from "./layout.js";
import { Unsupported, type Abilities, type Values } from "./requests.js";
import { warmingStops } from "./warming.js";

/** How a program is to be run. */
export interface Task {
  readonly program: Program;
  readonly layout: BlockLayout;
  /** The cells whose final values matter. */
  readonly wanted: readonly number[];
  /** The control states that the program must not reach. */
  readonly forbidden: readonly Forbidden[];
  /** Whether it starts from warm caches as well as from cold ones. */
  readonly warm: boolean;
  /** Whether a final load is repeated when it may have hit on an old copy. */
  readonly rereads: boolean;
}

export interface Workload extends Task {
  readonly possible: PossibleValues;
  /** What each `Value` of the chip stands for. */
  readonly values: readonly bigint[];
  /** By process. */
  readonly stops: readonly (readonly Stop[])[];
  readonly starts: readonly { readonly cells: Values; readonly stops: readonly Stop[] }[];
}

const MAX_VALUES = 256;
const MAX_STARTS = 4096;

export function workloadOf(task: Task, chip: Abilities): Workload {
  const { program, layout, wanted } = task;
  const [unknown] = program.scOnly;
  if (unknown) throw new Unsupported(unknown, chip, "only SC gives it a meaning");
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
  const warming = automata.map((): Stop[] => []);
  const starts = startValues(program, used).map((cells) => ({
    cells,
    stops: automata.map((automaton, process) => {
      const first = automaton.start(cells);
      if (!task.warm) return first;
      const stops = warmingStops({ program, layout, chip }, process, cells, first);
      warming[process].push(...stops);
      return stops[0];
    }),
  }));
  const held = new Set(layout.flat().flatMap((variable) => [...possible.values[variable]]));
  const values = [...held].sort((a, b) => (a < b ? -1 : 1));
  const stops = automata.map((automaton, process) => [...automaton.stops, ...warming[process]]);
  const rereads = task.rereads && stops.flat().some(isFinalLoad);
  return { ...task, rereads, possible, values, starts, stops };
}

function valuesOf(program: Program): PossibleValues {
  const possible = possibleValues(program, () => MAX_VALUES);
  if (possible.isComplete) return possible;
  const sizes = possible.values.map(({ size }) => size);
  const { name, span } = program.cells[sizes.indexOf(Math.max(...sizes))];
  return reject(span, `'${name}' may take too many values for a protocol; give it a small domain`);
}

/**
 * All combinations of initial values. A cell that starts at `*` but is never used gets only one
 * value.
 */
function startValues({ cells }: Program, used: ReadonlySet<number>): Values[] {
  let starts: Values[] = [new Map()];
  cells.forEach(({ initial, domain = { low: 0, high: 0 }, span }, cell) => {
    const length = initial === undefined && used.has(cell) ? domain.high - domain.low + 1 : 1;
    if (starts.length * length > MAX_STARTS) {
      reject(
        span,
        `with this '*' the program has over ${figure(MAX_STARTS)} start states, too many to run on a protocol`,
      );
    }
    starts = starts.flatMap((start) =>
      Array.from({ length }, (_, at) =>
        new Map(start).set(cell, initial ?? BigInt(domain.low + at)),
      ),
    );
  });
  return starts;
}

/**
 * The smallest chip that can run the workload. It has at least two tiles, since many protocols need
 * that.
 */
export const sizesOf = ({ program, layout, values }: Workload): Record<string, number> => ({
  TILES: Math.max(2, program.processes.length),
  BLOCKS: Math.max(1, layout.length),
  WORDS: Math.max(1, ...layout.map(({ length }) => length)),
  VALUES: Math.max(1, values.length),
});

export const finalStateOf = (stops: readonly Stop[]): FinalState =>
  new Map(stops.flatMap(({ values }) => [...values]));
