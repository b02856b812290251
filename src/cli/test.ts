import type { Command } from "commander";
import { relative, sep } from "node:path";
import { orInvalid } from "../check/invalid.js";
import { option, type OptionsOf } from "../commands/options/table.js";
import { TEST } from "../commands/options/tables.js";
import { FILE_NAME } from "../commands/options/values.js";
import { runTests } from "../commands/test.js";
import { findChecks } from "../commands/testing/find.js";
import { renderAnnotations } from "../report/annotations.js";
import { isOwnJUnit, writeJUnit } from "../report/junit.js";
import { renderCheck, renderSummary } from "../report/test.js";
import type { CheckResult, TestResult } from "../result/test.js";
import { addFlags, forceFlag, JSON_FLAG } from "./flags.js";
import { colour, finish, watched } from "./output.js";
import { checkOutput, save } from "./save.js";

const EXAMPLES = `
Examples:
  fenceline test models
  fenceline test models --deep --junit report.xml
  fenceline test tests --model tso --expectations expected.txt`;

const FLAGS = {
  ...TEST,
  junit: option(FILE_NAME, "--junit <file>", "write a JUnit report there"),
  force: forceFlag("let --junit replace a file that is no earlier report"),
  ...JSON_FLAG,
};

type Flags = OptionsOf<typeof FLAGS>;

export function addTest(program: Command): void {
  const command = program
    .command("test")
    .description("check what models and traces expect")
    .argument("<paths...>", "files, folders or bundled names");
  addFlags(command, FLAGS)
    .addHelpText("after", EXAMPLES)
    .action(async (paths: string[], flags: Flags) => {
      finish(await orInvalid(() => test(paths, flags)), flags.json ?? false, () => "");
    });
}

async function test(paths: string[], flags: Flags): Promise<TestResult> {
  const { junit, force, json, ...options } = flags;
  const plan = await findChecks(paths, options);
  // A file that cannot be read may name further inputs, so then not even --force replaces a file.
  const areInputsKnown = !plan.entries.some((entry) => "errors" in entry);
  const report = {
    what: "report",
    isOwn: isOwnJUnit,
    force: force && areInputsKnown,
    inputs: plan.inputs,
  };
  if (junit !== undefined) checkOutput({ ...report, path: junit });
  const onCheck = (check: CheckResult): void => {
    if (!json) process.stdout.write(renderCheck(check, colour));
  };
  const result = await watched(({ signal }) => runTests(plan, { ...options, signal, onCheck }));
  if (!json && result.checks.length > 0) process.stdout.write(renderSummary(result, colour));
  if (process.env.GITHUB_ACTIONS === "true") {
    (json ? process.stderr : process.stdout).write(renderAnnotations(result, fromWorkspace));
  }
  if (junit !== undefined) save({ ...report, path: junit }, writeJUnit(result));
  return result;
}

const fromWorkspace = (file: string): string =>
  relative(process.env.GITHUB_WORKSPACE ?? ".", file || ".")
    .split(sep)
    .join("/");
