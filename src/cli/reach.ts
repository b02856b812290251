import type { Command } from "commander";
import type { ReachOptions } from "../api/programs/setup.js";
import { reach } from "../api/reach.js";
import { renderReach } from "../report/reach.js";
import type { ReachReport } from "../result/program.js";
import { paging, type PageFlags } from "./html.js";
import { colour, finish, watched } from "./output.js";
import { loadProgramSources as load, programCommand } from "./program-flags.js";
import { renderTraceFile, tracing } from "./tracing.js";

const EXAMPLES = `
Examples:
  fenceline reach dekker
  fenceline reach lock.rmm --model tso --buffer 6`;

type Flags = ReachOptions & PageFlags & { json?: boolean };

export function addReach(program: Command): void {
  programCommand(program, "reach", "check whether a program can reach a forbidden state")
    .addHelpText("after", EXAMPLES)
    .action(async (path: string, { json = false, trace, html, force, ...options }: Flags) => {
      const result = await tracing(path, { trace, force }, load, (traced, record) =>
        paging<ReachReport>(
          traced,
          { html, trace, force },
          {
            load,
            work: (input) =>
              watched((watchers) => reach(input, { ...options, record, ...watchers })),
            draw: async (found, text) =>
              (await import("../report/html/program-pages.js")).reachPage(found, text),
          },
        ),
      );
      finish(result, json, (found) => renderReach(found, colour) + renderTraceFile(found));
    });
}
