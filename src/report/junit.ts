import type { CheckResult, TestReport } from "../result/test.js";
import { commandLine } from "./command.js";
import { complaintsOf } from "./test.js";
import { plain } from "./text.js";

const HEAD = '<?xml version="1.0" encoding="UTF-8"?>\n<testsuites name="fenceline"';

export const isOwnJUnit = (text: string): boolean => text.replace("\r", "").startsWith(HEAD);

/** XML has no way to write a lone surrogate or the last two characters of the first plane. */
const escape = (text: string): string =>
  plain(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd")
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

const attributes = (values: Record<string, string | number>): string =>
  Object.entries(values)
    .map(([name, value]) => ` ${name}="${escape(String(value))}"`)
    .join("");

function totals(checks: readonly CheckResult[]): string {
  const count = (...wanted: CheckResult["status"][]): number =>
    checks.filter(({ status }) => wanted.includes(status)).length;
  return attributes({
    tests: checks.length,
    failures: count("fail"),
    errors: count("invalid", "incomplete"),
    skipped: count("skipped"),
    time: checks.reduce((sum, { seconds }) => sum + seconds, 0).toFixed(3),
  });
}

function testCase(check: CheckResult): string {
  const { file, line, name, status, message, seconds } = check;
  const open = `    <testcase${attributes({ classname: file, name, file, line, time: seconds.toFixed(3) })}`;
  if (status === "pass") return `${open}/>`;
  const tag = status === "fail" ? "failure" : "error";
  const detail = [...complaintsOf(check), commandLine(check.command)];
  const inner =
    status === "skipped"
      ? `<skipped${attributes({ message })}/>`
      : `<${tag}${attributes({ type: status, message })}>${detail.map(escape).join("\n")}</${tag}>`;
  return `${open}>\n      ${inner}\n    </testcase>`;
}

/**
 * GitLab keeps only the first case of a name. Later ones are numbered in the file's order, since a
 * line number would change with every edit above it.
 */
function withUniqueNames(checks: readonly CheckResult[]): CheckResult[] {
  const taken = new Set<string>();
  return checks.map((check) => {
    let { name } = check;
    for (let count = 2; taken.has(escape(name)); count++) name = `${check.name} #${count}`;
    taken.add(escape(name));
    return { ...check, name };
  });
}

/** One suite for each file. */
export function writeJUnit({ checks }: TestReport): string {
  const suites = [...new Set(checks.map(({ file }) => file))].flatMap((name) => {
    const own = checks.filter(({ file }) => file === name);
    const open = `  <testsuite${attributes({ name })}${totals(own)}>`;
    return [open, ...withUniqueNames(own).map(testCase), "  </testsuite>"];
  });
  return [`${HEAD}${totals(checks)}>`, ...suites, "</testsuites>", ""].join("\n");
}
