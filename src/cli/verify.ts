import type { Command } from "commander";
import { loadModelSources } from "../commands/inputs/models.js";
import type { ModelOptions } from "../commands/languages/options.js";
import type { OptionsOf } from "../commands/options/table.js";
import { VERIFY } from "../commands/options/tables.js";
import { verify } from "../commands/verify.js";
import { launchOf } from "../node/launcher.js";
import { renderVerification } from "../report/verify.js";
import type { CheckedResult } from "../result/result.js";
import { addFlags, MODEL_ARGUMENT, RESULT_FLAGS } from "./flags.js";
import { paging } from "./html.js";
import { colour, finish, watched } from "./output.js";
import { suggestSimulation } from "./suggest-simulation.js";
import { renderTraceFile, tracing } from "./tracing.js";

const EXAMPLES = `
Examples:
  fenceline verify msi -D TILES=4
  fenceline verify msi -D TILES=2..5 --timeout 60
  fenceline verify german -D NODES=4 --symmetry off --json
  mpirun -n 64 fenceline verify msi -D TILES=6 --mpi --store fingerprint --checkpoint saved`;

const PATIENCE_MILLISECONDS = 10_000;

type Flags = OptionsOf<typeof VERIFY & typeof RESULT_FLAGS>;

/** As the launcher tells it, since a file may have to be refused before MPI has started. */
const isFirstRank = (): boolean => (launchOf()?.rank ?? 0) === 0;

/** Rank 0 gives the result and the status. Any other status here would have it killed first. */
async function assist(model: string, options: ModelOptions): Promise<void> {
  const result = await watched(({ signal }) => verify(model, { ...options, signal }));
  if (result.joined !== false) return;
  // If rank 0 has the same trouble, it says so and ends the job meanwhile.
  await new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS));
  finish(result, false, () => "");
}

export function addVerify(program: Command): void {
  const command = program
    .command("verify")
    .description("check a protocol or a Murphi model")
    .argument("<model>", MODEL_ARGUMENT);
  addFlags(command, { ...VERIFY, ...RESULT_FLAGS })
    .addHelpText("after", EXAMPLES)
    .action(async (model: string, { json = false, trace, html, force, ...options }: Flags) => {
      if (options.mpi && !isFirstRank()) {
        return assist(model, { ...options, detail: html !== undefined });
      }
      const result = await tracing(model, { trace, force }, loadModelSources, (traced, record) =>
        paging<CheckedResult>(
          traced,
          { html, trace, force },
          {
            load: loadModelSources,
            work: (input, detail) =>
              watched((watchers) => verify(input, { ...options, record, detail, ...watchers })),
            draw: async (found) =>
              (await import("../report/html/verify-page.js")).verifyPage(found),
          },
        ),
      );
      finish(
        result,
        json,
        (checked) =>
          renderVerification(checked, colour) +
          suggestSimulation(model, options, checked) +
          renderTraceFile(checked),
      );
    });
}
