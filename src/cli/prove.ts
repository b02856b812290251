import type { Command } from "commander";
import { loadModelSources } from "../commands/inputs/models.js";
import type { OptionsOf } from "../commands/options/table.js";
import { PROVE } from "../commands/options/tables.js";
import { addFlags, forceFlag, JSON_FLAG, RESULT_FLAGS } from "./flags.js";
import { colour, finish, watched } from "./output.js";
import { renderTraceFile, tracing } from "./tracing.js";

const EXAMPLES = `
Examples:
  fenceline prove msi
  fenceline prove german --over NODES --json`;

const FLAGS = {
  ...PROVE,
  trace: RESULT_FLAGS.trace,
  force: forceFlag("let --trace replace a file that is no earlier trace"),
  ...JSON_FLAG,
};

type Flags = OptionsOf<typeof FLAGS>;

export function addProve(program: Command): void {
  const command = program
    .command("prove")
    .description("prove that a protocol or a Murphi model is safe for any number of caches")
    .argument("<model>", "a .coh or .m file, a bundled name, or - for standard input");
  addFlags(command, FLAGS)
    .addHelpText("after", EXAMPLES)
    .action(async (model: string, { json = false, trace, force, ...options }: Flags) => {
      const { prove } = await import("../commands/prove.js");
      const { renderProof } = await import("../report/prove.js");
      const result = await tracing(model, { trace, force }, loadModelSources, (input, record) =>
        watched((watchers) => prove(input, { ...options, record, ...watchers })),
      );
      finish(result, json, (found) => renderProof(found, colour) + renderTraceFile(found));
    });
}
