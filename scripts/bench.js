// Times Fenceline's whole process beside its peers. docs/performance.md gives the method.

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InvalidArgumentError, Option, program } from "commander";
import { usableCores } from "../dist/node/machine.js";
import { casesOf, fromUser, OWN_CASES } from "./bench/cases.js";
import * as editing from "./bench/editing-parts.js";
import { Fenceline } from "./bench/fenceline.js";
import * as models from "./bench/model-parts.js";
import { isInstalled } from "./bench/peers.js";
import * as programs from "./bench/program-parts.js";
import * as walks from "./bench/walk-parts.js";

const PARTS = { ...models.PARTS, ...walks.PARTS, ...programs.PARTS, ...editing.PARTS };

const HELP = `
A path may end in @ and settings of its own, which win over the flags:
  german.m@NODES=6,symmetry=exact    constants and symmetry of a model
  lock.rmm@fence=10,llfence=5        kinds and costs for a program

Parts:
${Object.entries(PARTS)
  .map(([name, { title }]) => `  ${name.padEnd(9)}${title}`)
  .join("\n")}`;

function partList(text) {
  const unknown = text.split(",").find((name) => !Object.hasOwn(PARTS, name));
  if (unknown !== undefined) throw new InvalidArgumentError(`There is no part '${unknown}'.`);
  return text.split(",");
}

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("It must be a whole number from 1.");
  return Number(text);
}

const options = program
  .name("npm run bench --")
  .argument("[paths...]", "Murphi and RMM files, or folders of them; by default the bundled ones")
  .option("--only <parts>", "some parts of the table, with commas between them", partList)
  .option("-D <name=value>", "replace a constant in the given models", (text, all = []) => [
    ...all,
    text,
  ])
  .addOption(
    new Option("--symmetry <mode>", "for the given models")
      .choices(["exact", "off"])
      .default("off"),
  )
  .option("--cmurphi <path>", "CMurphi's compiler, src/mu in its folder", fromUser)
  .option("--memorax <path>", "Memorax's executable", fromUser)
  .option("--no-rumur", "leave Rumur out, even if it is installed")
  .option("--threads <count>", "for Fenceline and Rumur", count, usableCores())
  .option("--runs <count>", "Fenceline's time is the median of so many; a peer runs once", count, 3)
  .addHelpText("after", HELP)
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), "fenceline-bench-"));
try {
  const given = program.args.flatMap((path) => casesOf(path, options));
  const rumur = options.rumur && isInstalled("rumur");
  const bench = { ...options, rumur, folder, fenceline: new Fenceline(options) };
  for (const name of options.only ?? Object.keys(PARTS)) {
    const { title, ending, measure } = PARTS[name];
    const cases =
      given.length > 0 ? given.filter(({ file }) => file.endsWith(ending)) : OWN_CASES[name];
    if (ending && cases.length === 0) continue;
    console.log(`\n${title}`);
    const { rows, summary = [] } = await measure(cases, bench);
    if (rows.length > 0) console.table(rows);
    for (const line of summary) console.log(line);
  }
} catch (error) {
  console.error(`bench: ${error.message}`);
  process.exitCode = 2;
} finally {
  rmSync(folder, { recursive: true });
}
