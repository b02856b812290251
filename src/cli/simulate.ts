import type { Command } from "commander";
import { loadModelSources } from "../commands/inputs/models.js";
import type { OptionsOf } from "../commands/options/table.js";
import { SIMULATE } from "../commands/options/tables.js";
import { renderSimulation } from "../report/simulate.js";
import type { Simulated } from "../result/simulation.js";
import { addFlags, MODEL_ARGUMENT, RESULT_FLAGS } from "./flags.js";
import { paging } from "./html.js";
import { colour, finish, watched } from "./output.js";
import { renderTraceFile, tracing } from "./tracing.js";

const EXAMPLES = `
Examples:
  fenceline simulate msi -D TILES=16
  fenceline simulate msi/lost-write-back -D TILES=16 --seed 7 --steps 1000000 --trace bug.trace.json`;

type Flags = OptionsOf<typeof SIMULATE & typeof RESULT_FLAGS>;

export function addSimulate(program: Command): void {
  const command = program
    .command("simulate")
    .description("test a protocol or a Murphi model by random walks, on a chip of any size")
    .argument("<model>", MODEL_ARGUMENT);
  addFlags(command, { ...SIMULATE, ...RESULT_FLAGS })
    .addHelpText("after", EXAMPLES)
    .action(async (model: string, { json = false, trace, html, force, ...options }: Flags) => {
      const { simulate } = await import("../commands/simulate.js");
      const result = await tracing(model, { trace, force }, loadModelSources, (traced, record) =>
        paging<Simulated>(
          traced,
          { html, trace, force },
          {
            load: loadModelSources,
            work: (input, detail) =>
              watched((watchers) => simulate(input, { ...options, record, detail, ...watchers })),
            draw: async (found) =>
              (await import("../report/html/verify-page.js")).verifyPage(found),
          },
        ),
      );
      finish(result, json, (found) => renderSimulation(found, colour) + renderTraceFile(found));
    });
}
