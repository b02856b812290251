import type { Command } from "commander";
import { loadModelSources } from "../commands/inputs/models.js";
import type { OptionsOf } from "../commands/options/table.js";
import { MUTATE } from "../commands/options/tables.js";
import type { Mutation } from "../result/mutate.js";
import { addFlags, forceFlag, JSON_FLAG, RESULT_FLAGS } from "./flags.js";
import { paging } from "./html.js";
import { colour, finish, watched } from "./output.js";

const EXAMPLES = `
Examples:
  fenceline mutate msi
  fenceline mutate mine.coh --all-configs --min-score 95 --html mutants.html`;

const FLAGS = {
  ...MUTATE,
  html: RESULT_FLAGS.html,
  force: forceFlag("let --html replace a file that is no earlier page"),
  ...JSON_FLAG,
};

type Flags = OptionsOf<typeof FLAGS>;

export function addMutate(program: Command): void {
  const command = program
    .command("mutate")
    .description("find the small edits of a protocol that no property notices")
    .argument("<model>", "a .coh or .slicc file, a bundled name, or - for standard input");
  addFlags(command, FLAGS)
    .addHelpText("after", EXAMPLES)
    .action(async (model: string, { json = false, html, force, ...options }: Flags) => {
      const { mutate } = await import("../commands/mutate.js");
      const { renderMutation } = await import("../report/mutate.js");
      const result = await paging<Mutation>(
        model,
        { html, force },
        {
          load: loadModelSources,
          work: (input, detail) =>
            watched((watchers) => mutate(input, { ...options, detail, ...watchers })),
          draw: async (found) => (await import("../report/html/mutate-page.js")).mutatePage(found),
        },
      );
      finish(result, json, (found) => renderMutation(found, colour));
    });
}
