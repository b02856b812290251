// Turns tables of options into flags, and states the flags that only the command line has.

import { InvalidArgumentError, Option, type Command } from "commander";
import { usableThreads, type Limits } from "../check/limits.js";
import { option, type OptionEntry, type OptionTable } from "../commands/options/table.js";
import { BadValue, FILE_NAME, SWITCH } from "../commands/options/values.js";

export const JSON_FLAG = { json: option(SWITCH, "--json", "print one JSON object") };

export const outputFlag = (help: string): OptionEntry<string> =>
  option(FILE_NAME, "-o, --output <file>", help);

export const forceFlag = (help: string): OptionEntry<boolean> => option(SWITCH, "--force", help);

/** For a command that can find a failure. */
export const RESULT_FLAGS = {
  trace: option(FILE_NAME, "--trace <file>", "save a failure there, for 'replay' and 'test'"),
  force: forceFlag("replace a file that Fenceline did not write"),
  html: option(FILE_NAME, "--html <file>", "write a page with the result"),
  ...JSON_FLAG,
};

export const MODEL_ARGUMENT = "a .coh or Murphi file, a bundled name, or - for standard input";
export const PROTOCOL_ARGUMENT = "a .coh file, a bundled name, or - for standard input";
export const PROGRAM_ARGUMENT =
  "a .sisd, .rmm or .litmus file, a bundled name, or - for standard input";

export function addFlags(command: Command, table: OptionTable): Command {
  for (const { flag, help, value, isRequired = false } of Object.values(table)) {
    if (flag === undefined) continue;
    const added = new Option(flag, help).makeOptionMandatory(isRequired);
    command.addOption(value.parse ? added.argParser(explaining(value.parse)) : added);
  }
  return "threads" in table ? command.hook("preAction", noteFewerThreads) : command;
}

const explaining =
  (parse: (text: string, earlier?: unknown) => unknown) =>
  (text: string, earlier: unknown): unknown => {
    try {
      return parse(text, earlier);
    } catch (error) {
      throw error instanceof BadValue ? new InvalidArgumentError(error.message) : error;
    }
  };

/** This is no warning, since it says nothing about the model and must not fail `test --strict`. */
function noteFewerThreads(command: Command): void {
  const limits = command.opts<Limits & { mpi?: boolean }>();
  if (limits.threads === undefined || limits.mpi) return;
  const usable = usableThreads(limits);
  if (usable === limits.threads) return;
  process.stderr.write(
    `note: using at most ${usable} of the ${limits.threads} threads, since more would take too ` +
      "much of the memory (see --memory) or of the address space (see ulimit -v)\n",
  );
}
