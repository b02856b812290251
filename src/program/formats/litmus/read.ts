// herd7's `.litmus` files.

import { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import type { Source } from "../../../source/source.js";
import type { Token } from "../../../source/tokens.js";
import {
  actionsOf,
  termsOf,
  type ProgramCell,
  type Instruction,
  type Process,
  type Program,
} from "../../program.js";
import { cellsIn, constant, convertTo, evaluate } from "../../terms.js";
import { CThread } from "./c-threads.js";
import { convert, LONG, shownAs } from "./c-types.js";
import { ConditionParser, fitsBits, isAtEpilogue } from "./conditions.js";
import { LisaInstruction, lisaRegister } from "./lisa.js";
import { scan, type LitmusDialect } from "./scan.js";
import { parseTable, type InstructionSite, type InstructionTable } from "./table.js";
import { TestBuilder } from "./test-builder.js";
import { X86Instruction } from "./x86.js";
import { X86_REGISTERS, x86Register } from "./x86-operands.js";

export interface ParsedLitmus {
  readonly program: Program;
  readonly test: TestBuilder;
  readonly code: InstructionTable | CThread[];
}

export function parseLitmus(source: Source): ParsedLitmus {
  const { dialect, header, name, tokens } = scan(source);
  const [cursor, test] = [new Cursor(tokens), new TestBuilder()];
  const conditions = new ConditionParser(cursor, test, (token) => registerName(dialect, token));
  conditions.initialState(dialect === "C");
  const code =
    dialect === "C"
      ? parseFunctions(cursor, test)
      : parseTable(cursor, test, (site) => parseInstruction(dialect, cursor, test, site));
  test.resolvePointers();
  if (dialect.startsWith("X86")) settleSizes(test, dialect === "X86" ? 32 : 64);
  else settleTypes(test, dialect);
  const { final, filter, locations, mentions } = conditions.epilogue();

  const { cells, threads, scOnly } = test;
  const stray = cells.find(({ owner = 0 }) => owner >= threads.length);
  if (stray) reject(stray.span, `there is no thread ${stray.owner}`);
  const ends = Array.isArray(code) ? code.map(({ end }) => end) : code.ends;
  const processes = threads.map((graph, thread) =>
    withoutUnusedFlags(graph.finish(ends[thread]), cells),
  );
  const observed = [...new Set([...cellsIn(final.proposition), ...locations])].sort((a, b) =>
    compareCells(dialect, cells[a], cells[b]),
  );
  return {
    program: {
      name,
      source,
      dialect,
      cells,
      processes,
      forbidden: [],
      final,
      filter,
      observed,
      mentions,
      languageMark: dialect === "C" ? header : test.kernelTag,
      scOnly,
    },
    test,
    code,
  };
}

function registerName(dialect: LitmusDialect, token: Token): string {
  if (dialect === "C") return token.text;
  return dialect === "LISA" ? lisaRegister(token) : x86Register(token, dialect === "X86_64").name;
}

function parseFunctions(cursor: Cursor, test: TestBuilder): CThread[] {
  const threads: CThread[] = [];
  do threads.push(new CThread(cursor, test));
  while (!isAtEpilogue(cursor));
  return threads;
}

function parseInstruction(
  dialect: LitmusDialect,
  cursor: Cursor,
  test: TestBuilder,
  site: InstructionSite,
): void {
  if (dialect === "LISA") new LisaInstruction(cursor, test, site).parse();
  else new X86Instruction(cursor, test, site, dialect === "X86_64").parse();
}

/** A C cell holds a value of its type from the start. In LISA a type only says how it is shown. */
function settleTypes({ cells, types, retyped }: TestBuilder, dialect: LitmusDialect): void {
  types.forEach((type, at) => {
    const cell = cells[at];
    cell.shownAs = retyped.has(at) ? undefined : shownAs(type);
    if (dialect !== "C") return;
    const start = convert({ term: constant(cell.initial ?? 0n), type: LONG }, type);
    cell.initial = evaluate(start, () => 0n);
  });
}

/** x86 cells hold unsigned bits. A final value is read by its declared type, or else as signed. */
function settleSizes({ cells, sizes, types }: TestBuilder, wordBits: number): void {
  cells.forEach((cell, at) => {
    const [bits, type] = [sizes.get(at) ?? wordBits, types.get(at)];
    const fits = fitsBits(bits, cell.initial ?? 0n);
    if (cell.owner === undefined && !fits) {
      reject(
        cell.span,
        `'${cell.name}' starts with more than the ${bits} bits of its accesses, and mixed sizes are not supported`,
      );
    }
    cell.initial = convertTo(
      { bits: cell.owner === undefined ? bits : wordBits, isSigned: false },
      cell.initial ?? 0n,
    );
    cell.shownAs =
      type?.kind === "integer" ? type : { bits: fits ? bits : wordBits, isSigned: true };
  });
}

/** Most flags are never tested, and each would cost a table of its values. */
function withoutUnusedFlags(process: Process, cells: readonly ProgramCell[]): Process {
  const used = new Set(
    process.edges.flatMap(({ instruction }) =>
      actionsOf(instruction).flatMap(termsOf).flatMap(cellsIn),
    ),
  );
  const trim = <Step extends Instruction>(step: Step): Step => {
    if (step.kind === "atomic") return { ...step, actions: step.actions.map(trim) };
    if (step.kind !== "local") return step;
    return {
      ...step,
      assignments: step.assignments.filter(
        ({ register }) => used.has(register) || !cells[register].isTemporary,
      ),
    };
  };
  return {
    ...process,
    edges: process.edges.map((edge) => ({ ...edge, instruction: trim(edge.instruction) })),
  };
}

/** herd7's order: registers by thread, and then memory by name. */
function compareCells(dialect: LitmusDialect, a: ProgramCell, b: ProgramCell): number {
  const rank = ({ name, owner }: ProgramCell): number => {
    if (owner === undefined || dialect === "C") return 0;
    return dialect === "LISA" ? Number(name.slice(1)) || 0 : X86_REGISTERS.indexOf(name);
  };
  const byOwner = a.owner === b.owner ? 0 : (a.owner ?? Infinity) - (b.owner ?? Infinity);
  return byOwner || rank(a) - rank(b) || (a.name < b.name ? -1 : 1);
}
