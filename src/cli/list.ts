import type { Command } from "commander";
import { list } from "../commands/list.js";
import { renderList } from "../report/list.js";
import { addFlags, JSON_FLAG } from "./flags.js";
import { colour, finish } from "./output.js";

const EXAMPLES = `
Examples:
  fenceline list
  fenceline list --json`;

export function addList(program: Command): void {
  const command = program
    .command("list")
    .description("list the bundled models; any command takes their names in place of a path");
  addFlags(command, JSON_FLAG)
    .addHelpText("after", EXAMPLES)
    .action(({ json = false }: { json?: boolean }) =>
      finish(list(), json, (result) => renderList(result, colour)),
    );
}
