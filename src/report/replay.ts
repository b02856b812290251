import type { ChalkInstance } from "chalk";
import type { JudgedReplay } from "../result/replay.js";
import { NO_FAILURE } from "../result/saved-trace.js";
import { counted } from "../source/diagnostic.js";
import { plain } from "./text.js";
import { traceLines } from "./trace.js";
import { failureLines } from "./verify.js";

export function renderReplay(result: JudgedReplay, colour: ChalkInstance): string {
  const trace = "failure" in result ? result.failure.trace : "trace" in result && result.trace;
  const steps = trace ? traceLines(trace, colour) : [];
  const text = result.modelChanged ? "has changed" : "has not changed";
  const lines = [
    ...(steps.length > 0 ? [...steps, ""] : []),
    ...outcomeLines(result, colour),
    colour.dim(`${plain(result.model)} ${text} since the trace was saved.`),
    verdictLine(result, colour),
  ];
  return `${lines.join("\n")}\n`;
}

function outcomeLines(result: JudgedReplay, colour: ChalkInstance): string[] {
  const saved = `"${plain(result.saved.name)}"`;
  const isPlainRun = result.saved.kind === NO_FAILURE.kind;
  switch (result.outcome) {
    case "reproduced":
      return failureLines(colour.bold("Reproduced: "), result.failure, colour);
    case "different":
      return failureLines(
        isPlainRun
          ? colour.bold("Fails now: ")
          : `${colour.bold("Fails in another way")} than ${saved}: `,
        result.failure,
        colour,
      );
    case "blocked": {
      const where = result.step === 0 ? "the start" : `step ${result.step}`;
      return [`${colour.bold(`Blocked at ${where}:`)} ${plain(result.reason)}.`];
    }
    case "clean": {
      const { start, steps } = result.trace;
      if (isPlainRun) {
        return [`${colour.bold("Runs:")} nothing fails in ${counted(steps.length, "step")}.`];
      }
      const detail = start
        ? `${saved} is not violated in the trace's ${counted(steps.length, "step")}`
        : `${saved} is now reached`;
      return [`${colour.bold("Runs, but no longer fails:")} ${detail}.`];
    }
    case "undecided":
      return [`${colour.bold("Undecided:")} ${plain(result.reason)}.`];
  }
}

function verdictLine(
  { verdict, expected, outcome, saved }: JudgedReplay,
  colour: ChalkInstance,
): string {
  if (verdict === "incomplete") return `${colour.yellow.bold("INCOMPLETE")}  No verdict.`;
  if (verdict === "pass") {
    const meaning =
      expected === "fixed"
        ? `This run ${outcome === "clean" && saved.kind === NO_FAILURE.kind ? "is safe" : "is gone"}. Only a full search can show that the model is right.`
        : "The trace reproduces, as expected.";
    return `${colour.green.bold("PASS")}  ${meaning}`;
  }
  const isGone = outcome === "blocked" || outcome === "clean";
  const remedy = isGone ? ' If the bug is fixed, set "expect" to "fixed" in the trace.' : "";
  return `${colour.red.bold("FAIL")}  The trace was expected to be ${expected}.${remedy}`;
}
