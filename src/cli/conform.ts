import type { Command } from "commander";
import { resolve } from "node:path";
import { orInvalid } from "../check/invalid.js";
import type { ConformOptions } from "../commands/conform.js";
import { loadModelSources } from "../commands/inputs/models.js";
import { filesOf } from "../commands/inputs/programs.js";
import { CONFORM } from "../commands/options/tables.js";
import { commandLine } from "../report/command.js";
import { renderConform } from "../report/conform.js";
import { blocksFlag } from "../report/on-protocol.js";
import { plain } from "../report/text.js";
import type { ConformReport, Culprit } from "../result/on-protocol.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { endingOf, kindOfFile } from "../source/endings.js";
import { addFlags, outputFlag, PROTOCOL_ARGUMENT, RESULT_FLAGS } from "./flags.js";
import type { PageFlags } from "./html.js";
import { saving } from "./on-protocol.js";
import { colour, finish, watched } from "./output.js";
import { checkOutput, save, type Output } from "./save.js";
import { renderTraceFile } from "./tracing.js";

const EXAMPLES = `
Examples:
  fenceline conform msi --against sc
  fenceline conform vips-m-doi --against sc -o smallest.sisd
  fenceline conform vips-m-doi tests/ --against sisd`;

type Flags = ConformOptions & PageFlags & { json?: boolean; output?: string };

export function addConform(program: Command): void {
  const command = program
    .command("conform")
    .description("look for an outcome of a protocol that a memory model forbids")
    .argument("<protocol>", PROTOCOL_ARGUMENT)
    .argument("[programs...]", "programs or folders of them; default: the bundled litmus shapes");
  addFlags(command, {
    ...CONFORM,
    output: outputFlag("save the program that fails"),
    ...RESULT_FLAGS,
  })
    .addHelpText("after", EXAMPLES)
    .action(async (protocol: string, programs: string[], flags: Flags) => {
      const { json = false, output: path, ...options } = flags;
      const { conform } = await import("../commands/conform.js");
      const result = await orInvalid(async () => {
        const files = programs.flatMap(filesOf).map(String);
        const output = path === undefined ? undefined : outputOf(path, protocol, files, flags);
        const found = await saving<ConformReport>(
          protocol,
          files,
          flags,
          (input, extras) =>
            watched((watchers) => conform(input, { ...options, programs, ...extras, ...watchers })),
          async (report) =>
            (await import("../report/html/on-protocol-pages.js")).conformPage(report),
        );
        if (!output || found.verdict !== "fail") return found;
        const fitting = withEnding(output, found.program);
        save(fitting, found.program.text);
        return { ...found, programFile: fitting.path };
      });
      finish(
        result,
        json,
        (found) =>
          renderConform(found, colour) + renderTraceFile(found) + hint(found, protocol, flags),
      );
    });
}

function outputOf(path: string, protocol: string, files: readonly string[], flags: Flags): Output {
  if ([flags.trace, flags.html].some((other) => other && resolve(other) === resolve(path))) {
    throw new InputError(unplaced("-o names the same file as --trace or --html", path));
  }
  const imports = protocol === "-" ? [] : loadModelSources(protocol).map(({ name }) => name);
  const inputs = [...files, ...imports];
  const output = { path, what: "output", isOwn: () => false, force: flags.force, inputs };
  checkOutput(output);
  return output;
}

/** A program is read by its ending, and which format fails is not known beforehand. */
function withEnding(output: Output, { file = "generated.sisd" }: Culprit): Output {
  const [given, needed] = [output.path, file].map(endingOf);
  if (given === needed || kindOfFile(output.path) !== "program") return output;
  const path = output.path.slice(0, -given.length) + needed;
  const remedy = `the program needs the ending ${needed}, so give -o this name, with --force`;
  return { ...output, path, force: false, remedy };
}

/** A generated program forbids its outcome itself, while a file may ask something else. */
function hint(
  result: ConformReport & { programFile?: string },
  protocol: string,
  flags: Flags,
): string {
  const { config, define = {}, against } = flags;
  const output = result.programFile;
  if (flags.output === undefined) return "";
  if (!output || result.verdict !== "fail") {
    return "No program was saved, as no failure was found.\n";
  }
  const args = [
    ...(result.program.file || result.failure.of === "protocol"
      ? ["conform", protocol, output, "--against", against]
      : ["reach", output, "--on", protocol, "--blocks", blocksFlag(result.on)]),
    ...(config ? ["--config", config] : []),
    ...Object.entries(define).flatMap((pair) => ["-D", pair.join("=")]),
  ];
  return `Saved ${plain(output)}. To run it: ${commandLine(args)}\n`;
}
