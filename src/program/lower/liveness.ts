// What is still going to be used at each control state. All else is cleared, so that states which
// differ only in their past become one.

import { edgesByNode } from "../graph.js";
import { actionsOf, registersSetBy, termsOf, type Instruction, type Process } from "../program.js";
import { partsOf, type Term } from "../terms.js";

/**
 * A set of cells as a bit mask. It must be fast, since the fence search repeats this live-variable
 * analysis for each fenced program.
 */
export type CellSet = bigint;

/** By node. */
export type Liveness = readonly CellSet[];

export const only = (cell: number): CellSet => 1n << BigInt(cell);

export const cellSet = (cells: readonly number[]): CellSet =>
  cells.reduce((set, cell) => set | only(cell), 0n);

export const hasCell = (set: CellSet, cell: number): boolean => (set & only(cell)) !== 0n;

export function cellsOf(set: CellSet): number[] {
  const cells: number[] = [];
  for (let cell = 0; set !== 0n; cell++, set >>= 1n) if (set & 1n) cells.push(cell);
  return cells;
}

/**
 * An instruction's transfer function: the cells that it uses, and those that stay live across it.
 */
interface Transfer {
  readonly uses: CellSet;
  readonly keeps: CellSet;
}

export const EVERY_CELL = -1n;

/** Fenced programs share most of their instructions, so each transfer is worked out once. */
export function solver(
  transferOf: (instruction: Instruction) => Transfer,
): (process: Process, atEnd?: readonly number[]) => Liveness {
  const known = new WeakMap<Instruction, Transfer>();
  return (process, atEnd = []) => {
    const incoming = edgesByNode(process, "to");
    const live = incoming.map(() => 0n);
    live[process.end] = cellSet(atEnd);
    const pending = [...incoming.keys()];
    for (let node; (node = pending.pop()) !== undefined;) {
      for (const at of incoming[node]) {
        const { from, instruction } = process.edges[at];
        let transfer = known.get(instruction);
        if (!transfer) known.set(instruction, (transfer = transferOf(instruction)));
        const before = live[from] | transfer.uses | (live[node] & transfer.keeps);
        if (before !== live[from]) pending.push(from);
        live[from] = before;
      }
    }
    return live;
  };
}

const withOperands = (set: CellSet, term: Term): CellSet =>
  term.kind === "cell" ? set | only(term.cell) : partsOf(term).reduce(withOperands, set);

/** Is also given the registers that are observed at the end. */
export const liveRegisters = solver((instruction) => {
  let uses = 0n;
  let keeps = EVERY_CELL;
  for (const action of actionsOf(instruction)) {
    uses |= termsOf(action).reduce(withOperands, 0n) & keeps;
    keeps &= ~cellSet(registersSetBy(action));
  }
  return { uses, keeps };
});
