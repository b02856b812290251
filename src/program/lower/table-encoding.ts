// For programs that declare no domains, whose values can be 64 bits wide or addresses: a code is a
// position in the table of the values that can occur, and arithmetic is looked up.

import { call, integer, read, truth } from "../../core/expressions.js";
import type { Block, Expression, Parameter, Routine } from "../../core/model.js";
import { check, leave, select } from "../../core/statements.js";
import { BOOLEAN, range, type RangeType } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import { allActions, termsOf, type Program } from "../program.js";
import { cellsIn, evaluate, type Term } from "../terms.js";
import { all, any, equal, not } from "./code.js";
import type { Encoding, TermScope } from "./encoding.js";
import type { PossibleValues } from "./possible-values.js";

/** The failure of a step whose result is not in the table, or that has no result. */
export const OUTSIDE_TABLE = "outside the table";

const MAX_ROWS = 100_000;

export class TableEncoding implements Encoding {
  private readonly table: readonly bigint[];
  private readonly codes: ReadonlyMap<bigint, number>;
  private readonly type: RangeType;

  constructor(
    program: Program,
    private readonly possible: PossibleValues,
  ) {
    const actions = allActions(program.processes);
    const constants = actions
      .flatMap(termsOf)
      .flatMap((term) => (term.kind === "constant" ? [term.value] : []));
    this.table = [
      ...new Set([0n, ...possible.values.flatMap((values) => [...values]), ...constants]),
    ];
    this.codes = new Map(this.table.map((value, code) => [value, code]));
    this.type = range(0, this.table.length - 1);
  }

  typeOf(): RangeType {
    return this.type;
  }

  codeOf(value: bigint): number {
    return this.codes.get(value) as number;
  }

  valueOf(code: number): bigint {
    return this.table[code];
  }

  value(term: Term, scope: TermScope): Expression {
    if (term.kind === "constant") return integer(scope.span, this.codeOf(term.value));
    if (term.kind === "cell") return scope.place(term.cell);
    return this.lookup(term, scope, this.type, (result) =>
      this.codes.has(result) ? integer(scope.span, this.codeOf(result)) : undefined,
    );
  }

  test(term: Term, scope: TermScope): Expression {
    const { span, place } = scope;
    if (term.kind === "constant") return truth(span, term.value !== 0n);
    if (term.kind === "not") return not(this.test(term.operand, scope));
    if (term.kind === "all" || term.kind === "any") {
      return (term.kind === "all" ? all : any)(
        span,
        term.operands.map((each) => this.test(each, scope)),
      );
    }
    if (term.kind === "binary" && term.operator === "==" && term.left.kind === "cell") {
      const [left, { right }] = [place(term.left.cell), term];
      if (right.kind === "cell") return equal(left, place(right.cell));
      if (right.kind === "constant") return equal(left, this.codes.get(right.value) ?? -1);
    }
    return this.lookup(term, scope, BOOLEAN, (result) => truth(span, result !== 0n));
  }

  /** A function of the term's cells that has a case for each of their possible values. */
  private lookup(
    term: Term,
    { span, place }: TermScope,
    result: Routine["result"],
    spell: (result: bigint) => Expression | undefined,
  ): Expression {
    const cells = cellsIn(term);
    this.checkSize(span, cells);
    const parameters = cells.map((cell): Parameter => ({
      role: "value",
      name: `cell${cell}`,
      span,
      type: this.type,
    }));
    const chosen = new Map<number, bigint>();
    const cases = (at: number): Block => {
      if (at === cells.length) {
        const value = evaluate(term, (cell) => chosen.get(cell) as bigint);
        const spelt = value === undefined ? undefined : spell(value);
        return spelt ? [leave(span, result, spelt)] : [];
      }
      const rows = [...this.possible.values[cells[at]]].map((value) => {
        chosen.set(cells[at], value);
        return { labels: [integer(span, this.codeOf(value))], body: cases(at + 1) };
      });
      return [select(span, read(span, parameters[at]), rows, [])];
    };
    const statements = [...cases(0), check(span, truth(span, false), "error", OUTSIDE_TABLE)];
    const routine: Routine = {
      name: "lookup",
      span,
      parameters,
      result,
      body: { locals: [], statements },
    };
    return call(span, routine, cells.map(place));
  }

  private checkSize(span: Span, cells: readonly number[]): void {
    const rows = cells.reduce((product, cell) => product * this.possible.values[cell].size, 1);
    if (rows > MAX_ROWS) {
      reject(
        span,
        "the operands here can have over 100,000 combinations of values, so their domain counts as unbounded",
      );
    }
  }
}
