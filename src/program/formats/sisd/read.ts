// The language of Figure 1 of the SiSD paper, with a way to say what is forbidden.

import { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { stemOf, type Source, type Span } from "../../../source/source.js";
import { didYouMean } from "../../../source/suggest.js";
import { tokenize, TYPESET, type Lexicon, type Token } from "../../../source/tokens.js";
import {
  isWithin,
  MAX_PROCESSES,
  namedCells,
  type ProgramCell,
  type ValueRange,
  type FinalCondition,
  type Forbidden,
  type Mention,
  type Program,
} from "../../program.js";
import { cellsIn, logical } from "../../terms.js";
import { DOMAIN_BITS, isRegister, lookUp, parseDomain, parseInteger, textOf } from "../parsing.js";
import { parseTerm, ProcessParser, type Line } from "./process.js";

const KEYWORDS = new Set(
  `domain data process registers begin end forbidden final fence ssfence llfence syncwr syncrd cas
  cbranch goto assert assume nop not true false`.split(/\s+/),
);

const LEXICON: Lexicon = {
  lineComment: /\/\/.*/y,
  symbol: /\$\w+|:=|[!=<>]=|&&|\|\||[-+*=<>!:;,()[\]≠≤≥¬∧∨−]/y,
  keyword: (text) => (KEYWORDS.has(text) ? text : undefined),
  synonyms: TYPESET,
  escapes: false,
};

export interface ParsedSisd {
  readonly program: Program;
  /** By process. */
  readonly lines: readonly (readonly Line[])[];
}

export const parseSisd = (source: Source): ParsedSisd => new Parser(source).parse();

class Parser {
  private readonly cursor: Cursor;
  private readonly cells: ProgramCell[] = [];
  private readonly variables = new Map<string, number>();
  private readonly parsers: ProcessParser[] = [];
  private readonly mentions: Mention[] = [];
  private domain?: ValueRange;

  constructor(private readonly source: Source) {
    this.cursor = new Cursor(tokenize(source, LEXICON));
  }

  parse(): ParsedSisd {
    const { cursor, cells, parsers, source } = this;
    if (cursor.accept("domain")) this.domain = parseDomain(cursor);
    cursor.expect("data");
    do this.declare(cursor.expectKind("name", "a variable's name"), this.variables);
    while (cursor.peek().kind === "name" && cursor.mark(1) === "=");
    do this.process();
    while (cursor.at("process"));
    const processes = parsers.map((parser) => parser.finish());

    const forbidden = parsers.flatMap((parser, process) =>
      parser.assertions().map(({ node, ...rest }): Forbidden => ({
        kind: "assertion",
        ...rest,
        at: parsers.map((_, at) => (at === process ? node : undefined)),
      })),
    );
    const finals: FinalCondition[] = [];
    while (cursor.peek().kind !== "end") {
      const start = cursor.peek();
      if (!cursor.accept("forbidden")) {
        cursor.unexpected("'process' or 'forbidden'", ["process", "forbidden"]);
      }
      if (cursor.accept("final")) finals.push(this.final(start));
      else forbidden.push(this.row(start));
      cursor.accept(";");
    }
    const final = finals.length > 0 ? anyOf(finals) : undefined;
    const observed = namedCells(cells).filter(
      (cell) => !final || cellsIn(final.proposition).includes(cell),
    );
    const program: Program = {
      name: stemOf(source.name),
      source,
      dialect: "sisd",
      cells,
      processes,
      forbidden,
      final,
      observed,
      mentions: this.mentions,
      scOnly: [],
    };
    return { program, lines: parsers.map((parser) => parser.lines()) };
  }

  private declare(span: Token, names: Map<string, number>, owner?: number): void {
    const { cursor, domain } = this;
    if (names.has(span.text)) reject(span, `'${span.text}' is declared twice`);
    if (owner === undefined && !cursor.at("=")) cursor.expect("=");
    let initial: bigint | undefined = 0n;
    if (cursor.accept("=")) {
      initial = cursor.accept("*") ? undefined : parseInteger(cursor, DOMAIN_BITS);
    }
    const cell = { name: span.text, span, owner, domain, initial };
    if (initial === undefined && !domain) {
      reject(
        span,
        `'${span.text}' may start with any value of an unbounded domain; begin the file with 'domain [0:1]' or the like`,
      );
    }
    if (initial !== undefined && !isWithin(cell, initial)) {
      reject(span, `'${span.text}' starts at ${initial}, which is outside the domain`);
    }
    names.set(span.text, this.cells.push(cell) - 1);
    cursor.accept(",", ";");
  }

  private process(): void {
    const { cursor, parsers } = this;
    cursor.expect("process");
    const id = cursor.acceptKind("number") ?? cursor.expectKind("name", "the process's name");
    const name = id.kind === "number" ? `P${id.text}` : id.text;
    if (parsers.some(({ graph }) => graph.name === name)) {
      reject(id, `there are two processes '${id.text}'`);
    }
    if (parsers.length === MAX_PROCESSES) {
      reject(id, `there can be ${MAX_PROCESSES} processes at most`);
    }
    const registers = new Map<string, number>();
    if (cursor.accept("registers")) {
      while (isRegister(cursor.peek())) this.declare(cursor.next(), registers, parsers.length);
    }
    const parser = new ProcessParser(cursor, name, this.variables, registers);
    parser.parse();
    parsers.push(parser);
  }

  /** The processes that the next name may belong to: one if it is written `PROCESS:NAME`. */
  private qualified(
    namesIn: (parser: ProcessParser) => readonly string[],
    what: string,
  ): { process: number; token: Token } {
    const { cursor, parsers } = this;
    const id = cursor.mark(1) === ":" ? cursor.next() : undefined;
    if (id) cursor.next();
    const token = cursor.next();
    const named = parsers.filter(
      ({ graph }) => !id || graph.name === id.text || graph.name === `P${id.text}`,
    );
    if (id && named.length === 0) {
      reject(
        id,
        `there is no process '${id.text}'${didYouMean(
          id.text,
          parsers.map(({ graph }) => graph.name),
        )}`,
      );
    }
    const [owner, other] = named.filter((parser) => namesIn(parser).includes(token.text));
    if (!owner) {
      const lack = id ? `${id.text} has no` : "no process has the";
      const hint = didYouMean(token.text, named.flatMap(namesIn));
      reject(token, `${lack} ${what} '${token.text}'${hint}`);
    }
    if (other) {
      reject(
        token,
        `several processes have the ${what} '${token.text}'; write '${owner.graph.name}:${token.text}'`,
      );
    }
    return { process: parsers.indexOf(owner), token };
  }

  private row(start: Token): Forbidden {
    const { cursor, parsers } = this;
    const at = parsers.map((): number | undefined => undefined);
    const first = cursor.peek();
    const isAtLabel = (): boolean =>
      cursor.at("end") || ["name", "number"].includes(cursor.peek().kind);
    do {
      if (!isAtLabel()) cursor.unexpected("a label, or 'final'");
      const { process, token } = this.qualified(
        ({ graph }) => [...graph.labelNames(), "end"],
        "label",
      );
      if (at[process] !== undefined) {
        reject(token, `${parsers[process].graph.name} cannot be at two labels at once`);
      }
      at[process] = parsers[process].graph.numberOf(token);
    } while (cursor.accept(",", "&&") || isAtLabel());
    return { kind: "invariant", name: textOf(cursor.since(first)), span: cursor.since(start), at };
  }

  private final(start: Span): FinalCondition {
    const { cursor, parsers, variables } = this;
    const first = cursor.peek();
    const parseCell = (): number => {
      const token = cursor.peek();
      if (token.kind === "name" && cursor.mark(1) !== ":") {
        return lookUp(variables, cursor.next(), "there is no variable");
      }
      const found = this.qualified(({ registers }) => [...registers.keys()], "register");
      return parsers[found.process].registers.get(found.token.text) as number;
    };
    const proposition = parseTerm(cursor, () => {
      const [token, cell] = [cursor.peek(), parseCell()];
      this.mentions.push({ cell, span: cursor.since(token) });
      return cell;
    });
    return {
      quantifier: "exists",
      proposition,
      text: textOf(cursor.since(first)),
      span: cursor.since(start),
    };
  }
}

const anyOf = (finals: readonly FinalCondition[]): FinalCondition => ({
  ...finals[0],
  proposition: logical(
    "any",
    finals.map(({ proposition }) => proposition),
  ),
  text: finals.map(({ text }) => text).join(" || "),
});
