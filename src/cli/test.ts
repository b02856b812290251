import type { Command } from "commander";
import { relative, sep } from "node:path";
import { orInvalid } from "../check/invalid.js";
import { findChecks, runTests, type TestOptions } from "../commands/test.js";
import { renderAnnotations } from "../report/annotations.js";
import { isOwnJUnit, writeJUnit } from "../report/junit.js";
import { renderCheck, renderSummary } from "../report/test.js";
import type { CheckResult, TestResult } from "../result/test.js";
import { addLimitFlags } from "./limit-flags.js";
import { colour, finish, watched } from "./output.js";
import { checkOutput, save } from "./save.js";
import { fileName } from "./values.js";

const EXAMPLES = `
Examples:
  fenceline test models
  fenceline test models --deep --junit report.xml`;

type Flags = TestOptions & { junit?: string; force?: boolean; json?: boolean };

export function addTest(program: Command): void {
  const command = program
    .command("test")
    .description("check what models and traces expect")
    .argument("<paths...>", "files, folders or bundled names")
    .option("--deep", "add the large configurations")
    .option("--config <name>", "check only the configurations of this name")
    .option("--strict", "let a warning fail its check")
    .option("--junit <file>", "write a JUnit report there", fileName)
    .option("--force", "let --junit replace a file that is no earlier report");
  addLimitFlags(command)
    .option("--json", "print one JSON object")
    .addHelpText("after", EXAMPLES)
    .action(async (paths: string[], flags: Flags) => {
      finish(await orInvalid(() => test(paths, flags)), flags.json ?? false, () => "");
    });
}

async function test(paths: string[], flags: Flags): Promise<TestResult> {
  const { junit, force, json, ...options } = flags;
  const plan = await findChecks(paths);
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
