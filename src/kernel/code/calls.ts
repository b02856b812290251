import type { Expression, Routine } from "../../core/model.js";
import type { Place } from "../place.js";
import type { Code } from "../wasm/code.js";
import { bind, jumpIf, seq } from "../wasm/control.js";
import type { Context, Evaluator } from "./context.js";
import { isPassedByAddress } from "./passing.js";

/** Calls a routine. A small result is the code's value; a large one is written to `result`. */
export function compileCall(
  context: Context,
  evaluate: Evaluator,
  { routine, args }: { routine: Routine; args: readonly Expression[] },
  result?: Place,
): Code {
  const callWith = (operands: Code[]): Code => {
    const call = context.unit
      .functionFor(routine)
      .call(...operands, ...(result ? [result.address.pointer] : []));
    const unwind = jumpIf(context.unit.stop, context.stopped);
    return call.type === "void" ? seq(call, unwind) : bind(call, (value) => seq(unwind, value));
  };
  const pass = (at: number, operands: Code[]): Code => {
    if (at === args.length) return callWith(operands);
    const parameter = routine.parameters[at];
    const next = (...more: Code[]): Code => pass(at + 1, [...operands, ...more]);
    return evaluate.place(context, args[at], (place) => {
      const isCopy = parameter.role === "value";
      if (!isPassedByAddress(routine, parameter)) {
        // A borrowed value is read last, since a later argument may still change it.
        return isCopy ? bind(place.load(), next) : next(place.load());
      }
      if (!isCopy && place.isInMemory) return next(place.address.pointer, place.lowestBit);
      const copy = context.frame.take(parameter.type);
      return seq(copy.copyFrom(place), next(copy.address.pointer, copy.lowestBit));
    });
  };
  return pass(0, []);
}
