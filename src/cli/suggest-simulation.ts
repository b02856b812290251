// What is left to try when a model is too large to search.

import type { OptionsOf } from "../commands/options/table.js";
import type { VERIFY } from "../commands/options/tables.js";
import { commandLine } from "../report/command.js";
import type { CheckedResult, Limit } from "../result/result.js";
import type { SweepSummary } from "../result/sweep.js";

const OUT_OF_ROOM: readonly Limit[] = ["memory", "states", "time"];

/** The command has all the flags that decide what the model means, and none of the limits. */
export function suggestSimulation(
  model: string,
  { config, define, deadlock, dialect, loopLimit, skip = [] }: OptionsOf<typeof VERIFY>,
  result: CheckedResult & SweepSummary,
): string {
  if (result.verdict !== "incomplete" || !OUT_OF_ROOM.includes(result.limit)) return "";
  const { sweep } = result;
  const values = { ...define, ...(sweep && { [sweep.parameter]: sweep.shown }) };
  const flags = [
    ["--config", config],
    ...Object.entries(values).map((pair) => ["-D", pair.join("=")]),
    ["--deadlock", deadlock],
    ["--dialect", dialect],
    ["--loop-limit", loopLimit],
    ...skip.map((name) => ["--skip", name]),
  ];
  const given = flags.filter(([, value]) => value !== undefined).flat();
  const command = commandLine(["simulate", model, ...given.map(String)]);
  return `Random walks store no states, and can find a bug but prove nothing: ${command}\n`;
}
