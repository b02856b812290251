import { loadDigest } from "../../check/digest.js";
import type { JudgedReplay } from "../../result/replay.js";
import { looksLikeTrace, readTrace, spanOfField } from "../../trace/file.js";
import { loadModelOf, replay } from "../replay.js";
import { invalidFinding, type TestKind } from "./check.js";
import { describeFailure } from "./verdict.js";

export const TRACE_TESTS: TestKind<{ name: string; text: string }> = {
  files: "trace",
  // A damaged trace must be reported, and not passed over as some other file.
  claims: ({ name, text }) =>
    /\.trace(\.json)?$/i.test(name) ||
    looksLikeTrace(text) ||
    (/\.json$/i.test(name) && text.includes('"fenceline-trace"')),
  checks: (source) => [
    {
      name: "replay",
      span: spanOfField(source, "expect"),
      command: ["replay", source.name],
      task: { name: source.name, text: source.text },
    },
  ],
  inputs: async (source) => loadModelOf(source, readTrace(source, await loadDigest())),
  async perform(input, limits) {
    const result = await replay(input, limits);
    const { verdict: status, warnings } = result;
    if (result.verdict === "invalid") return invalidFinding(result.errors, warnings);
    if (result.outcome === "undecided") {
      return { status, warnings, message: result.reason, limit: result.limit };
    }
    const found = describe(result);
    if (status === "pass") return { status, warnings, message: found };
    const isGone = result.outcome === "blocked" || result.outcome === "clean";
    const remedy = isGone ? '; if the bug is fixed, set "expect" to "fixed"' : "";
    return { status, warnings, message: `expected it ${result.expected}, but ${found}${remedy}` };
  },
};

function describe(result: Exclude<JudgedReplay, { outcome: "undecided" }>): string {
  switch (result.outcome) {
    case "reproduced":
      return `it reproduces: ${describeFailure(result.failure)}`;
    case "different":
      return `it fails in another way: ${describeFailure(result.failure)}`;
    case "blocked":
      return `it is blocked at step ${result.step}: ${result.reason}`;
    case "clean":
      return "it runs, and no longer fails";
  }
}
