// Chooses a program's encoding. Where loops can keep making new values, the table starts with those
// of a few rounds, and grows only if a search really gets beyond it.

import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import type { Program } from "../program.js";
import { directEncoding } from "./direct-encoding.js";
import type { Encoding } from "./encoding.js";
import { possibleValues, TooManyValues } from "./possible-values.js";
import { OUTSIDE_TABLE, TableEncoding } from "./table-encoding.js";

const FIRST_ROUNDS = 6;
const MOST_VALUES = 500;

export class Encoder {
  encoding: Encoding;
  private rounds = FIRST_ROUNDS;
  private isComplete = true;

  constructor(private readonly program: Program) {
    this.encoding = program.cells.every(({ domain }) => domain)
      ? directEncoding(program)
      : this.table();
  }

  /** After a step has failed with this message: enlarges the table if that helps, or else refuses. */
  recoverFrom(message: string, span: Span): void {
    if (message !== OUTSIDE_TABLE) reject(span, message);
    if (this.isComplete)
      reject(span, "this can be reached with a division by zero, or a shift out of range");
    this.rounds *= 2;
    this.encoding = this.table(span);
  }

  private table(outgrownAt?: Span): Encoding {
    try {
      const possible = possibleValues(this.program, this.rounds, MOST_VALUES);
      this.isComplete = possible.isComplete;
      return new TableEncoding(this.program, possible);
    } catch (error) {
      if (!(error instanceof TooManyValues)) throw error;
      const span = outgrownAt ?? error.edge?.span ?? this.program.cells[0].span;
      return reject(
        span,
        `this gives ever more values, and an unbounded domain is not supported (the limit is ${MOST_VALUES})`,
      );
    }
  }
}
