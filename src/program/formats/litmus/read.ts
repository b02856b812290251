// herd7's `.litmus` files.

import { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import type { Source } from "../../../source/source.js";
import type { Token } from "../../../source/tokens.js";
import { buildGraphs, type TreeMap } from "../../build.js";
import {
  actionsOf,
  termsOf,
  type ProgramCell,
  type Instruction,
  type Process,
  type Program,
} from "../../program.js";
import { cellsIn, constant, convertTo, evaluate } from "../../terms.js";
import type { Statements } from "../../tree.js";
import { emitThreads, implyTypes } from "./c-threads.js";
import { convert, LONG, shownAs } from "./c-types.js";
import { doubtfulTypes, idleCode } from "./c-warnings.js";
import { parseUnit, type CUnit } from "./c-unit.js";
import { ConditionParser, fitsBits } from "./conditions.js";
import { LisaInstruction, lisaRegister } from "./lisa.js";
import { scan, type LitmusDialect } from "./scan.js";
import { parseTable, type InstructionSite, type InstructionTable } from "./table.js";
import { TestBuilder } from "./test-builder.js";
import { X86Instruction } from "./x86.js";
import { X86_REGISTERS, x86Register } from "./x86-operands.js";

export interface ParsedLitmus {
  readonly program: Program;
  readonly test: TestBuilder;
  readonly code: InstructionTable | CUnit;
  /** By thread. */
  readonly maps: readonly TreeMap[];
}

export function parseLitmus(source: Source): ParsedLitmus {
  const { dialect, header, name, tokens } = scan(source);
  const [cursor, test] = [new Cursor(tokens), new TestBuilder()];
  const unit = dialect === "C" ? parseUnit(cursor) : undefined;
  const nameOf = (token: Token): string => registerName(dialect, token);
  const conditions = new ConditionParser(cursor, test, nameOf, unit?.types);
  if (unit) readAround(unit, cursor, test, conditions);
  else conditions.initialState();
  const code =
    unit ?? parseTable(cursor, test, (site) => parseInstruction(dialect, cursor, test, site));
  const { processes: graphs, maps, failures } = buildGraphs(test.finish());
  if (dialect.startsWith("X86")) settleSizes(test, dialect === "X86" ? 32 : 64);
  else settleTypes(test, dialect);
  const { final, filter, locations, mentions } = conditions.epilogue();

  const { cells, threads, scOnly } = test;
  const stray = cells.find(({ owner = 0 }) => owner >= threads.length);
  if (stray) reject(stray.span, `there is no thread ${stray.owner}`);
  const processes = graphs.map((graph) => withoutUnusedFlags(graph, cells));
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
      forbidden: failures,
      final,
      filter,
      observed,
      mentions,
      languageMark: dialect === "C" ? header : test.kernelTag,
      scOnly,
      warnings: unit && [...doubtfulTypes(unit, test), ...idleCode(unit, test, graphs, mentions)],
    },
    test,
    code,
    maps,
  };
}

function registerName(dialect: LitmusDialect, token: Token): string {
  if (dialect === "C") return token.text;
  return dialect === "LISA" ? lisaRegister(token) : x86Register(token, dialect === "X86_64").name;
}

/** The code of a C test is parsed before its initial state, and gets its meaning after it. */
function readAround(
  unit: CUnit,
  cursor: Cursor,
  test: TestBuilder,
  conditions: ConditionParser,
): void {
  const { position } = cursor;
  implyTypes(unit, test);
  cursor.position = 0;
  conditions.initialState();
  cursor.position = position;
  emitThreads(unit, test);
}

function parseInstruction(
  dialect: LitmusDialect,
  cursor: Cursor,
  test: TestBuilder,
  site: InstructionSite,
): Statements {
  if (dialect === "LISA") return new LisaInstruction(cursor, test, site).parse();
  return new X86Instruction(cursor, test, site, dialect === "X86_64").parse();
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
