import type { Call } from "../../core/walk.js";
import type { PackedPlace } from "../place.js";
import type { Code } from "../wasm/code.js";
import { bind, jumpIf, seq } from "../wasm/control.js";
import type { Context, Evaluator } from "./context.js";
import { isPassedByAddress } from "./passing.js";
import { Snapshots } from "./snapshot.js";

/** Calls a routine. A small result is the code's value; a large one is written to `result`. */
export function compileCall(
  context: Context,
  evaluate: Evaluator,
  call: Call,
  result?: PackedPlace,
): Code {
  const code = plainCall(context, evaluate, call, result);
  if (call.kind === "invoke" || !call.mustKeep) return code;
  const { unit, fault } = context;
  const kept = new Snapshots(
    unit,
    call.mustKeep.map((each) => unit.globals.get(each) as PackedPlace),
  );
  const [before, after] = [kept.take(), kept.take()];
  const check = seq(kept.save(after), jumpIf(kept.differ(before, after), fault));
  return seq(kept.save(before), andThen(code, check));
}

/** Runs `code` and then `next`. Its value is that of `code`, if `code` has one. */
const andThen = (code: Code, next: Code): Code =>
  code.type === "void" ? seq(code, next) : bind(code, (value) => seq(next, value));

function plainCall(
  context: Context,
  evaluate: Evaluator,
  { routine, args }: Call,
  result?: PackedPlace,
): Code {
  const callWith = (operands: Code[]): Code => {
    const call = context.unit
      .functionFor(routine)
      .call(...operands, ...(result ? [result.address.pointer] : []));
    return andThen(call, jumpIf(context.unit.stop, context.stopped));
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
