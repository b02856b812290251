import type { Command } from "commander";
import { litmus, type LitmusOptions } from "../commands/litmus.js";
import { LITMUS_ON, MEMORY_MODEL } from "../commands/options/tables.js";
import { renderLitmusTest, renderUnfinished } from "../report/litmus.js";
import type { LitmusTest } from "../result/litmus.js";
import { addFlags, JSON_FLAG } from "./flags.js";
import { keepingOnApart } from "./on-protocol.js";
import { colour, finish, watched } from "./output.js";

const EXAMPLES = `
Examples:
  fenceline litmus SB --model tso
  fenceline litmus tests/ --model sc --json
  fenceline litmus MP SB --on vips-m-doi`;

export function addLitmus(program: Command): void {
  const command = program
    .command("litmus")
    .description("list all final states, as herd7 does")
    .argument("<paths...>", "programs, folders of them, or bundled names");
  keepingOnApart(addFlags(command, { ...MEMORY_MODEL, ...LITMUS_ON, ...JSON_FLAG }))
    .addHelpText("after", EXAMPLES)
    .action(
      async (paths: string[], { json = false, ...options }: LitmusOptions & { json?: boolean }) => {
        const onTest = (test: LitmusTest): unknown =>
          json || process.stdout.write(renderLitmusTest(test, colour));
        const result = await watched(({ signal }) => litmus(paths, { ...options, signal, onTest }));
        // The tests have been printed whatever the verdict is, and so is this.
        if (!json) process.stdout.write(renderUnfinished(result));
        finish(result, json, () => "");
      },
    );
}
