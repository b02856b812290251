import type { ChalkInstance } from "chalk";
import type { ConformReport } from "../result/on-protocol.js";
import { MODEL_TITLES } from "../result/program.js";
import { counted, figure } from "../source/diagnostic.js";
import { blocksFlag, describeWitness, protocolFailureLines, runLines } from "./on-protocol.js";
import { resourceLine } from "./reach.js";
import { paragraphs, plain } from "./text.js";
import { LIMITS } from "./verify.js";
import { baseName } from "../source/source.js";

type Failed = ConformReport & { verdict: "fail" };

export function summaryOf(result: ConformReport): string {
  const [protocol, model] = [plain(result.protocol), MODEL_TITLES[result.against]];
  if (result.verdict === "incomplete") return `No verdict: ${LIMITS[result.limit]}.`;
  if (result.verdict === "pass") {
    return `On these programs, ${protocol} has only outcomes that ${model} allows. This is evidence, and no proof.`;
  }
  const { outcome } = result.failure;
  return outcome
    ? `${protocol} does not conform: ${model} forbids the outcome ${plain(outcome).replace(/;$/, "")}.`
    : describeWitness(result.on, result.failure);
}

export function coverageLines({ covered, size, leftOut, verdict }: ConformReport): string[] {
  const { files, generated, runs } = covered;
  const made = `${figure(generated)} generated with up to ${counted(size, "instruction")}`;
  const kinds = size > 0 ? ` (${figure(files)} from files, ${made})` : "";
  const lead = verdict === "pass" ? "Covered" : "Covered until then";
  return [
    `${lead}: ${counted(files + generated, "program")}${kinds}, in ${counted(runs, "block layout")}.`,
    ...leftOut.map(({ reason, count, files: paths }) => {
      const names = paths.map((path) => baseName(path)).join(", ");
      return plain(`Left out: ${figure(count)}, ${reason}${names && ` (${names})`}.`);
    }),
  ];
}

function programLines({ program, on }: Failed): string[] {
  const name = program.file ? `, ${plain(program.file)},` : "";
  return [
    `The smallest program found${name} with --blocks ${plain(blocksFlag(on))}:`,
    ...program.text
      .trimEnd()
      .split("\n")
      .map((line) => `  ${plain(line)}`),
  ];
}

export function renderConform(result: ConformReport, colour: ChalkInstance): string {
  const words = {
    pass: colour.green.bold("PASS"),
    fail: colour.red.bold("FAIL"),
    incomplete: colour.yellow.bold("INCOMPLETE"),
  };
  const failed = result.verdict === "fail" ? result : undefined;
  const verdict =
    failed?.failure.of === "protocol"
      ? protocolFailureLines(failed.on, failed.failure, colour)
      : [`${words[result.verdict]}  ${summaryOf(result)}`];
  return paragraphs([
    failed ? runLines(failed.on, failed.failure, colour) : [],
    failed ? programLines(failed) : [],
    coverageLines(result),
    [...verdict, colour.dim(`${counted(result.states, "state")}, ${resourceLine(result)}`)],
  ]);
}
