// The programs that `conform` runs, and an account of those that it leaves out.

import { fallsApart, hasConstant, sketchesOf, textOf } from "../../conform/enumerate.js";
import type { Alphabet } from "../../conform/enumerate.js";
import { readProgram } from "../../program/formats/index.js";
import type { Program } from "../../program/program.js";
import type { Abilities } from "../../protocol/drive/requests.js";
import { sharedVariables, type Layout } from "../../protocol/drive/workload.js";
import type { ConformReport } from "../../result/on-protocol.js";
import type { MemoryModelName } from "../../result/program.js";
import { Source } from "../../source/source.js";

export interface Candidate {
  readonly program: Program;
  readonly origin: "given" | "bundled" | "generated";
  readonly layouts: readonly Layout[];
}

export class Omissions {
  private readonly byReason = new Map<string, { reason: string; count: number; files: string[] }>();

  add(reason: string, file?: string): void {
    const key = JSON.stringify([reason, file === undefined]);
    const entry = this.byReason.get(key) ?? { reason, count: 0, files: [] };
    entry.count++;
    if (file) entry.files.push(file);
    this.byReason.set(key, entry);
  }

  list(): ConformReport["leftOut"] {
    return [...this.byReason.values()];
  }
}

export const sizeOf = ({ processes }: Program): number =>
  processes.reduce((sum, { edges }) => sum + edges.length, 0);

/** A block for each variable, and one block for all. */
export function layoutsOf(program: Program): Layout[] {
  const variables = sharedVariables(program);
  return [variables.map((cell) => [cell]), ...(variables.length > 1 ? [[variables]] : [])];
}

/** Leaves out an instruction that is another, or nothing, to both the protocol and the model. */
function alphabetOf({ fences, update }: Abilities, model: MemoryModelName): Alphabet {
  const isSc = model === "sc";
  return {
    accesses: isSc && update === "Update" ? ["load", "store"] : ["load", "store", "syncwr"],
    fences: isSc && fences.length === 0 ? [] : ["fence", "ssfence", "llfence"],
  };
}

export function* generated(
  size: number,
  chip: Abilities,
  model: MemoryModelName,
  omissions: Omissions,
): Generator<Candidate> {
  for (const sketch of sketchesOf(size, alphabetOf(chip, model))) {
    if (hasConstant(sketch)) {
      omissions.add("a load reads a variable that nothing writes");
      continue;
    }
    const program = readProgram(new Source("generated.sisd", textOf(sketch)));
    const layouts = layoutsOf(program).slice(fallsApart(sketch) ? 1 : 0);
    yield { program, origin: "generated", layouts };
  }
}
