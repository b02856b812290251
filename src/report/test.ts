import type { ChalkInstance } from "chalk";
import type { CheckResult, Status, TestResult } from "../result/test.js";
import { counted } from "../source/diagnostic.js";
import { commandLine } from "./command.js";
import { position } from "./diagnostics.js";
import { plain } from "./text.js";

const LABELS: Readonly<Record<Status, [label: string, hue: "green" | "red" | "yellow"]>> = {
  pass: ["ok", "green"],
  fail: ["FAILED", "red"],
  invalid: ["INVALID", "red"],
  incomplete: ["CUT", "yellow"],
  skipped: ["skipped", "yellow"],
};

export const isTrouble = ({ status }: CheckResult): boolean =>
  status !== "pass" && status !== "skipped";

/** The place of the failure's cause if that is in a file, and otherwise the check's own place. */
export const placeOfCheck = (check: CheckResult): Pick<CheckResult, "file" | "line" | "column"> =>
  check.cause && check.cause.line > 0 && !/^(<|-D )/.test(check.cause.file) ? check.cause : check;

/** A line for what went wrong, and one for each further error. */
export const complaintsOf = (check: CheckResult): string[] => [
  `${position(placeOfCheck(check))}: ${check.message}`,
  ...(check.furtherErrors ?? []).map((error) => `${position(error)}: ${error.message}`),
];

export function renderCheck(check: CheckResult, colour: ChalkInstance): string {
  const [label, hue] = LABELS[check.status];
  const time = check.seconds >= 1 ? `, ${check.seconds.toFixed(1)} s` : "";
  const detail = isTrouble(check) ? "" : `  ${colour.dim(plain(check.message) + time)}`;
  return `${colour[hue](label.padEnd(7))}  ${plain(`${check.file} (${check.name})`)}${detail}\n`;
}

/** What went wrong comes last, where it is seen after a long list. */
export function renderSummary(result: TestResult, colour: ChalkInstance): string {
  const { checks, counts, verdict, seconds } = result;
  const troubles = checks
    .filter(isTrouble)
    .flatMap((check) => [
      ...complaintsOf(check).map(plain),
      `  ${colour.dim(commandLine(check.command))}`,
      "",
    ]);
  const { pass: passed, fail: failed, ...others } = counts;
  const tally = Object.entries({ passed, failed, ...others })
    .filter(([, count]) => count > 0)
    .map(([word, count]) => `${count} ${word}`);
  const files = counted(new Set(checks.map(({ file }) => file)).size, "file");
  const heading = colour[LABELS[verdict][1]].bold(verdict.toUpperCase());
  const total = `${heading}  ${counted(checks.length, "check")} in ${files}: ${tally.join(", ")}.`;
  return ["", ...troubles, total, colour.dim(`${seconds.toFixed(2)} s`), ""].join("\n");
}
