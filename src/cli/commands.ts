import { Command, CommanderError } from "commander";
import { readFileSync } from "node:fs";
import { useHost } from "../host/current.js";
import { nodeHost } from "../node/host.js";
import { plain } from "../report/text.js";
import { unplaced } from "../source/diagnostic.js";
import { addCompare } from "./compare.js";
import { addConform } from "./conform.js";
import { addExplore } from "./explore.js";
import { addExport } from "./export.js";
import { addFence } from "./fence.js";
import { addList } from "./list.js";
import { addLitmus } from "./litmus.js";
import { addLsp } from "./lsp.js";
import { addMutate } from "./mutate.js";
import { addNetworks } from "./networks.js";
import { finish, OUR_OWN_FAULT } from "./output.js";
import { OVERVIEW } from "./overview.js";
import { addProve } from "./prove.js";
import { addReach } from "./reach.js";
import { addReplay } from "./replay.js";
import { addRun } from "./run.js";
import { addSimulate } from "./simulate.js";
import { addTest } from "./test.js";
import { usageCause } from "./usage.js";
import { addVerify } from "./verify.js";

useHost(nodeHost());

const wantsJson = (): boolean => process.argv.includes("--json");

function buildProgram(): Command {
  const manifest = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
  const { version, description } = JSON.parse(manifest) as Record<string, string>;
  const program = new Command("fenceline").description(description).version(version);
  program.exitOverride().configureOutput({ outputError: () => {} });
  program.addHelpText("after", OVERVIEW);
  addVerify(program);
  addSimulate(program);
  addProve(program);
  addMutate(program);
  addNetworks(program);
  addReach(program);
  addLitmus(program);
  addFence(program);
  addConform(program);
  addReplay(program);
  addTest(program);
  addList(program);
  addRun(program);
  addCompare(program);
  addExport(program);
  addExplore(program);
  addLsp(program);
  return program;
}

function reportUsage(error: CommanderError): void {
  if (error.exitCode === 0) return;
  const errors = [unplaced(usageCause(error, process.argv.slice(2)))];
  finish({ verdict: "invalid", warnings: [], errors }, wantsJson(), () => "");
}

function reportOwnFault(error: unknown): void {
  const message = `internal error: ${error instanceof Error ? error.message : String(error)}`;
  process.stderr.write(`fenceline: ${plain(message)}\nPlease report this, with the model.\n`);
  if (process.env.FENCELINE_DEBUG) console.error(error);
  if (wantsJson()) {
    console.log(JSON.stringify({ verdict: "error", warnings: [], errors: [unplaced(message)] }));
  }
  process.exitCode = OUR_OWN_FAULT;
}

// A reader that has seen enough, such as `head`, changes nothing about the verdict.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return;
    if (stream === process.stdout) {
      console.error(`fenceline: cannot write the result: ${error.message}`);
    }
    process.exitCode = OUR_OWN_FAULT;
  });
}

/** Runs the command in `process.argv`, and sets the exit status. */
export async function runCommand(): Promise<void> {
  try {
    await buildProgram().parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) reportUsage(error);
    else reportOwnFault(error);
  }
}
