import type { Command } from "commander";
import { replay, type ReplayOptions } from "../commands/replay.js";
import { renderReplay } from "../report/replay.js";
import { addLimitFlags } from "./limit-flags.js";
import { colour, finish, watched } from "./output.js";
import { definition, oneOf } from "./values.js";

const EXAMPLES = `
Examples:
  fenceline verify msi/lost-write-back --trace bug.trace.json
  fenceline replay bug.trace.json
  fenceline replay bug.trace.json msi --expect fixed`;

type Flags = ReplayOptions & { json?: boolean };

export function addReplay(program: Command): void {
  const command = program
    .command("replay")
    .description("run a saved counter-example on the model as it is now")
    .argument("<trace>", "a file that --trace wrote")
    .argument("[model]", "in place of the one that the trace names")
    .option(
      "--expect <outcome>",
      "reproduced or fixed; default: what the trace says",
      oneOf("reproduced", "fixed"),
    )
    .option("-D, --define <name=value>", "replace a saved value; repeatable", definition);
  addLimitFlags(command)
    .option("--json", "print one JSON object")
    .addHelpText("after", EXAMPLES)
    .action(async (trace: string, model: string | undefined, { json = false, ...flags }: Flags) => {
      const result = await watched((watchers) => replay(trace, { ...flags, model, ...watchers }));
      finish(result, json, (judged) => renderReplay(judged, colour));
    });
}
