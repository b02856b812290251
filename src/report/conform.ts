import type { ChalkInstance } from "chalk";
import type { ConformReport } from "../result/on-protocol.js";
import { MODEL_TITLES } from "../result/program.js";
import { counted, figure } from "../source/diagnostic.js";
import {
  blocksFlag,
  describeWitness,
  protocolFailureLines,
  runLines,
  STARTS,
} from "./on-protocol.js";
import { resourceLine } from "./reach.js";
import { paragraphs, plain } from "./text.js";
import { LIMITS } from "./verify.js";
import { baseName } from "../source/source.js";

type Failed = ConformReport & { verdict: "fail" };

export function summaryOf(result: ConformReport): string {
  const [protocol, model] = [plain(result.protocol), MODEL_TITLES[result.against]];
  if (result.verdict === "incomplete") return `No verdict: ${LIMITS[result.limit]}.`;
  if (result.verdict === "pass") {
    return `On these programs, ${protocol} has only outcomes that ${model} allows. This is evidence, not a proof.`;
  }
  const { of, name, outcome } = result.failure;
  if (of === "protocol") return describeWitness(result.on, result.failure);
  return outcome
    ? `${protocol} does not conform: ${model} forbids the outcome ${plain(outcome).replace(/;$/, "")}.`
    : `${protocol} does not conform: the program reaches "${plain(name)}", which it cannot under ${model}.`;
}

export function coverageLines(result: ConformReport): string[] {
  const { covered, size, leftOut, verdict, caches, properties } = result;
  const { files, generated, runs } = covered;
  const made = `${figure(generated)} generated with up to ${counted(size, "instruction")}`;
  const kinds = size > 0 ? ` (${figure(files)} from files, ${made})` : "";
  const lead = verdict === "pass" ? "Covered" : "Covered so far";
  const rows = (count: number): string =>
    counted(count, "assertion or forbidden label", "assertions or forbidden labels");
  const model = MODEL_TITLES[result.against];
  return [
    `${lead}: ${counted(files + generated, "program")}${kinds}, in ${counted(runs, "block layout")}.`,
    STARTS[caches],
    ...(properties.checked > 0 ? [`Checked ${rows(properties.checked)}.`] : []),
    ...(properties.skipped > 0
      ? [`Skipped ${rows(properties.skipped)} on which the program fails under ${model} too.`]
      : []),
    ...leftOut.map(({ reason, count, files: paths }) => {
      const names = paths.map((path) => baseName(path)).join(", ");
      const what = counted(count, names ? "program" : "generated program");
      return plain(`Skipped ${what} in which ${reason}${names && ` (${names})`}.`);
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
