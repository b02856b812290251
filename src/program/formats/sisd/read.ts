// The language of Figure 1 of the SiSD paper, with a way to say what is forbidden.

import { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn } from "../../../source/phrases.js";
import { stemOf, type Source, type Span } from "../../../source/source.js";
import { didYouMean } from "../../../source/suggest.js";
import { tokenize, TYPESET, type Lexicon, type Token } from "../../../source/tokens.js";
import { buildGraphs, type TreeMap } from "../../build.js";
import {
  isWithin,
  MAX_ELEMENTS,
  MAX_PROCESSES,
  namedCells,
  type ProgramCell,
  type ValueRange,
  type FinalCondition,
  type Forbidden,
  type Mention,
  type Program,
} from "../../program.js";
import { cellsIn, cellTerm, logical, type Term } from "../../terms.js";
import type { ProcessTree } from "../../tree.js";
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
  private readonly arrays = new Map<string, number>();
  private readonly trees: ProcessTree[] = [];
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
    while (cursor.peek().kind === "name" && ["=", "["].includes(cursor.mark(1)));
    do this.process();
    while (cursor.at("process"));
    const { processes, maps, failures: forbidden } = buildGraphs(this.trees);

    const finals: FinalCondition[] = [];
    while (cursor.peek().kind !== "end") {
      const start = cursor.peek();
      if (!cursor.accept("forbidden")) {
        cursor.unexpected("'process' or 'forbidden'", ["process", "forbidden"]);
      }
      if (cursor.accept("final")) finals.push(this.final(start));
      else forbidden.push(this.row(start, maps));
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
    return { program, lines: parsers.map((parser, process) => parser.lines(maps[process])) };
  }

  private declare(span: Token, names: Map<string, number>, owner?: number): void {
    const { cursor, domain } = this;
    if (names.has(span.text)) reject(span, `'${span.text}' is declared twice`);
    const isArray = owner === undefined && cursor.at("[");
    const length = isArray ? this.number("[]", 1, MAX_ELEMENTS, "the length of an array") : 0;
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
    names.set(span.text, this.cells.length);
    if (isArray) this.arrays.set(span.text, length);
    else this.cells.push(cell);
    for (let at = 0; at < length; at++) this.cells.push({ ...cell, name: `${span.text}[${at}]` });
    cursor.accept(",", ";");
  }

  /** A number in brackets. */
  private number(brackets: string, least: number, most: number, what: string): number {
    const { cursor } = this;
    const token = cursor.peek(1);
    const value = Number(nestedIn(cursor, brackets, () => parseInteger(cursor, DOMAIN_BITS)));
    if (value < least || value > most) reject(token, `${what} must be from ${least} to ${most}`);
    return value;
  }

  /** The copies of `process R(2)` are R0 and R1, and those of `process 1(2)` are P1 and P2. */
  private process(): void {
    const { cursor } = this;
    cursor.expect("process");
    const id = cursor.acceptKind("number") ?? cursor.expectKind("name", "the process's name");
    const isNumbered = id.kind === "number";
    if (!cursor.at("(")) return this.copy(id, isNumbered ? `P${id.text}` : id.text);
    const count = this.number("()", 1, MAX_PROCESSES, "the number of copies");
    const { position } = cursor;
    for (let self = 0; self < count; self++) {
      cursor.position = position;
      this.copy(id, isNumbered ? `P${Number(id.text) + self}` : id.text + self, self);
    }
  }

  private copy(id: Token, name: string, self?: number): void {
    const { cursor, parsers, cells, variables, arrays, domain } = this;
    const owner = parsers.length;
    if (parsers.some(({ scope }) => scope.name === name)) {
      reject(id, `there are two processes '${self === undefined ? id.text : name}'`);
    }
    if (owner === MAX_PROCESSES) reject(id, `there can be ${MAX_PROCESSES} processes at most`);
    const registers = new Map<string, number>();
    if (cursor.accept("registers")) {
      while (isRegister(cursor.peek())) this.declare(cursor.next(), registers, owner);
    }
    let spare: number | undefined;
    const initial = BigInt(domain?.low ?? 0);
    const temporary = (): number =>
      (spare ??=
        cells.push({ name: "(old)", span: id, owner, domain, initial, isTemporary: true }) - 1);
    const scope = { name, variables, arrays, registers, self, temporary };
    parsers.push(new ProcessParser(cursor, scope));
    this.trees.push(parsers[owner].parse());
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
      ({ scope }) => !id || scope.name === id.text || scope.name === `P${id.text}`,
    );
    if (id && named.length === 0) {
      reject(
        id,
        `there is no process '${id.text}'${didYouMean(
          id.text,
          parsers.map(({ scope }) => scope.name),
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
        `several processes have the ${what} '${token.text}'; write '${owner.scope.name}:${token.text}'`,
      );
    }
    return { process: parsers.indexOf(owner), token };
  }

  private row(start: Token, maps: readonly TreeMap[]): Forbidden {
    const { cursor, parsers } = this;
    const at = parsers.map((): number | undefined => undefined);
    const first = cursor.peek();
    const isAtLabel = (): boolean =>
      cursor.at("end") || ["name", "number"].includes(cursor.peek().kind);
    do {
      if (!isAtLabel()) cursor.unexpected("a label, or 'final'");
      const { process, token } = this.qualified(({ labels }) => labels.names(), "label");
      if (at[process] !== undefined) {
        reject(token, `${parsers[process].scope.name} cannot be at two labels at once`);
      }
      at[process] = maps[process].labels.get(parsers[process].labels.existing(token));
    } while (cursor.accept(",", "&&") || isAtLabel());
    return { kind: "invariant", name: textOf(cursor.since(first)), span: cursor.since(start), at };
  }

  private final(start: Span): FinalCondition {
    const { cursor, parsers, variables } = this;
    const first = cursor.peek();
    const parseCell = (): number => {
      const token = cursor.peek();
      if (token.kind === "name" && cursor.mark(1) !== ":") {
        const cell = lookUp(variables, cursor.next(), "there is no variable");
        const length = this.arrays.get(token.text);
        return cell + (length ? this.number("[]", 0, length - 1, "this index") : 0);
      }
      const found = this.qualified(({ scope }) => [...scope.registers.keys()], "register");
      return parsers[found.process].scope.registers.get(found.token.text) as number;
    };
    const proposition = parseTerm(cursor, (): Term => {
      const [token, cell] = [cursor.peek(), parseCell()];
      this.mentions.push({ cell, span: cursor.since(token) });
      return cellTerm(cell);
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
