import type { Command } from "commander";
import type { OptionsOf } from "../commands/options/table.js";
import { NETWORKS } from "../commands/options/tables.js";
import { addFlags, JSON_FLAG, PROTOCOL_ARGUMENT } from "./flags.js";
import { colour, finish, watched } from "./output.js";

const EXAMPLES = `
Examples:
  fenceline networks msi
  fenceline networks directory-cmp --config two-blocks --depth 1`;

const FLAGS = { ...NETWORKS, ...JSON_FLAG };

export function addNetworks(program: Command): void {
  const command = program
    .command("networks")
    .description("find the fewest virtual networks with which a protocol is free of deadlock")
    .argument("<model>", PROTOCOL_ARGUMENT);
  addFlags(command, FLAGS)
    .addHelpText("after", EXAMPLES)
    .action(async (model: string, { json = false, ...options }: OptionsOf<typeof FLAGS>) => {
      const { networks } = await import("../commands/networks.js");
      const { renderNetworks } = await import("../report/networks.js");
      const result = await watched((watchers) => networks(model, { ...options, ...watchers }));
      finish(result, json, (found) => renderNetworks(found, colour));
    });
}
