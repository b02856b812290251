import type { Command } from "commander";
import { REPLAY } from "../commands/options/tables.js";
import { replay, type ReplayOptions } from "../commands/replay.js";
import { renderReplay } from "../report/replay.js";
import { addFlags, JSON_FLAG } from "./flags.js";
import { colour, finish, watched } from "./output.js";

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
    .argument("[model]", "in place of the one that the trace names");
  addFlags(command, { ...REPLAY, ...JSON_FLAG })
    .addHelpText("after", EXAMPLES)
    .action(async (trace: string, model: string | undefined, { json = false, ...flags }: Flags) => {
      const result = await watched((watchers) => replay(trace, { ...flags, model, ...watchers }));
      finish(result, json, (judged) => renderReplay(judged, colour));
    });
}
