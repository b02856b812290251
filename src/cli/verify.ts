import type { Command } from "commander";
import type { VerifyOptions } from "../check/options.js";
import { loadModelSources } from "../commands/inputs/models.js";
import { verify } from "../commands/verify.js";
import { launchOf } from "../node/launcher.js";
import { renderVerification } from "../report/verify.js";
import type { CheckedResult } from "../result/result.js";
import { paging, type PageFlags } from "./html.js";
import { addLimitFlags, addScaleFlags } from "./limit-flags.js";
import { modelCommand } from "./model-command.js";
import { colour, finish, watched } from "./output.js";
import { addTraceFlags, renderTraceFile, tracing, type TraceFlags } from "./tracing.js";
import { fileName, oneOf, repeated, wholeNumber } from "./values.js";

const EXAMPLES = `
Examples:
  fenceline verify msi -D TILES=4
  fenceline verify german -D NODES=4 --symmetry off --json
  mpirun -n 64 fenceline verify msi -D TILES=6 --mpi --store fingerprint --checkpoint saved`;

const PATIENCE_MILLISECONDS = 10_000;

type Flags = VerifyOptions & TraceFlags & PageFlags & { json?: boolean };

/** As the launcher tells it, since a file may have to be refused before MPI has started. */
const isFirstRank = (): boolean => (launchOf()?.rank ?? 0) === 0;

/** Rank 0 gives the result and the status. Any other status here would have it killed first. */
async function assist(model: string, options: VerifyOptions): Promise<void> {
  const result = await watched(({ signal }) => verify(model, { ...options, signal }));
  if (result.joined !== false) return;
  // If rank 0 has the same trouble, it says so and ends the job meanwhile.
  await new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS));
  finish(result, false, () => "");
}

export function addVerify(program: Command): void {
  const command = modelCommand(program, "verify", "check a protocol or a Murphi model")
    .option("--symmetry <mode>", "exact (default) or off", oneOf("exact", "off"))
    .option(
      "--deadlock <mode>",
      "stuttering (default), stuck or off",
      oneOf("stuttering", "stuck", "off"),
    )
    .option(
      "--dialect <name>",
      "where they conflict: cmurphi (default) or rumur",
      oneOf("cmurphi", "rumur"),
    )
    .option("--skip <property>", "leave a property out; repeatable", repeated)
    .option("--loop-limit <turns>", "turns that one while loop may take", wholeNumber());
  addTraceFlags(addScaleFlags(addLimitFlags(command)))
    .option("--html <file>", "write a page with the result", fileName)
    .option("--json", "print one JSON object")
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
        (checked) => renderVerification(checked, colour) + renderTraceFile(checked),
      );
    });
}
