// A run as a trace file saves it. Nothing in it depends on lines, or on the numbers of control states.

import type { Recording, SavedStep } from "../../result/saved-trace.js";
import { variablesOf, type Edge, type Program } from "../program.js";
import type { MachineState, PlayedStep } from "./machine.js";
import { describe } from "./narrate.js";
import type { Witnessed } from "./witness.js";

/** What an edge does to memory, by which it is still known once it is spelt another way. */
export function accessOf({ cells }: Program, { instruction }: Edge): string | undefined {
  const names = variablesOf(instruction).map((variable) => cells[variable].name);
  return names.length > 0 ? `${instruction.kind} ${names.join(" ")}` : undefined;
}

function labelOf(
  program: Program,
  { process, edge, event }: PlayedStep,
): Pick<SavedStep, "rule" | "arguments"> {
  const { name } = program.processes[process];
  if (event) {
    return {
      rule: event.kind,
      arguments: { process: name, variable: program.cells[event.variable].name },
    };
  }
  const [access, { text, outcome }] = [accessOf(program, edge), edge];
  return {
    rule: text,
    arguments: { process: name, ...(outcome && { outcome }), ...(access && { access }) },
  };
}

/** The new value of each path that a saved step changes. The trace format holds these as text. */
export const changedValues = ({ changes }: SavedStep): [path: string, value: string][] =>
  changes.flatMap((change) => {
    const [, path, value] = /^(\S+): .* -> (.*)$/.exec(change) ?? [];
    return path === undefined ? [] : [[path, value]];
  });

export function recordRun(
  { witness, machine, start, turns }: Witnessed,
  settings: Recording["settings"],
  digest: (text: string) => string,
): Recording {
  const { program } = machine;
  const { kind, name, trace } = witness;
  const saved = (at: number, now: MachineState): Pick<SavedStep, "changes" | "state"> => ({
    changes: (trace.steps[at] ?? trace.start).changes.flatMap((change) =>
      "to" in change ? [`${change.path}: ${change.from} -> ${change.to}`] : [],
    ),
    state: digest([...describe(machine, now)].map(String).sort().join("\n")),
  });
  return {
    language: "program",
    settings: { model: machine.model.name, ...settings },
    failure: { kind, name, checks: [] },
    start: { rule: "start", arguments: trace.start.arguments, ...saved(-1, start) },
    steps: turns.map((turn, at) => ({ ...labelOf(program, turn), ...saved(at, turn.next) })),
  };
}
