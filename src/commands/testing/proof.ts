// Holds what `prove` finds against `expect proved`.

import type { Limits } from "../../check/limits.js";
import { counted } from "../../source/diagnostic.js";
import type { ProveOptions } from "../prove.js";
import { invalidFinding, type Finding } from "./check.js";
import { describeFailure, type VerdictTask } from "./verdict.js";

export interface ProofTask {
  readonly input: VerdictTask["input"];
  readonly proof: ProveOptions;
}

export async function checkProof({ input, proof }: ProofTask, limits: Limits): Promise<Finding> {
  const { prove } = await import("../prove.js");
  const result = await prove(input, { ...proof, ...limits });
  const { warnings } = result;
  if (result.verdict === "invalid") return invalidFinding(result.errors, warnings);
  if (result.verdict === "pass") {
    const message = `proved for ${result.scope}, with ${counted(result.views, "view")}`;
    return { status: "pass", message, warnings };
  }
  if (result.verdict === "incomplete" && result.limit !== "abstraction") {
    const { limit } = result;
    return { status: "incomplete", limit, message: `cut short (${limit})`, warnings };
  }
  const [found, location] =
    result.verdict === "fail"
      ? [
          `${describeFailure(result.failure)} with ${result.over}=${result.size}`,
          result.failure.location,
        ]
      : [result.reason, result.location];
  const cause = location && { file: location.file, line: location.line, column: location.column };
  return { status: "fail", message: `expected a proof, but ${found}`, cause, warnings };
}
