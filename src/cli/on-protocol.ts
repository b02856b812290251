// What the commands that run programs on a protocol share.

import { type Command } from "commander";
import { orInvalid } from "../check/invalid.js";
import { loadModelSources } from "../commands/inputs/models.js";
import type { OnOptions } from "../commands/inputs/on-protocol.js";
import type { Input } from "../commands/inputs/source.js";
import { MEMORY_MODEL } from "../commands/options/tables.js";
import type { Extras } from "../conform/run-trial.js";
import type { InvalidResult } from "../result/result.js";
import type { Recording } from "../result/saved-trace.js";
import { paging, type PageFlags } from "./html.js";
import { checkOutput } from "./save.js";
import { tracing } from "./tracing.js";

/** Refuses the flags of a memory model with --on, and those of a protocol without it. */
export function keepingOnApart(command: Command): Command {
  command.options
    .find(({ long }) => long === "--on")
    ?.conflicts([...Object.keys(MEMORY_MODEL), "symmetry"]);
  return command.hook("preAction", () => {
    const { on, blocks, cold, define, config } = command.opts<OnOptions>();
    if (on !== undefined || (blocks ?? cold ?? define ?? config) === undefined) return;
    command.error("--blocks, --cold, -D and --config are for a protocol; name one with --on");
  });
}

/** With `--trace` and `--html`. The protocol is the trace's model, and `programs` are inputs too. */
export function saving<
  R extends { verdict: "pass" | "fail" | "incomplete"; recording?: Recording },
>(
  protocol: string,
  programs: readonly string[],
  flags: PageFlags,
  work: (protocol: Input, extras: Extras) => Promise<R | InvalidResult>,
  draw: (result: R) => Promise<string>,
): Promise<(R & { traceFile?: string | null }) | InvalidResult> {
  const load = loadModelSources;
  return orInvalid(() => {
    for (const [what, path] of Object.entries({ trace: flags.trace, page: flags.html })) {
      if (path !== undefined) checkOutput({ path, what, isOwn: () => true, inputs: programs });
    }
    return tracing(protocol, flags, load, (traced, record) =>
      paging<R>(traced, flags, {
        load,
        draw,
        work: (input, detail) => work(input, { record, detail }),
      }),
    );
  });
}
