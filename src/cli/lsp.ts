import type { Command } from "commander";
import { loadPart } from "./parts.js";

const HELP = `
Examples:
  fenceline lsp --stdio
  fenceline lsp --stdio --clientProcessId 4321

An editor starts this command. docs/guides/editors.md says how to set one up.`;

export function addLsp(program: Command): void {
  program
    .command("lsp")
    .description("be an editor's language server: errors as you type, definitions, renaming")
    .option("--stdio", "speak on standard input and output, which is the default")
    .option("--clientProcessId <pid>", "end when this process does; some editors pass it")
    .addHelpText("after", HELP)
    .action(() => loadPart<{ run(): Promise<void> }>("language-server").run());
}
