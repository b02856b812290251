// `progress` fails as soon as a bad end cannot be avoided, which may be some steps before an access
// is refused. To name that access, this follows the reliable steps to their end.

import type { Cells, Place } from "../../core/interpreter/cells.js";
import { placeOver, readCells } from "../../core/interpreter/cells.js";
import { Interpreter } from "../../core/interpreter/interpreter.js";
import { describeValue, valueCount } from "../../core/types.js";
import type { Protocol } from "../lower/protocol.js";
import { ordinal, Snapshot } from "./snapshot.js";

const MAX_STEPS = 100;

/** The accesses that are refused where one such run ends. It gives none for a run that goes on. */
export function refusedInTheEnd(protocol: Protocol, from: Place): string[] {
  const interpreter = new Interpreter(protocol.model);
  let state = readCells(from);
  for (let step = 0; step < MAX_STEPS; step++) {
    const before = state.join();
    const next = interpreter
      .successors(state)
      .find((firing) => !firing.isUnreliable && firing.state.join() !== before);
    if (!next) return refusedIn(protocol, interpreter, state);
    state = next.state;
  }
  return [];
}

function refusedIn(protocol: Protocol, interpreter: Interpreter, state: Cells): string[] {
  const { cache, shape } = protocol.chip;
  const snapshot = new Snapshot(protocol.chip, placeOver(interpreter.type, state));
  const lines = protocol.refusals().flatMap(({ event, property }) =>
    [...interpreter.instances(property, state)]
      .filter(({ holds }) => holds)
      .map(({ args }) => {
        const [self, block] = [ordinal(args.self), ordinal(args.block)];
        const where = event.isCommon ? "" : ` in ${snapshot.stateOf(cache, self, block)}`;
        const hasBlock = !event.isCommon && valueCount(shape.address) > 1;
        const what = event.name + (hasBlock ? ` of ${describeValue(shape.address, block)}` : "");
        return `in the end ${describeValue(cache.id, self)} takes no ${what}${where}`;
      }),
  );
  return [...new Set(lines)];
}
