// The messages that a step takes, and who takes them.

import type { Cells } from "../../core/interpreter/cells.js";
import { Interpreter, type Arguments, type Firing } from "../../core/interpreter/interpreter.js";
import { all } from "../chip/values.js";
import type { Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import type { Row } from "../spec/specification.js";
import { Letter, ordinal } from "./snapshot.js";

/** None, one, or a letter for each target of a broadcast. */
export function lettersTaken({ queue, listeners }: Origin, { slot, self }: Arguments): Letter[] {
  if (!queue || !slot) return [];
  if (listeners) return listeners.flatMap((each) => Letter.allIn(each.queue, slot));
  // A rule for one target of a broadcast is the failure of a target that has no row.
  return [new Letter(queue, slot, queue.bus && ordinal(self))];
}

/** The row that one target of a broadcast takes. `before` is the state before the step. */
export function rowTaken(
  { model, origins }: Protocol,
  { rule }: Firing,
  before: Cells,
  letter: Letter,
): Row | undefined {
  const listener = origins.get(rule)?.listeners?.find(({ queue }) => queue === letter.queue);
  if (!listener) return undefined;
  const { span } = rule;
  const interpreter = new Interpreter(model);
  const binders = [...rule.binders, ...listener.binders];
  const isThis = ({ slot, self }: Arguments): boolean =>
    letter.isIn(slot) && ordinal(self) === letter.receiver;
  return listener.matches.find(({ guard }) => {
    const condition = all(span, listener.arrives, guard);
    const property = { kind: "cover", name: "", span, binders, condition } as const;
    const instances = [...interpreter.instances(property, before)];
    return instances.some(({ args, holds }) => holds && isThis(args));
  })?.row;
}
