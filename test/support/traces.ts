import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { tracing } from "../../src/cli/tracing.js";
import { loadModelSources } from "../../src/commands/inputs/models.js";
import { replay } from "../../src/commands/replay.js";
import { verify } from "../../src/commands/verify.js";
import { scratchFolder } from "./folder.js";

/** Finds a model's failure and saves it. `after` replays it on an edit of the original text. */
export async function saved(name, text, options = {}) {
  const folder = scratchFolder();
  const [model, trace] = [join(folder, name), join(folder, "bug.trace.json")];
  writeFileSync(model, text);
  const found = await tracing(model, { trace }, loadModelSources, (input, record) =>
    verify(input, { threads: 1, ...options, record }),
  );
  expect(found, JSON.stringify(found.errors)).toMatchObject({ verdict: "fail", traceFile: trace });
  const after = (edits = [], flags = {}) => {
    const edited = edits.reduce((sofar, [from, to]) => {
      expect(sofar).toContain(from);
      return sofar.replaceAll(from, to);
    }, text);
    writeFileSync(model, edited);
    return replay(trace, { threads: 1, expect: "fixed", ...flags });
  };
  return { found, trace, after, json: JSON.parse(readFileSync(trace, "utf8")) };
}

/** The verdict that each outcome must have where `fixed` is expected. */
const VERDICTS = {
  reproduced: "fail",
  different: "fail",
  blocked: "pass",
  clean: "pass",
  stale: "invalid",
  undecided: "incomplete",
};

export function expectOutcome(result, outcome) {
  const detail = result.errors?.[0].message ?? result.reason ?? result.failure?.name;
  expect([result.outcome, result.verdict], detail).toEqual([outcome, VERDICTS[outcome]]);
}
