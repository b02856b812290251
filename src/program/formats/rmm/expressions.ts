// RMM's expressions, conditions and memory locations, within one process.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn, separated } from "../../../source/phrases.js";
import type { ProgramCell } from "../../program.js";
import {
  binary,
  cellsIn,
  cellTerm,
  constant,
  evaluate,
  FALSE,
  logical,
  not,
  TRUE,
  type Term,
} from "../../terms.js";
import {
  combineTerms,
  COMPARISONS,
  DOMAIN_BITS,
  isRegister,
  lookUp,
  parseInteger,
  parseOperators,
} from "../parsing.js";

type CellNames = ReadonlyMap<string, number>;

export interface RmmScope {
  readonly cells: readonly ProgramCell[];
  /** In the order that pointers count them. */
  readonly globals: CellNames;
  /** The `data` of each process. */
  readonly locals: readonly CellNames[];
  readonly process: number;
  readonly registers: CellNames;
}

/**
 * A variable that a location can refer to. A pointer refers to it when the pointer's value is
 * `index`.
 */
export interface LocationTarget {
  readonly variable: number;
  readonly index: number;
}

export interface RmmLocation {
  readonly targets: readonly LocationTarget[];
  readonly pointer?: Term;
  /** Positions of its tokens. */
  readonly first: number;
  readonly last: number;
}

export class ExpressionParser {
  constructor(
    private readonly cursor: Cursor,
    private readonly scope: RmmScope,
  ) {}

  register(): number {
    if (!isRegister(this.cursor.peek())) this.cursor.unexpected("a register");
    return lookUp(this.scope.registers, this.cursor.next(), "this process has no register");
  }

  expression(): Term {
    return parseOperators(this.cursor, [["+", "-"]], () => this.unit(), combineTerms);
  }

  private unit(): Term {
    const { cursor } = this;
    const token = cursor.peek();
    if (isRegister(token)) return cellTerm(this.register());
    if (token.kind === "number") return constant(parseInteger(cursor, DOMAIN_BITS));
    if (cursor.accept("-")) return cursor.nested(() => binary("-", FALSE, this.unit()));
    if (cursor.at("(")) return nestedIn(cursor, "()", () => this.expression());
    if (token.kind === "name") {
      reject(
        token,
        `an expression cannot mention memory; read '${token.text}' into a register first`,
      );
    }
    return cursor.unexpected("a register or a number");
  }

  condition(): Term {
    const { cursor } = this;
    const factor = (): Term => (cursor.accept("not") ? not(this.atom()) : this.atom());
    return logical(
      "any",
      separated(cursor, "||", () => logical("all", separated(cursor, "&&", factor))),
    );
  }

  private atom(): Term {
    const { cursor } = this;
    if (cursor.at("true", "false")) return cursor.next().text === "true" ? TRUE : FALSE;
    if (cursor.at("[")) return nestedIn(cursor, "[]", () => this.condition());
    const left = this.expression();
    if (!cursor.at(...COMPARISONS)) {
      cursor.unexpected("a comparison (conditions are grouped by square brackets)");
    }
    return combineTerms(cursor.next().text, left, this.expression());
  }

  location(): RmmLocation {
    const { cursor } = this;
    const first = cursor.position;
    const place = cursor.at("[")
      ? this.pointer()
      : { targets: [{ variable: this.variable(), index: 0 }] };
    return { ...place, first, last: cursor.position - 1 };
  }

  private variable(): number {
    const {
      cursor,
      scope: { globals, locals, process },
    } = this;
    const name = cursor.expectKind("name", "a memory location");
    if (!cursor.at("[")) {
      if (!globals.has(name.text) && locals.some((own) => own.has(name.text))) {
        reject(
          name,
          `'${name.text}' belongs to a process; write '${name.text}[my]', or '${name.text}[0]' for the first other one's`,
        );
      }
      return lookUp(globals, name, "there is no global variable");
    }
    const owner = nestedIn(cursor, "[]", () => {
      if (cursor.accept("my")) return process;
      const [token, other] = [cursor.peek(), Number(parseInteger(cursor, DOMAIN_BITS))];
      if (other < 0 || other + 1 >= locals.length) {
        reject(token, `there is no other process with the number ${other}`);
      }
      return other < process ? other : other + 1;
    });
    return lookUp(locals[owner], name, `P${owner} has no variable`);
  }

  private pointer(): Pick<RmmLocation, "targets" | "pointer"> {
    const { cursor, scope } = this;
    const [open, first] = [cursor.peek(), cursor.position];
    const pointer = nestedIn(cursor, "[]", () => this.expression());
    const indices = possibleSums(pointer, scope.cells);
    const targets = [...scope.globals.values()]
      .map((variable, index) => ({ variable, index }))
      .filter(({ index }) => indices(index));
    if (targets.length === 0) reject(open, "this pointer can never point to a global variable");
    const written = Array.from({ length: cursor.position - first }, (_, back) =>
      cursor.peek(-back - 1),
    );
    const isLiteral =
      written.filter(({ text }) => !"[()]".includes(text)).length === 1 &&
      pointer.kind === "constant";
    return isLiteral ? { targets } : { targets, pointer };
  }
}

const MAX_SUMS = 100_000;

/** Which numbers a sum of registers can equal, by their domains. */
function possibleSums(term: Term, cells: readonly ProgramCell[]): (index: number) => boolean {
  const valueWith = (one?: number): number =>
    Number(evaluate(term, (cell) => BigInt(cell === one)));
  let sums = new Set([valueWith()]);
  for (const cell of cellsIn(term)) {
    const [{ domain }, factor] = [cells[cell], valueWith(cell) - valueWith()];
    // An over-approximation is safe: an extra target only adds a branch that is never taken.
    if (!domain || sums.size * (domain.high - domain.low + 1) > MAX_SUMS) return () => true;
    const values = Array.from({ length: domain.high - domain.low + 1 }, (_, at) => domain.low + at);
    sums = new Set([...sums].flatMap((sum) => values.map((value) => sum + factor * value)));
  }
  return (index) => sums.has(index);
}
