import type { ChalkInstance } from "chalk";
import type { Witness, WitnessStep } from "../result/program.js";
import { counted } from "../source/diagnostic.js";
import { listArguments, plain } from "./text.js";

const WIDEST_COLUMN = 44;

/** A column for each process that takes a step. System events are dim, and the reordering is marked. */
export function witnessLines(
  { processes, trace, reorderings }: Witness,
  colour: ChalkInstance,
): string[] {
  const { steps } = trace;
  const chosen = listArguments(trace.start.arguments);
  const start = chosen ? [`It starts with ${chosen}.`, ""] : [];
  if (steps.length === 0) return [...start, "The start state is forbidden."];
  const active = [...processes.keys()].filter((process) =>
    steps.some((step) => step.process === process),
  );
  const widths = active.map((process) => {
    const texts = [
      processes[process],
      ...steps.filter((step) => step.process === process).map(cellText),
    ];
    return (
      Math.min(
        WIDEST_COLUMN,
        texts.reduce((most, { length }) => Math.max(most, length), 0),
      ) + 3
    );
  });
  const indentOf = (process: number): string =>
    " ".repeat(widths.slice(0, active.indexOf(process)).reduce((sum, width) => sum + width, 0));
  const marked = new Set(reorderings.flatMap(({ earlier, later }) => [earlier, later]));
  const rows = steps.map((step, at) => {
    const isMarked = marked.has(at + 1);
    const paint = isMarked
      ? colour.red.bold
      : step.event
        ? colour.dim
        : step.inserted
          ? colour.cyan
          : String;
    const margin = `${String(at + 1).padStart(4)} ${(step.event ? "" : String(step.line)).padStart(4)}`;
    return `${colour.dim(margin)} ${isMarked ? colour.red("*") : " "} ${indentOf(step.process)}${paint(cellText(step))}`;
  });
  const heads = active
    .map((process, at) => plain(processes[process]).padEnd(widths[at]))
    .join("")
    .trimEnd();
  const causes = reorderings.map(({ text }) => `${colour.red("*")} ${plain(text)}.`);
  return [
    ...start,
    `${colour.dim("step line")}   ${colour.bold(heads)}`,
    ...rows,
    "",
    ...(causes.length > 0
      ? causes
      : ["No accesses are reordered, so this run is sequentially consistent."]),
  ];
}

function cellText({ rule, event, value, inserted }: WitnessStep): string {
  if (event) return plain(`  ${rule}${value === undefined ? "" : ` = ${value}`}`);
  return plain(`${inserted ? "+ " : ""}${rule}${value === undefined ? "" : `  -> ${value}`}`);
}

export function badState({ kind, name, message, trace }: Witness): string {
  const when = `after ${counted(trace.steps.length, "step")}`;
  if (message) return `${plain(message)} ${when}`;
  if (kind === "liveness") return `${when}, ${plain(name)}`;
  if (kind === "error") return `${plain(name)} ${when}`;
  return kind === "assertion"
    ? `'${plain(name)}' fails ${when}`
    : `the forbidden state '${plain(name)}' is reached ${when}`;
}
