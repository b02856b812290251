import type { ChalkInstance } from "chalk";
import type { Proof, Proved, Refuted, Unproved } from "../result/proof.js";
import { counted } from "../source/diagnostic.js";
import { excerptLines, position } from "./diagnostics.js";
import { paragraphs, plain } from "./text.js";
import { traceLines } from "./trace.js";
import { configurationLine, failureLines } from "./verify.js";

export function renderProof(result: Proof, colour: ChalkInstance): string {
  if (result.verdict === "fail") return paragraphs(refutation(result, colour));
  return paragraphs(result.verdict === "pass" ? proof(result, colour) : noProof(result, colour));
}

function searchedLines({ over, searched }: Proof): string[] {
  const sizes = searched.map(({ size, states }) => `${size} (${counted(states, "state")})`);
  return sizes.length > 0 ? [plain(`Nothing fails at ${over} = ${sizes.join(", ")}.`)] : [];
}

function refutation(result: Refuted, colour: ChalkInstance): string[][] {
  const { failure, configuration, over, size } = result;
  return [
    traceLines(failure.trace, colour),
    [...(configuration ? [configurationLine(configuration)] : []), ...searchedLines(result)],
    failureLines(`${colour.red.bold("FAIL")}  With ${plain(over)}=${size}: `, failure, colour),
  ];
}

function proof(result: Proved, colour: ChalkInstance): string[][] {
  const { covered, uncovered, fixed, views, viewSize, chips, focus, resources } = result;
  const settings = Object.entries(result.parameters).map((pair) => pair.join("="));
  const statistics =
    `${counted(views, "view")} of ${viewSize} caches, ${counted(chips, "chip")} of ${focus}, ` +
    `checked again by the interpreter\n${resources.seconds.toFixed(2)} s`;
  return [
    [
      ...covered.map((name) => `  ${colour.green("proved ")}  "${plain(name)}"`),
      `  ${colour.green("proved ")}  that no assertion or other check in a step fails`,
    ],
    [
      ...searchedLines(result),
      ...(settings.length > 0 ? [plain(`The proof is for ${settings.join(" ")}.`)] : []),
      ...fixed.map((it) => plain(`${it.constant} is fixed: ${it.message} (${position(it)}).`)),
      plain(`It says nothing of ${uncovered.map((name) => `"${name}"`).join(", ")} or any cover.`),
    ],
    [`${colour.green.bold("PASS")}  Proved for ${plain(result.scope)}.`, colour.dim(statistics)],
  ];
}

function noProof(result: Unproved, colour: ChalkInstance): string[][] {
  const { reason, location, view, advice } = result;
  return [
    view ? ["The small chip, in which 'other' is any cache out of view:"] : [],
    view?.map((line) => `  ${plain(line)}`) ?? [],
    searchedLines(result),
    [
      `${colour.yellow.bold("INCOMPLETE")}  No proof: ${plain(reason)}.`,
      ...(location ? [`  ${position(location)}`, ...excerptLines(location, colour)] : []),
      ...(advice ? [advice] : []),
    ],
  ];
}
