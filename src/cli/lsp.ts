import { Option, type Command } from "commander";
import { loadPart } from "./parts.js";

const HELP = `
Examples:
  fenceline lsp --stdio

An editor starts this command. docs/guides/editors.md says how to set one up.`;

export function addLsp(program: Command): void {
  program
    .command("lsp")
    .description("be an editor's language server: errors as you type, definitions, renaming")
    .option("--stdio", "speak on standard input and output, which is the default")
    // Some editors pass this, and the server then ends when that process does.
    .addOption(new Option("--clientProcessId <pid>").hideHelp())
    .addHelpText("after", HELP)
    .action(() => loadPart<{ run(): Promise<void> }>("language-server").run());
}
