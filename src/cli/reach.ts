import type { Command } from "commander";
import { orInvalid } from "../check/invalid.js";
import type { OnOptions } from "../commands/inputs/on-protocol.js";
import { loadProgramSources as load, loadProgram } from "../commands/inputs/programs.js";
import { MEMORY_MODEL, REACH_ON } from "../commands/options/tables.js";
import { reachOn } from "../commands/reach-on.js";
import { reach } from "../commands/reach.js";
import type { ReachOptions } from "../program/check/setup.js";
import { renderReachOn } from "../report/on-protocol.js";
import { renderReach } from "../report/reach.js";
import type { ReachOnReport } from "../result/on-protocol.js";
import type { ReachReport } from "../result/program.js";
import { addFlags, PROGRAM_ARGUMENT, RESULT_FLAGS } from "./flags.js";
import { paging, type PageFlags } from "./html.js";
import { keepingOnApart, saving } from "./on-protocol.js";
import { colour, finish, watched } from "./output.js";
import { renderTraceFile, tracing } from "./tracing.js";

const EXAMPLES = `
Examples:
  fenceline reach dekker
  fenceline reach testtas --model tso --buffer 6
  fenceline reach MP --on vips-m-doi --blocks x+y`;

type Flags = ReachOptions & PageFlags & OnOptions & { json?: boolean; on?: string };

export function addReach(program: Command): void {
  const command = program
    .command("reach")
    .description("check whether a program can reach a forbidden state")
    .argument("<program>", PROGRAM_ARGUMENT);
  keepingOnApart(addFlags(command, { ...MEMORY_MODEL, ...REACH_ON, ...RESULT_FLAGS }))
    .addHelpText("after", EXAMPLES)
    .action(async (path: string, flags: Flags) => {
      if (flags.on !== undefined) return reachOnProtocol(path, flags.on, flags);
      const { json = false, trace, html, force, ...options } = flags;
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

async function reachOnProtocol(path: string, on: string, flags: Flags): Promise<void> {
  const result = await orInvalid(() => {
    const source = loadProgram(path);
    return saving<ReachOnReport>(
      on,
      [source.name],
      flags,
      (protocol, extras) =>
        watched((watchers) => reachOn(source, protocol, { ...flags, ...extras, ...watchers })),
      async (found) =>
        (await import("../report/html/on-protocol-pages.js")).reachOnPage(found, source.text),
    );
  });
  finish(
    result,
    flags.json ?? false,
    (found) => renderReachOn(found, colour) + renderTraceFile(found),
  );
}
