import { type Command } from "commander";
import { orInvalid } from "../check/invalid.js";
import { fence } from "../commands/fence.js";
import { loadProgramSources as load } from "../commands/inputs/programs.js";
import type { Input } from "../commands/inputs/source.js";
import type { OptionsOf } from "../commands/options/table.js";
import { FENCE } from "../commands/options/tables.js";
import { BadValue, FILE_NAME } from "../commands/options/values.js";
import type { FenceOptions } from "../fence/fencing.js";
import { renderFence } from "../report/fence.js";
import { plain } from "../report/text.js";
import type { FenceReport, FenceResult } from "../result/program.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { endingOf, kindOfFile } from "../source/endings.js";
import { addFlags, outputFlag, PROGRAM_ARGUMENT, RESULT_FLAGS } from "./flags.js";
import { paging } from "./html.js";
import { colour, finish, watched } from "./output.js";
import { checkOutput, isSameFile, save } from "./save.js";
import { renderTraceFile, tracing } from "./tracing.js";

const EXAMPLES = `
Examples:
  fenceline fence dekker --explain
  fenceline fence SB+fences --model tso --relax
  fenceline fence testtas --cost fence=10,llfence=5,llfence@26=off -o fenced.rmm`;

/** The parser of flags takes Memorax's `-o1` for `-o 1`. */
function outputName(text: string): string {
  if (text !== "1" || !process.argv.includes("-o1")) return FILE_NAME.parse(text);
  throw new BadValue("For Memorax's -o1, use --max-solutions 1.");
}

const FLAGS = {
  ...FENCE,
  output: { ...outputFlag("write the fenced program"), value: { ...FILE_NAME, parse: outputName } },
  ...RESULT_FLAGS,
};

type Flags = FenceOptions & OptionsOf<typeof FLAGS>;

export function addFence(program: Command): void {
  const command = program
    .command("fence")
    .description("find all cheapest sets of fences that make a program safe")
    .argument("<program>", PROGRAM_ARGUMENT);
  addFlags(command, FLAGS);
  // A trace is replayed on the file as it is, which still has its fences.
  command.options.find(({ long }) => long === "--relax")?.conflicts("trace");
  command.addHelpText("after", EXAMPLES).action(async (path: string, flags: Flags) => {
    const { json = false, trace, html, force, output } = flags;
    const result = await tracing(path, { trace, force }, load, (traced, record) =>
      paging<FenceReport>(
        traced,
        { html, trace, force },
        {
          load,
          work: (input) => orInvalid(() => fenceAndSave(input, { ...flags, record })),
          draw: async (found, text) =>
            (await import("../report/html/program-pages.js")).fencePage(found, text),
        },
      ),
    );
    finish(
      result,
      json,
      (found) => renderFence(found, colour) + renderOutput(found, output) + renderTraceFile(found),
    );
  });
}

async function fenceAndSave(
  input: Input,
  { output: path, force, trace, html, ...options }: Flags,
): Promise<FenceResult> {
  if (path === undefined) return watched((watchers) => fence(input, { ...options, ...watchers }));
  if ([trace, html].some((other) => isSameFile(path, other))) {
    throw new InputError(unplaced("-o names the same file as another flag", path));
  }
  const [source] = load(input);
  const [from, to] = [source.name, path].map(
    (name) => kindOfFile(name) === "program" && endingOf(name),
  );
  if (from && to && from !== to) {
    throw new InputError(unplaced(`-o keeps the program's format, so name the file ${from}`, path));
  }
  const output = {
    path,
    what: "copy of this fenced program",
    force,
    inputs: [source.name],
    isOwn: () => true,
  };
  checkOutput(output);
  const result = await watched((watchers) =>
    fence(source, { ...options, write: true, ...watchers }),
  );
  // A fenced program is the user's to edit and has no mark of ours, so only the same text is safe to replace.
  const fenced = result.verdict === "invalid" ? undefined : result.fenced;
  if (fenced !== undefined) save({ ...output, isOwn: (text) => text === fenced }, fenced);
  return result;
}

function renderOutput({ fenced, solution }: FenceReport, path?: string): string {
  if (path === undefined) return "";
  return fenced === undefined
    ? `${plain(path)} was not written.\n`
    : `Wrote ${plain(path)} with set ${solution}; it has been read back and checked.\n`;
}
