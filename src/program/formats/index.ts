// The three formats, by their files' endings.

import type { FenceKind } from "../../result/program.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import { endingOf, kindOfFile, USES } from "../../source/endings.js";
import type { Source } from "../../source/source.js";
import { afterComments } from "../../source/tokens.js";
import type { Fence } from "../fences.js";
import type { Program } from "../program.js";
import { parseLitmus } from "./litmus/read.js";
import { writeLitmus } from "./litmus/write.js";
import { readRmm } from "./rmm/read.js";
import { writeRmm } from "./rmm/write.js";
import { parseSisd } from "./sisd/read.js";
import { writeSisd } from "./sisd/write.js";

/** By its ending, or if that says nothing, by its first word. */
function formatOf({ name, text }: Source): string {
  const kind = kindOfFile(name);
  if (kind === "program") return endingOf(name);
  if (kind) throw new InputError(unplaced(USES[kind], name));
  const [word] = /\w*/.exec(afterComments(text, /\/\/.*/y)) as string[];
  if (word === "forbidden" || word === "macro") return ".rmm";
  return word === "data" || word === "domain" ? ".sisd" : ".litmus";
}

export function readProgram(source: Source): Program {
  const format = formatOf(source);
  return format === ".rmm"
    ? readRmm(source)
    : (format === ".sisd" ? parseSisd : parseLitmus)(source).program;
}

/** The kinds of fence that a program's dialect has a way to write. */
export function spellableKinds({ dialect }: Program): FenceKind[] {
  const further: Partial<Record<Program["dialect"], FenceKind[]>> = {
    rmm: ["syncwr", "syncrd", "locked"],
    sisd: ["syncwr", "syncrd"],
    LISA: ["syncwr"],
    C: ["syncwr", "syncrd"],
  };
  return ["fence", "ssfence", "llfence", ...(further[dialect] ?? [])];
}

/**
 * The program's text with fences of spellable kinds in it. Only RMM can write a barrier for some of
 * a state's edges; the others write it for the whole state.
 */
export function writeProgram({ source, dialect }: Program, fences: readonly Fence[]): string {
  const write = dialect === "rmm" ? writeRmm : dialect === "sisd" ? writeSisd : writeLitmus;
  return write(source, fences).replaceAll("\n", source.lineEnd);
}
