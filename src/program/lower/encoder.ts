// Chooses a program's encoding. A table starts with the values that the analysis finds within a small
// limit. If a search gets beyond it, the table learns that run's values, so only real ones count
// against the limit on its size.

import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import { allActions, termsOf, type Program } from "../program.js";
import { cellsIn } from "../terms.js";
import { directEncoding } from "./direct-encoding.js";
import type { Encoding } from "./encoding.js";
import { possibleValues } from "./possible-values.js";
import { TableEncoding } from "./table-encoding.js";

const FIRST_ROOM = 16;
/**
 * Values that only the static analysis predicts must not make any lookup table larger than this.
 */
const GUESSED_ROWS = 2000;
const MAX_VALUES = 500;

export class Encoder {
  encoding: Encoding;
  private readonly known: Set<bigint>[];

  constructor(private readonly program: Program) {
    this.known = program.cells.map(() => new Set());
    this.encoding = program.cells.every(({ domain }) => domain)
      ? directEncoding(program)
      : this.table();
  }

  /** Takes the values, by cell, of a run whose last step was not in the table. */
  learn(met: readonly ReadonlySet<bigint>[], step: Span): void {
    const count = (): number => this.known.reduce((sum, { size }) => sum + size, 0);
    const before = count();
    met.forEach((values, cell) => values.forEach((value) => this.known[cell].add(value)));
    if (count() === before) {
      reject(
        step,
        "this can be reached with a division by zero, a shift out of range, or arithmetic on an address",
      );
    }
    if (this.known.some(({ size }) => size > MAX_VALUES)) {
      reject(
        step,
        `this gives ever more values, and an unbounded domain is not supported (the limit is ${MAX_VALUES})`,
      );
    }
    this.encoding = this.table();
  }

  private table(): Encoding {
    const { program, known } = this;
    const actions = allActions(program.processes);
    const operands = actions.flatMap(termsOf).map(cellsIn);
    const wanted = Math.max(FIRST_ROOM, ...known.map(({ size }) => 2 * size));
    const room = (cell: number): number => {
      const arity = Math.max(
        1,
        ...operands.filter((cells) => cells.includes(cell)).map(({ length }) => length),
      );
      return Math.max(4, Math.min(wanted, MAX_VALUES, Math.floor(GUESSED_ROWS ** (1 / arity))));
    };
    return new TableEncoding(program, possibleValues(program, room, known));
  }
}
