// What the commands that run programs on a protocol share.

import { Option, type Command } from "commander";
import { orInvalid } from "../check/invalid.js";
import { loadModelSources } from "../commands/inputs/models.js";
import type { Input } from "../commands/inputs/source.js";
import type { Extras, OnOptions } from "../conform/run-trial.js";
import type { InvalidResult } from "../result/result.js";
import type { Recording } from "../result/saved-trace.js";
import { paging, type PageFlags } from "./html.js";
import { checkOutput } from "./save.js";
import { tracing } from "./tracing.js";
import { definition } from "./values.js";

export const addOnFlags = (command: Command): Command =>
  command
    .addOption(
      new Option("--on <protocol>", "run it on a protocol in place of a memory model").conflicts([
        "model",
        "buffer",
      ]),
    )
    .option("--blocks <layout>", "with --on: the variables that share a block, as in x+y,z")
    .option("--cold", "with --on: start from empty caches only, and not also from warm ones")
    .option("-D, --define <name=value>", "with --on: set a parameter; repeatable", definition)
    .option("--config <name>", "with --on: start from a named configuration")
    .hook("preAction", () => {
      const { on, blocks, cold, define, config } = command.opts<OnOptions>();
      if (on !== undefined || (blocks ?? cold ?? define ?? config) === undefined) return;
      command.error("--blocks, --cold, -D and --config are for a protocol; name one with --on");
    });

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
