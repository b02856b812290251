import type { Command } from "commander";
import { orInvalid } from "../check/invalid.js";
import { exportInput } from "../commands/export.js";
import { loadModelSources } from "../commands/inputs/models.js";
import type { ExportOptions } from "../commands/languages/options.js";
import type { OptionsOf } from "../commands/options/table.js";
import { EXPORT } from "../commands/options/tables.js";
import { addFlags, forceFlag, JSON_FLAG, MODEL_ARGUMENT, outputFlag } from "./flags.js";
import { finish } from "./output.js";
import { save } from "./save.js";

const EXAMPLES = `
Examples:
  fenceline export msi --to table
  fenceline export msi --to murphi --dialect rumur -D TILES=2 -o msi.m`;

/** Every export starts with a comment that has these words. */
const isOwn = (text: string): boolean => /^(?!<!doctype).*exported by Fenceline/i.test(text);

const FLAGS = {
  ...EXPORT,
  output: outputFlag("write there, and not to standard output"),
  force: forceFlag("let -o replace a file that is no earlier export"),
  ...JSON_FLAG,
};

type Flags = OptionsOf<typeof FLAGS> & Pick<ExportOptions, "to">;

export function addExport(program: Command): void {
  const command = program
    .command("export")
    .description("write a model as Murphi, as tables or as a graph")
    .argument("<model>", MODEL_ARGUMENT);
  addFlags(command, FLAGS)
    .addHelpText("after", EXAMPLES)
    .action(async (model: string, { output, force, json = false, ...options }: Flags) => {
      const result = await orInvalid(async () => {
        const sources = loadModelSources(model);
        const exported = await exportInput(sources[0], options);
        if (exported.verdict === "pass" && output !== undefined) {
          const inputs = sources.map(({ name }) => name);
          save({ path: output, what: "export", isOwn, force, inputs }, exported.text);
        }
        return exported;
      });
      finish(result, json, ({ text }) => (output === undefined ? text : ""));
    });
}
