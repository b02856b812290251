import { placeOver } from "../../core/interpreter/cells.js";
import { Interpreter, type Firing } from "../../core/interpreter/interpreter.js";
import type { Step, Trace } from "../../result/result.js";
import { locate } from "../../source/source.js";
import type { Protocol } from "../lower/protocol.js";
import { protocolNarrator } from "./narrator.js";

const gist = ({ rule, arguments: values, file, changes }: Step): string =>
  JSON.stringify([rule, values, file, changes]);

/** The firings that a trace of this very protocol tells of, from its start state on. */
export function retrace(protocol: Protocol, { start, steps }: Trace): Firing[] {
  const { model } = protocol;
  const narrator = protocolNarrator(protocol);
  const run: Firing[] = [];
  for (const step of start ? [start, ...steps] : []) {
    const rules = model.rules.filter(({ span }) => locate(span).line === step.line);
    const interpreter = new Interpreter({ ...model, rules });
    const last = run.at(-1);
    const before = placeOver(interpreter.type, last?.state ?? interpreter.blank());
    const next = (last ? interpreter.successors(last.state) : interpreter.starts()).find(
      (firing) =>
        gist(narrator.step(firing, before, placeOver(interpreter.type, firing.state))) ===
        gist(step),
    );
    if (!next) throw new Error(`step ${run.length} of the trace cannot be taken again`);
    run.push(next);
  }
  return run;
}
