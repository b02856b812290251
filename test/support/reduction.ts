import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { tracing } from "../../src/cli/tracing.js";
import { loadModelSources } from "../../src/commands/inputs/models.js";
import { replay } from "../../src/commands/replay.js";
import { verify } from "../../src/commands/verify.js";
import { scratchFolder } from "./folder.js";

/** Failures at the same depth may tie, and a lasso need not be the shortest. */
const findings = ({ verdict, complete, properties, failure }) => ({
  verdict,
  complete,
  properties: complete ? properties : undefined,
  steps: failure?.trace.loop === undefined ? failure?.trace.steps.length : "a lasso",
});

/** Holds `reduce` against the full search, and replays its trace on the model as written. */
export async function expectSameVerdict(input, options = {}) {
  const folder = scratchFolder();
  const [model, trace] = [
    input.name ? join(folder, input.name) : input,
    join(folder, "trace.json"),
  ];
  if (input.name) writeFileSync(model, input.text);
  const full = await verify(model, { threads: 1, ...options });
  const reduced = await tracing(model, { trace }, loadModelSources, (source, record) =>
    verify(source, { threads: 1, ...options, record, reduce: true }),
  );
  expect(full.errors).toBeUndefined();
  expect(findings(reduced)).toEqual(findings(full));
  // A state with an open choice may be stored beside those that it stands for.
  if (reduced.reduction.postponed.length === 0)
    expect(reduced.states).toBeLessThanOrEqual(full.states);
  if (reduced.failure && reduced.failure.kind !== "cover") {
    expect(await replay(trace, { threads: 1 })).toMatchObject({ outcome: "reproduced" });
  }
  return { full, reduced };
}
