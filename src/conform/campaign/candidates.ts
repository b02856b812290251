// The programs that `conform` runs.

import { MEMORY_MODELS } from "../../program/memory/index.js";
import { fallsApart, hasConstant, sketchesOf, textOf } from "./enumerate.js";
import type { Alphabet } from "./enumerate.js";
import { readProgram } from "../../program/formats/index.js";
import { namedCells, type Program } from "../../program/program.js";
import { withFilter } from "../../program/specification.js";
import type { HostProtocol } from "../drive/host.js";
import type { Abilities } from "../drive/requests.js";
import { sharedVariables, type BlockLayout } from "../drive/layout.js";
import { workloadOf, type Task, type Workload } from "../drive/workload.js";
import type { MemoryModelName } from "../../result/program.js";
import { Source } from "../../source/source.js";

export interface CampaignProgram {
  readonly program: Program;
  readonly origin: "given" | "bundled" | "generated";
  readonly layouts: readonly BlockLayout[];
}

/** A candidate in one of its layouts. */
export interface CampaignJob {
  readonly candidate: CampaignProgram;
  readonly workload: Workload;
}

/** Asks for the final values of all that the program's text names. */
export function wholeWorkload(
  task: Omit<Task, "wanted" | "rereads">,
  host: HostProtocol,
): Workload {
  const wanted = withFilter(task.program, namedCells(task.program.cells));
  return workloadOf({ ...task, wanted, rereads: true }, host.abilities);
}

export const sizeOf = ({ processes }: Program): number =>
  processes.reduce((sum, { edges }) => sum + edges.length, 0);

/** Each further layout is another search, so only programs up to this size get the mixed ones. */
const MAX_SIZE_FOR_PAIRS = 5;

/**
 * A block for each variable, and one block for all. A short program with three variables also has
 * each pair in one block, since false sharing can carry news of one variable but not of another.
 */
export function layoutsOf(program: Program): BlockLayout[] {
  const variables = sharedVariables(program);
  const pairs =
    variables.length === 3 && sizeOf(program) <= MAX_SIZE_FOR_PAIRS
      ? variables.map((alone) => [[alone], variables.filter((cell) => cell !== alone)])
      : [];
  return [
    variables.map((cell) => [cell]),
    ...(variables.length > 1 ? [[variables]] : []),
    ...pairs,
  ];
}

/** Leaves out an instruction that both the protocol and the model ignore, or treat as another. */
function alphabetOf({ fences, update }: Abilities, model: MemoryModelName): Alphabet {
  const { isSequential } = MEMORY_MODELS[model];
  return {
    accesses: isSequential && update === "Update" ? ["load", "store"] : ["load", "store", "syncwr"],
    fences: isSequential && fences.length === 0 ? [] : ["fence", "ssfence", "llfence"],
  };
}

export function* generated(
  size: number,
  chip: Abilities,
  model: MemoryModelName,
  skip: (reason: string) => void,
): Generator<CampaignProgram> {
  for (const sketch of sketchesOf(size, alphabetOf(chip, model))) {
    if (hasConstant(sketch)) {
      skip("a load reads a variable that nothing writes");
      continue;
    }
    const program = readProgram(new Source("generated.sisd", textOf(sketch)));
    const layouts = layoutsOf(program).slice(fallsApart(sketch) ? 1 : 0);
    yield { program, origin: "generated", layouts };
  }
}
