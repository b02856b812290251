// The program on which a protocol fails, in a form that can be saved and run again.

import { namedCells, type Program } from "../../program/program.js";
import type { FinalState } from "../../program/specification.js";
import type { Culprit } from "../../result/on-protocol.js";
import { sizeOf, type CampaignProgram } from "./candidates.js";

export function culpritOf({ program, origin }: CampaignProgram, outcome?: FinalState): Culprit {
  const { text, name: file } = program.source;
  return {
    name: program.name,
    ...(origin === "generated" ? { text: forbidding(program, outcome) } : { file, text }),
    instructions: sizeOf(program),
  };
}

/**
 * The text of a generated program, with a line that forbids the outcome. Register names are unique
 * in such a program, so the line needs no process names.
 */
function forbidding({ source, cells }: Program, outcome: FinalState = new Map()): string {
  const shown = namedCells(cells).filter((cell) => outcome.has(cell));
  const tests = shown.map((cell) => `${cells[cell].name} = ${outcome.get(cell)}`);
  return `${source.text}forbidden final ${tests.join(" && ") || "false"}\n`;
}
