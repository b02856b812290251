import type { Expression } from "../../core/model.js";
import type { RangeType } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Term } from "../terms.js";

/** Where a term stands, and how its cells are reached there. */
export interface TermScope {
  readonly span: Span;
  place(cell: number): Expression;
}

/** How a program's values are stored in the core model. Equal values have equal codes. */
export interface Encoding {
  /** The codes that a cell can hold. A step that would store another blocks. */
  typeOf(cell: number): RangeType;
  codeOf(value: bigint): number;
  valueOf(code: number): bigint;
  /** The code of a term's value. */
  value(term: Term, scope: TermScope): Expression;
  test(term: Term, scope: TermScope): Expression;
}
