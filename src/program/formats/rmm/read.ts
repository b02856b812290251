// Memorax's language.

import { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn, separated } from "../../../source/phrases.js";
import { join, quote, stemOf, type Source } from "../../../source/source.js";
import type { Token } from "../../../source/tokens.js";
import { buildGraphs, type TreeMap } from "../../build.js";
import {
  isWithin,
  MAX_PROCESSES,
  namedCells,
  type ProgramCell,
  type Forbidden,
  type Program,
} from "../../program.js";
import type { ProcessTree } from "../../tree.js";
import { DOMAIN_BITS, isRegister, parseDomain, parseInteger } from "../parsing.js";
import { AutomatonParser } from "./automaton.js";
import type { TextLayout } from "./layout.js";
import { expandMacros, type Expansion } from "./macros.js";

/** A `process`, which may stand for several. Positions count expanded tokens. */
export interface ProcessDeclaration {
  readonly first: number;
  /** The position after `process` or `process(N)`. */
  readonly afterCount: number;
  readonly text: number;
  readonly last: number;
  readonly count: number;
  readonly data: readonly ProgramCell[];
  readonly registers: readonly ProgramCell[];
}

export interface ParsedRmm extends Expansion {
  readonly program: Program;
  readonly globals: readonly string[];
  /** By process. */
  readonly declarations: readonly ProcessDeclaration[];
  readonly layouts: readonly TextLayout[];
}

export function readRmm(source: Source): Program {
  const { program } = parseRmm(source);
  const unbounded = program.cells.find(({ domain }) => !domain);
  if (unbounded) {
    reject(
      unbounded.span,
      `'${quote(unbounded.span)}' has an unbounded domain; give it one such as ': [0:3]'`,
    );
  }
  return program;
}

export function parseRmm(source: Source): ParsedRmm {
  const expansion = expandMacros(source);
  const cursor = new Cursor(expansion.tokens);
  cursor.expect("forbidden");
  const rows = separated(cursor, ";", () => parseRow(cursor));
  // Predicates only seed one of Memorax's analyses.
  if (cursor.accept("predicates")) {
    while (!cursor.at("data", "process") && cursor.next().kind !== "end");
  }
  const globalCells = cursor.accept("data") ? parseCells(cursor, "name") : [];
  const declarations = parseDeclarations(cursor);

  const cells: ProgramCell[] = [];
  const declare = (
    declared: readonly ProgramCell[],
    adapt = (cell: ProgramCell) => cell,
  ): Map<string, number> =>
    new Map(declared.map((cell) => [cell.name, cells.push(adapt(cell)) - 1]));
  const globals = declare(globalCells);
  const locals = declarations.map(({ data }, at) =>
    declare(data, (cell) => ({ ...cell, name: `${cell.name}[P${at}]` })),
  );
  const trees: ProcessTree[] = [];
  const parsers = declarations.map((declaration, process) => {
    const registers = declare(declaration.registers, (cell) => ({ ...cell, owner: process }));
    const parser = new AutomatonParser(cursor, expansion.tokens, {
      cells,
      globals,
      locals,
      process,
      registers,
    });
    cursor.position = declaration.text;
    trees.push(parser.text());
    if (cursor.position <= declaration.last) cursor.unexpected("';' or the next process");
    parser.labels.checkUses();
    return parser;
  });
  const { processes, maps } = buildGraphs(trees);

  const program: Program = {
    name: stemOf(source.name),
    source,
    dialect: "rmm",
    cells,
    processes,
    forbidden: rows.map((row) => forbiddenRow(row, parsers, maps)),
    observed: namedCells(cells),
    mentions: [],
    scOnly: [],
  };
  const layouts = parsers.map((parser, process) => parser.layout(maps[process]));
  return { ...expansion, program, globals: [...globals.keys()], declarations, layouts };
}

function parseRow(cursor: Cursor): Token[] {
  const row: Token[] = [];
  while (cursor.at("*") || cursor.peek().kind === "name") row.push(cursor.next());
  return row.length > 0 ? row : cursor.unexpected("a label or '*'");
}

function forbiddenRow(
  row: readonly Token[],
  parsers: readonly AutomatonParser[],
  maps: readonly TreeMap[],
): Forbidden {
  const span =
    row[0].start <= row[row.length - 1].start ? join(row[0], row[row.length - 1]) : row[0];
  if (row.length !== parsers.length) {
    reject(
      span,
      `a forbidden state needs a label or '*' for each of the ${parsers.length} processes, and this has ${row.length}`,
    );
  }
  const at = row.map((label, process) =>
    label.text === "*"
      ? undefined
      : maps[process].labels.get(parsers[process].labels.existing(label)),
  );
  return { kind: "invariant", name: row.map(({ text }) => text).join(" "), span, at };
}

/** One entry for each process. The texts are passed over, since they can name later processes' data. */
function parseDeclarations(cursor: Cursor): ProcessDeclaration[] {
  const declarations: ProcessDeclaration[] = [];
  do {
    const [keyword, first] = [cursor.peek(), cursor.position];
    cursor.expect("process");
    const count = cursor.at("(")
      ? Number(nestedIn(cursor, "()", () => parseInteger(cursor, DOMAIN_BITS)))
      : 1;
    if (count < 1 || declarations.length + count > MAX_PROCESSES) {
      reject(
        keyword,
        count < 1
          ? "a process needs at least one copy"
          : `there can be ${MAX_PROCESSES} processes at most`,
      );
    }
    const afterCount = cursor.position;
    let [data, registers]: ProgramCell[][] = [[], []];
    while (cursor.at("data", "registers")) {
      if (cursor.next().text === "data") data = parseCells(cursor, "name", data);
      else registers = parseCells(cursor, "register", registers);
    }
    cursor.expect("text");
    const text = cursor.position;
    while (!cursor.at("process") && cursor.next().kind !== "end");
    const declaration = {
      first,
      afterCount,
      text,
      last: cursor.position - 1,
      count,
      data,
      registers,
    };
    declarations.push(...new Array<ProcessDeclaration>(count).fill(declaration));
  } while (cursor.peek().kind !== "end");
  return declarations;
}

function parseCells(
  cursor: Cursor,
  kind: "name" | "register",
  earlier: readonly ProgramCell[] = [],
): ProgramCell[] {
  const isAhead = (): boolean =>
    kind === "name" ? cursor.peek().kind === "name" : isRegister(cursor.peek());
  if (!isAhead()) {
    cursor.unexpected(kind === "name" ? "a variable's name" : "a register, such as $r");
  }
  const cells = new Map(earlier.map((cell) => [cell.name, cell]));
  while (isAhead()) {
    const span = cursor.next();
    if (cells.has(span.text)) reject(span, `'${span.text}' is declared twice`);
    if (cursor.peek().kind === "name" || isRegister(cursor.peek())) {
      cursor.position--;
      cursor.unexpected("a declaration, 'process' or 'text'", [
        "process",
        "registers",
        "text",
        "data",
      ]);
    }
    cursor.expect("=");
    const initial = cursor.accept("*") ? undefined : parseInteger(cursor, DOMAIN_BITS);
    const hasDomain = cursor.accept(":") && !(cursor.peek().text === "Z" && cursor.next());
    const cell = {
      name: span.text,
      span,
      initial,
      domain: hasDomain ? parseDomain(cursor) : undefined,
    };
    if (initial !== undefined && !isWithin(cell, initial)) {
      reject(span, `the start value of '${span.text}' is outside its domain`);
    }
    cells.set(span.text, cell);
  }
  return [...cells.values()];
}
