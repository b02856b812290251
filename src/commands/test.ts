import { secondsSince, type Limits } from "../check/limits.js";
import type { CheckResult, Status, TestResult } from "../result/test.js";
import { unplaced, type Diagnostic } from "../source/diagnostic.js";
import { locate } from "../source/source.js";
import { paths } from "./inputs/folders.js";
import { invalidFinding, type Finding } from "./testing/check.js";
import type { FoundCheck, FindOptions, Plan } from "./testing/find.js";
import { runAll, type Scheduled } from "./testing/schedule.js";

/** The limits on time and states are for each check; threads and memory are for all together. */
export interface TestOptions extends Omit<Limits, "onProgress">, FindOptions {
  readonly deep?: boolean;
  /** Checks only the configurations of this name. */
  readonly config?: string;
  /** Makes every warning fail: its check, or one of its own if it belongs to none. */
  readonly strict?: boolean;
  /** Is told of each check as it ends. */
  readonly onCheck?: (check: CheckResult) => void;
}

export async function runTests(
  { entries, warnings: unchecked }: Plan,
  options: TestOptions = {},
): Promise<TestResult> {
  const { deep, config, strict, onCheck, model, expectations: _, ...limits } = options;
  const began = performance.now();
  const underModel = entries.filter(
    (entry) => "errors" in entry || model === undefined || model === (entry.model ?? model),
  );
  const chosen = underModel.filter(
    (entry) => "errors" in entry || config === undefined || config === (entry.config ?? "default"),
  );
  const checks: CheckResult[] = [];
  const warned: (readonly Diagnostic[])[] = [];
  const scheduled = chosen.flatMap((entry, at): Scheduled[] => {
    const done = (finding: Finding, seconds = 0): [] => {
      const { warnings, ...found } = strict ? withoutWarnings(finding) : finding;
      warned[at] = warnings;
      checks[at] = { ...headOf(entry), ...found, seconds };
      onCheck?.(checks[at]);
      return [];
    };
    if ("errors" in entry) return done(invalidFinding(entry.errors));
    const { kind, task, isDeep = false, command } = entry;
    if (isDeep && !deep) return done({ status: "skipped", message: "needs --deep", warnings: [] });
    return [{ job: { kind, task }, isDeep, title: command.join(" "), done }];
  });
  await runAll(scheduled, limits);
  const warnings = [...new Map(warned.flat().map((each) => [JSON.stringify(each), each])).values()];
  warnings.push(...unchecked);
  const hasRun = checks.some(({ status }) => status !== "skipped");
  // With nothing to check, the run is invalid as it is.
  for (const check of strict && hasRun ? unchecked.map(failureFor) : []) {
    checks.push(check);
    onCheck?.(check);
  }
  const whyNone =
    underModel.length > 0
      ? `no model has a configuration '${config}'`
      : entries.length > 0
        ? `no program has an expectation under ${model}`
        : "no model, program or trace was found";
  return summarize(checks, warnings, secondsSince(began), whyNone);
}

function headOf(
  entry: FoundCheck,
): Pick<CheckResult, "file" | "line" | "column" | "name" | "command"> {
  if (!("errors" in entry)) {
    return { ...locate(entry.span), name: entry.name, command: entry.command };
  }
  return { file: entry.path, line: 0, column: 0, name: "read", command: ["test", entry.path] };
}

function failureFor({ file, line, column, message }: Diagnostic): CheckResult {
  // By name, a file of any ending is checked, so only its folder repeats the warning.
  const command = ["test", paths().dirname(file), "--strict"];
  return {
    file,
    line,
    column,
    name: "read",
    status: "fail",
    message: unwanted(message),
    command,
    seconds: 0,
  };
}

const unwanted = (warning: string): string => `expected no warning, but ${warning}`;

function withoutWarnings(finding: Finding): Finding {
  const warning = finding.warnings.at(0);
  if (finding.status !== "pass" || !warning) return finding;
  const message = unwanted(warning.message);
  return { ...invalidFinding([warning], finding.warnings), status: "fail", message };
}

function summarize(
  checks: CheckResult[],
  warnings: Diagnostic[],
  seconds: number,
  whyNone: string,
): TestResult {
  const counts = countStatuses(checks);
  const report = { warnings, counts, checks, seconds };
  const errors = checks
    .filter(({ status }) => status === "invalid")
    .flatMap(({ cause, file, message, furtherErrors = [] }) => [
      { ...unplaced(message, file), ...cause },
      ...furtherErrors,
    ]);
  if (counts.skipped === checks.length) {
    const cause = checks.length > 0 ? "every check needs --deep" : whyNone;
    errors.push(unplaced(`there is nothing to check: ${cause}`));
  }
  if (errors.length > 0) return { verdict: "invalid", errors, ...report };
  if (counts.fail > 0) return { verdict: "fail", ...report };
  const cut = checks.find(({ status }) => status === "incomplete");
  return cut
    ? { verdict: "incomplete", limit: cut.limit, ...report }
    : { verdict: "pass", ...report };
}

export function countStatuses(checks: readonly CheckResult[]): Record<Status, number> {
  const counts: Record<Status, number> = {
    pass: 0,
    fail: 0,
    invalid: 0,
    incomplete: 0,
    skipped: 0,
  };
  for (const { status } of checks) counts[status]++;
  return counts;
}
