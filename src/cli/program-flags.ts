// What the commands for programs share.

import type { Command } from "commander";
import type { Sources } from "../commands/inputs/models.js";
import { loadProgram } from "../commands/inputs/programs.js";
import type { Input } from "../commands/inputs/source.js";
import { MAX_BUFFER } from "../program/memory/store-buffers/bound.js";
import { MODEL_TITLES } from "../result/program.js";
import { addLimitFlags } from "./limit-flags.js";
import { addTraceFlags } from "./tracing.js";
import { fileName, oneOf, wholeNumber } from "./values.js";

export const loadProgramSources = (input: Input): Sources => [loadProgram(input)];

const MODELS = Object.keys(MODEL_TITLES);

export const addMemoryFlags = (command: Command): Command =>
  command
    .option(
      "--model <name>",
      `${MODELS.slice(0, -1).join(", ")} or ${MODELS.at(-1)}; default: sisd, but tso for x86`,
      oneOf(...MODELS),
    )
    .option("--buffer <writes>", "the bound on a store buffer", wholeNumber(MAX_BUFFER));

/** A command that looks for the forbidden states of one program. `addOwn` adds its other flags. */
export function programCommand(
  program: Command,
  name: string,
  description: string,
  addOwn = (command: Command) => command,
): Command {
  const command = program
    .command(name)
    .description(description)
    .argument(
      "<program>",
      "a .sisd, .rmm or .litmus file, a bundled name, or - for standard input",
    );
  addMemoryFlags(command).option(
    "--spec <model>",
    "sc: forbid every final state that SC does not have",
    oneOf("sc"),
  );
  return addTraceFlags(addLimitFlags(addOwn(command)))
    .option("--html <file>", "write a page with the result", fileName)
    .option("--json", "print one JSON object");
}
