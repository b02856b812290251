import type { Command } from "commander";
import { orInvalidSync } from "../check/invalid.js";
import { isFile } from "../commands/inputs/folders.js";
import { loadModelSources } from "../commands/inputs/models.js";
import { withHelp, type OptionsOf } from "../commands/options/table.js";
import { RUN } from "../commands/options/tables.js";
import { renderRun } from "../report/run.js";
import type { PlayedResult } from "../result/run.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { addFlags, forceFlag, JSON_FLAG, PROTOCOL_ARGUMENT, RESULT_FLAGS } from "./flags.js";
import { paging } from "./html.js";
import { colour, finish } from "./output.js";

const EXAMPLES = `
An access is CORE EVENT [BLOCK[[WORD]]] [= VALUE] [with CHOICE, ...]. Blocks are a, b and so on.
';' waits until the chip is quiet. '&' does not, and may be followed by
deliver MESSAGE [BLOCK] [from WHO] [to WHO].

Examples:
  fenceline run directory-cmp "0 store a; 1 load a"
  fenceline run msi "0 store a & 1 store a & deliver GetM from 1"
  fenceline run vips-m "0 store a[1] = 1; 0 release; 1 acquire; 1 load a[1]" --html run.html`;

const FLAGS = {
  ...RUN,
  html: withHelp(RESULT_FLAGS.html, "write a page with the chart"),
  force: forceFlag("let --html replace a file that is no earlier page"),
  ...JSON_FLAG,
};

type Flags = OptionsOf<typeof FLAGS>;

function inline(script: string): string {
  if (/\s/.test(script) || !isFile(script)) return script;
  const message = `give the accesses themselves, not their file, as in "$(cat FILE)"`;
  throw new InputError(unplaced(message, script));
}

export function addRun(program: Command): void {
  const command = program
    .command("run")
    .description("play accesses on a protocol, and count messages and hops")
    .argument("<model>", PROTOCOL_ARGUMENT)
    .argument("<script>", 'the accesses themselves, such as "0 store a; 1 load a"');
  addFlags(command, FLAGS)
    .addHelpText("after", EXAMPLES)
    .action(async (model: string, script: string, { json = false, ...flags }: Flags) => {
      const { run } = await import("../commands/run.js");
      const result = await paging<PlayedResult>(model, flags, {
        load: loadModelSources,
        work: (input, detail) =>
          orInvalidSync(() => run(input, inline(script), { ...flags, detail })),
        draw: async (played) => (await import("../report/html/run-page.js")).runPage(played),
      });
      finish(result, json, (shown) => renderRun(shown, colour));
    });
}
