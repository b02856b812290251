import type { Command } from "commander";
import type { VerifyOptions } from "../api/options.js";
import { verify } from "../api/verify.js";
import { renderVerification } from "../report/verify.js";
import { modelCommand } from "./model-command.js";
import { colour, finish, watched } from "./output.js";
import { byteCount, oneOf, repeated, seconds, wholeNumber } from "./values.js";

const MAX_THREADS = 256;

const EXAMPLES = `
Examples:
  fenceline verify msi -D TILES=4
  fenceline verify models/german.m -D NODES=4 --symmetry off --json`;

export function addVerify(program: Command): void {
  modelCommand(program, "verify", "check a protocol or a Murphi model")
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
    .option("--loop-limit <turns>", "turns that one while loop may take", wholeNumber())
    .option("--threads <count>", "default: all cores", wholeNumber(MAX_THREADS))
    .option("--memory <size>", "such as 512M or 16G; default: most of what is free", byteCount)
    .option("--max-states <count>", "stop before there are more states", wholeNumber())
    .option("--timeout <seconds>", "stop after this long", seconds)
    .option("--json", "print one JSON object")
    .addHelpText("after", EXAMPLES)
    .action(
      async (model: string, { json = false, ...options }: VerifyOptions & { json?: boolean }) => {
        const result = await watched((watchers) => verify(model, { ...options, ...watchers }));
        finish(result, json, (checked) => renderVerification(checked, colour));
      },
    );
}
