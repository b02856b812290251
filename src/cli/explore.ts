import type { Command } from "commander";
import { option, type OptionsOf } from "../commands/options/table.js";
import { EXPLORE } from "../commands/options/tables.js";
import { wholeNumber } from "../commands/options/values.js";
import { addFlags, forceFlag, JSON_FLAG, outputFlag } from "./flags.js";
import { loadPart } from "./parts.js";

const EXAMPLES = `
Examples:
  fenceline explore msi
  fenceline explore mine.coh -D TILES=2
  fenceline explore bug.trace.json
  fenceline explore dekker -o playground.html`;

const FLAGS = {
  ...EXPLORE,
  port: option(wholeNumber(65535, 0), "--port <number>", "default: 7325, or any that is free"),
  output: outputFlag("write the page there, and do not serve it"),
  force: forceFlag("let -o replace a file that is no earlier page"),
  ...JSON_FLAG,
};

export type ExploreFlags = OptionsOf<typeof FLAGS>;

export function addExplore(program: Command): void {
  const command = program
    .command("explore")
    .description("step through a model in a browser, and edit and check it there")
    .argument("[input]", "a model, a program, a trace or a bundled name", "msi");
  addFlags(command, FLAGS)
    .addHelpText("after", EXAMPLES)
    .action((input: string, flags: ExploreFlags) =>
      loadPart<{ run(input: string, flags: ExploreFlags): Promise<void> }>("explorer").run(
        input,
        flags,
      ),
    );
}
