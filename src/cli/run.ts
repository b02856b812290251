import type { Command } from "commander";
import { orInvalidSync } from "../check/invalid.js";
import { statOf } from "../commands/inputs/folders.js";
import { loadModelSources } from "../commands/inputs/models.js";
import type { RunOptions } from "../commands/run.js";
import { renderRun } from "../report/run.js";
import type { PlayedResult } from "../result/run.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { paging, type PageFlags } from "./html.js";
import { modelCommand } from "./model-command.js";
import { colour, finish } from "./output.js";
import { fileName, repeated } from "./values.js";

const EXAMPLES = `
An access is CORE EVENT [BLOCK[[WORD]]] [= VALUE] [with CHOICE, ...]. Blocks are a, b and so on.

Examples:
  fenceline run directory-cmp "0 store a; 1 load a"
  fenceline run vips-m "0 store a[1] = 1; 0 release; 1 acquire; 1 load a[1]" --html run.html`;

type Flags = RunOptions & PageFlags & { json?: boolean };

function inline(script: string): string {
  if (/\s/.test(script) || !statOf(script)?.isFile()) return script;
  const message = `give the accesses themselves, not their file, as in "$(cat FILE)"`;
  throw new InputError(unplaced(message, script));
}

export function addRun(program: Command): void {
  modelCommand(
    program,
    "run",
    "play accesses on a protocol, and count messages and hops",
    "a .coh file",
  )
    .argument("<script>", 'the accesses themselves, such as "0 store a; 1 load a"')
    .option("--skip <property>", "leave a property out; repeatable", repeated)
    .option("--html <file>", "write a page with the chart", fileName)
    .option("--force", "let --html replace a file that is no earlier page")
    .option("--json", "print one JSON object")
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
