import { Chalk, type ChalkInstance } from "chalk";
import type { LitmusResult, LitmusTest } from "../result/litmus.js";
import { MODEL_TITLES, type MemoryModelName, type Witness } from "../result/program.js";
import { counted } from "../source/diagnostic.js";
import { runLines, witnessVerdict } from "./on-protocol.js";
import { placeLines, upToBound } from "./reach.js";
import { paragraphs, plain } from "./text.js";
import { LIMITS } from "./verify.js";
import { badState, witnessLines } from "./witness.js";

const KINDS = { exists: "Allowed", "~exists": "Forbidden", forall: "Required" };

/** A result in herd7's format, and a summary. Our counts are of final states, not of executions. */
export function renderLitmusTest(test: LitmusTest, colour = new Chalk({ level: 0 })): string {
  const { name, quantifier, states, positive, negative, observation, holds, on, failure } = test;
  if (on && failure) {
    const verdict = witnessVerdict(on, failure, colour);
    return `${paragraphs([[plain(`Test ${name}`), ...runLines(on, failure, colour)], verdict])}\n`;
  }
  const [meeting, failing] = quantifier === "~exists" ? [negative, positive] : [positive, negative];
  const lines = [
    `Test ${name} ${KINDS[quantifier]}`,
    `States ${states.length}`,
    ...states,
    ...(holds === undefined ? [] : [`${test.limit ? "Loop " : ""}${holds ? "Ok" : "No"}`]),
    "Witnesses",
    `Positive: ${meeting} Negative: ${failing}`,
    `Condition ${quantifier} (${test.proposition})`,
    ...(observation ? [`Observation ${name} ${observation} ${positive} ${negative}`] : []),
    `Time ${name} ${test.seconds.toFixed(2)}`,
    sentence(test),
  ];
  return `${lines.map(plain).join("\n")}\n\n${test.fault ? faultText(test.fault, colour) : ""}`;
}

function faultText(fault: Witness, colour: ChalkInstance): string {
  const verdict = `${colour.red.bold("FAIL")}  A run has no final state: ${badState(fault)}.`;
  return `${paragraphs([witnessLines(fault, colour), [verdict, ...placeLines(fault, colour)]])}\n`;
}

function sentence(test: LitmusTest): string {
  const { model, on, quantifier, observation, positive, negative, states, limit, buffer } = test;
  const where = on ? `On ${model}` : `Under ${MODEL_TITLES[model as MemoryModelName]}`;
  if (!observation || (limit && limit !== "buffer")) {
    return `${where} there may be further states${limit ? `: ${LIMITS[limit]}` : ""}.`;
  }
  const under = limit ? `${where} ${upToBound(buffer)}` : where;
  const caveat = limit ? "; a buffer filled up, so there may be more final states" : "";
  if (states.length === 0) return `${under}, the program has no final state${caveat}.`;
  const all = counted(states.length, "final state");
  if (quantifier === "forall" && negative > 0) {
    return `${under}, 'forall' is violated: the condition fails in ${negative} of ${all}${caveat}.`;
  }
  const verdict = { Never: "forbidden", Sometimes: "allowed", Always: "certain" }[observation];
  return `${under}, the outcome is ${verdict}: it holds in ${positive} of ${all}${caveat}.`;
}

/** Names the files that a limit cut short or left out. */
export function renderUnfinished(result: LitmusResult): string {
  const cut = result.tests.filter(({ limit }) => limit && limit !== "buffer");
  const lines = [
    ...cut.map(({ file }) => `Cut short: ${plain(file)}`),
    ...(result.notRun ?? []).map((file) => `Not run: ${plain(file)}`),
  ];
  if (result.verdict === "incomplete" && result.limit !== "buffer") {
    lines.push(`INCOMPLETE  Some final states may be missing: ${LIMITS[result.limit]}.`);
  }
  return lines.map((line) => `${line}\n`).join("");
}
