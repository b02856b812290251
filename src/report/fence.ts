import type { ChalkInstance } from "chalk";
import { MODEL_TITLES, type FenceReport, type PlacedFence } from "../result/program.js";
import { counted } from "../source/diagnostic.js";
import { placeLines, resourceLine, upToBound } from "./reach.js";
import { paragraphs, plain } from "./text.js";
import { LIMITS } from "./verify.js";
import { badState, witnessLines } from "./witness.js";

export function renderFence(result: FenceReport, colour: ChalkInstance): string {
  const {
    factored: { common, choices },
    explanations = [],
    processes,
    searches,
    states,
  } = result;
  const width = Math.max(...processes.map(({ length }) => length));
  const describe = ({ process, kind, line, where }: PlacedFence): string =>
    `${plain(processes[process]).padEnd(width)}  ${colour.bold(kind.padEnd(7))}  line ${line}, ${plain(where)}`;
  const alternative = (fences: readonly PlacedFence[], at: number): string[] =>
    (fences.length > 0 ? fences.map(describe) : ["nothing"]).map(
      (text, row) => `${row === 0 ? `${at + 1}.`.padStart(4) : "    "} ${text}`,
    );
  const costs = Object.entries(result.kinds)
    .map((pair) => pair.join("="))
    .join(",");
  return paragraphs([
    result.verdict === "fail" ? witnessLines(result.failure, colour) : [],
    ...explanations.map(({ fence, without }) => [
      `Without ${describe(fence).replace(/ +/g, " ")}:`,
      ...witnessLines(without, colour),
    ]),
    common.length > 0
      ? [
          choices.length > 0 ? "Every set has:" : result.relaxed ? "The set has:" : "Insert:",
          ...common.map((fence) => `     ${describe(fence)}`),
        ]
      : [],
    ...choices.map((choice, at) => [
      at === 0 && common.length === 0 ? "One of:" : "and one of:",
      ...choice.flatMap(alternative),
    ]),
    relaxedLines(result),
    [
      ...verdictLines(result, colour),
      colour.dim(
        `Costs ${costs}; ${counted(searches, "search", "searches")}, ${counted(states, "state")}\n${resourceLine(result)}`,
      ),
    ],
  ]);
}

function relaxedLines({ relaxed, processes, solution, solutions }: FenceReport): string[] {
  if (!relaxed) return [];
  if (relaxed.length === 0) return ["The program has no fences of its own."];
  const heading = `Of the program's own fences${solutions.length > 1 ? `, with set ${solution}` : ""}:`;
  const lines = relaxed.map(({ line, text, fate, becomes, orders, processes: users }) => {
    const others = orders?.join(", and on failure ") ?? becomes.join(" and ");
    const advice = {
      kept: "stays",
      weakened: `can be weakened to ${others}`,
      replaced: `is replaced by ${others}`,
      removed: orders ? "can be relaxed" : "can go",
    }[fate];
    const names = users.map((process) => processes[process]).join(", ");
    return plain(`     ${names}  line ${line}, '${text}' ${advice}`);
  });
  return [heading, ...lines];
}

function verdictLines(result: FenceReport, colour: ChalkInstance): string[] {
  const under = `under ${MODEL_TITLES[result.model]}`;
  if (result.verdict === "pass") return [`${colour.green.bold("PASS")}  ${summary(result, under)}`];
  if (result.verdict === "fail") {
    const cause =
      result.unrepairable === "sc"
        ? "No fences can help, as the program is wrong even under SC"
        : `Safe under SC, but no fences of the allowed kinds can repair it ${under}`;
    return [
      `${colour.red.bold("FAIL")}  ${cause}: ${badState(result.failure)}.`,
      ...placeLines(result.failure, colour),
    ];
  }
  const sofar =
    result.solutions.length > 0
      ? ` ${counted(result.solutions.length, "set")} had been found by then.`
      : "";
  const text =
    result.limit === "buffer"
      ? `${summary(result, `${under} ${upToBound(result.buffer)}`)} A store buffer filled up; raise its bound with --buffer.`
      : `The search for fences did not finish: ${LIMITS[result.limit]}.${sofar}`;
  return [`${colour.yellow.bold("INCOMPLETE")}  ${text}`];
}

function summary(
  { solutions, cost, minimal, truncated, relaxed }: FenceReport,
  under: string,
): string {
  const further = relaxed?.some(({ orders, becomes }) => orders && becomes.length > 0);
  if (cost === 0) return `No fence is needed ${under}${further ? ", beyond those orders" : ""}.`;
  const sets = counted(solutions.length, minimal === "cost" ? "cheapest set" : "minimal set");
  const more = truncated ? " There may be more beyond --max-solutions." : "";
  return `${sets} of fences ${under}, at a cost of ${cost}${minimal === "cost" ? "" : " or more"}.${more}`;
}
