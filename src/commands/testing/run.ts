// The `expect run` lines of a protocol, as checks.

import type { RunExpectation } from "../../result/run.js";
import { locate, type Source } from "../../source/source.js";
import { readSpecification } from "../inputs/models.js";
import { checkRunExpectation, runExpectations } from "../run.js";
import { invalidFinding, type Check, type Finding } from "./check.js";

export interface RunTask {
  readonly input: { readonly name: string; readonly text: string };
  readonly expectation: RunExpectation;
}

export function runChecks(source: Source): Check<RunTask>[] {
  const spec = readSpecification(source);
  return runExpectations(spec).map((expectation) => {
    const { name, script, config, isDeep, location } = expectation;
    const flags = config === "default" ? [] : ["--config", config];
    return {
      name: flags.length > 0 ? `${name} in ${config}` : name,
      span: spec.runs.find(({ span }) => locate(span).line === location.line)?.span ?? spec.name,
      config,
      isDeep,
      command: ["run", source.name, script, ...flags],
      task: { input: { name: source.name, text: source.text }, expectation },
    };
  });
}

export function checkRun({ input, expectation }: RunTask): Finding {
  const result = checkRunExpectation(input, expectation);
  const { warnings } = result;
  if (result.verdict === "invalid") return invalidFinding(result.errors, warnings);
  const { verdict: status, message } = result;
  return { status, message, warnings, ...(status === "incomplete" && { limit: "states" }) };
}
