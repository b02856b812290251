import type { Command } from "commander";
import { orInvalid } from "../check/invalid.js";
import { exportModel, type ExportOptions } from "../commands/export.js";
import { loadModelSources } from "../commands/inputs/models.js";
import { modelCommand } from "./model-command.js";
import { finish } from "./output.js";
import { save } from "./save.js";
import { fileName, oneOf } from "./values.js";

const EXAMPLES = `
Examples:
  fenceline export msi --to table
  fenceline export msi --to murphi --dialect rumur -D TILES=2 -o msi.m`;

/** Every export starts with a comment that has these words. */
const isOwn = (text: string): boolean => /^(?!<!doctype).*exported by Fenceline/i.test(text);

type Flags = ExportOptions & { output?: string; force?: boolean; json?: boolean };

export function addExport(program: Command): void {
  modelCommand(program, "export", "write a model as Murphi, as tables or as a graph")
    .requiredOption(
      "--to <format>",
      "murphi, table (Markdown) or dot",
      oneOf("murphi", "table", "dot"),
    )
    .option(
      "--dialect <name>",
      "the Murphi to write: cmurphi (default) or rumur",
      oneOf("cmurphi", "rumur"),
    )
    .option("-o, --output <file>", "write there, and not to standard output", fileName)
    .option("--force", "let -o replace a file that is no earlier export")
    .option("--json", "print one JSON object")
    .addHelpText("after", EXAMPLES)
    .action(async (model: string, { output, force, json = false, ...options }: Flags) => {
      const result = await orInvalid(() => {
        const sources = loadModelSources(model);
        const exported = exportModel(sources[0], options);
        if (exported.verdict === "pass" && output !== undefined) {
          const inputs = sources.map(({ name }) => name);
          save({ path: output, what: "export", isOwn, force, inputs }, exported.text);
        }
        return exported;
      });
      finish(result, json, ({ text }) => (output === undefined ? text : ""));
    });
}
