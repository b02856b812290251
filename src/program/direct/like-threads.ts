// Like threads have the same graph, apart from the names of their registers. Exchanging two of them
// maps runs to runs, so a search needs only one order of their local states. The property need not be
// symmetric: a state counts as bad if some order of them is.

import type { Process, Program } from "../program.js";

export interface Likeness {
  /** The first process that is like this one, which may be itself. */
  readonly leader: number;
  /** Its registers. Like threads have corresponding ones at the same positions. */
  readonly registers: readonly number[];
}

/** Each final state is judged in every order of the threads whose registers it shows. */
const MOST_OBSERVED_ALIKE = 6;

const REGISTER_FIELDS = new Set(["cell", "register"]);

/** `observed` are the cells that final states are judged by. `kindOf` tells further threads apart. */
export function likenesses(
  program: Program,
  observed: readonly number[],
  kindOf: (process: number) => unknown,
): Likeness[] {
  const { processes, cells } = program;
  const sizes = processes.map(({ edges }, p) => JSON.stringify([edges.length, kindOf(p)]));
  const classes = new Map<string, number[]>();
  return processes.map((process, p) => {
    const own = [...cells.keys()].filter((cell) => cells[cell].owner === p);
    if (sizes.indexOf(sizes[p]) === sizes.lastIndexOf(sizes[p])) {
      return { leader: p, registers: own };
    }
    const { shape, registers } = shapeOf(program, process, own);
    const key = sizes[p] + shape;
    const earlier = classes.get(key) ?? [];
    const isObserved = [...earlier, p].some((q) => observed.some((x) => cells[x].owner === q));
    const members = isObserved && earlier.length >= MOST_OBSERVED_ALIKE ? [p] : [...earlier, p];
    classes.set(key, members);
    return { leader: members[0], registers };
  });
}

/** The graph as text, with its registers numbered in the order of their first use. */
function shapeOf(
  { cells }: Program,
  { nodeCount, end, edges }: Process,
  own: readonly number[],
): { shape: string; registers: number[] } {
  const numbers = new Map<number, number>();
  const numberOf = (cell: number): number =>
    numbers.get(cell) ?? numbers.set(cell, numbers.size).size - 1;
  const spell = (field: string, value: unknown): unknown => {
    if (REGISTER_FIELDS.has(field) && typeof value === "number") return numberOf(value);
    return typeof value === "bigint" ? String(value) : value;
  };
  const steps = edges.map(({ from, to, instruction }) => [from, to, instruction]);
  const graph = JSON.stringify([nodeCount, end, steps], spell);
  own.forEach(numberOf);
  const registers = [...numbers.keys()];
  const starts = registers.map((cell) => [cells[cell].initial, cells[cell].domain]);
  return { shape: graph + JSON.stringify(starts, spell), registers };
}

/** Each way to give every process the seat of one in its group, with `groups` given by process. */
export function* seatings(groups: readonly unknown[], seats: number[] = []): Generator<number[]> {
  if (seats.length === groups.length) return yield seats;
  for (const [seat, group] of groups.entries()) {
    if (group === groups[seats.length] && !seats.includes(seat)) {
      yield* seatings(groups, [...seats, seat]);
    }
  }
}
