import { isRecursive, routineEffects } from "../../core/effects.js";
import { MAX_RECURSION } from "../../core/limits.js";
import type { Routine } from "../../core/model.js";
import type { Node } from "../../core/walk.js";
import { isSmall } from "../layout.js";
import { PackedPlace } from "../place.js";
import { i64, NOTHING, type Code, type ResultType, type ValueType } from "../wasm/code.js";
import { block, jump, jumpIf, seq, variable } from "../wasm/control.js";
import { Allocator, at } from "../wasm/memory.js";
import type { ModuleBuilder, WasmFunction } from "../wasm/module.js";
import { StackFrame, spendFuel, stoppable, type Context, type Unit } from "./context.js";
import { addressedVariables, isPassedByAddress } from "./passing.js";
import { compileBody } from "./statements.js";

/** The context of a new function that holds `code`. */
export const functionContext = (
  unit: Unit,
  code: readonly Node[],
  frame = new StackFrame(unit.memory),
): Omit<Context, "fault" | "stopped"> => ({
  unit,
  frame,
  bindings: new Map(),
  addressed: addressedVariables(code),
});

const parameterTypes = (routine: Routine): ValueType[] =>
  routine.parameters.flatMap((parameter): ValueType[] =>
    isPassedByAddress(routine, parameter) ? ["i32", "i64"] : ["i64"],
  );

/** A large result is written through a pointer, which follows the parameters. */
export function declareRoutine(module: ModuleBuilder, routine: Routine): WasmFunction {
  const types = parameterTypes(routine);
  let result: ResultType = "void";
  if (routine.result && isSmall(routine.result)) result = "i64";
  else if (routine.result) types.push("i32");
  return module.declare(routine.name, types, result);
}

export function compileRoutine(unit: Unit, routine: Routine, operands: readonly Code[]): Code {
  const run = (result?: PackedPlace): Code =>
    withFrame(unit, routine, (frame, prologue) =>
      stoppable(functionContext(unit, routine.body.statements, frame), (context) =>
        seq(prologue(context), compileCode(context, routine, operands, result)),
      ),
    );
  const { result } = routine;
  if (!result) return run();
  if (!isSmall(result)) {
    const resultPointer = operands[parameterTypes(routine).length];
    return run(new PackedPlace(result, at(resultPointer)));
  }
  return variable(i64(0), (bits) => seq(run(new PackedPlace(result, bits)), bits));
}

/** Only a recursive routine needs more than one frame, so the others have fixed addresses. */
function withFrame(
  unit: Unit,
  routine: Routine,
  build: (frame: StackFrame, prologue: (context: Context) => Code) => Code,
): Code {
  if (!isRecursive(routine)) return build(new StackFrame(unit.memory), () => NOTHING);
  const { recursion } = unit;
  const checkDepth = ({ fault }: Context): Code => jumpIf(recursion.gt(MAX_RECURSION), fault);
  return variable(recursion, (base) => {
    const layout = new Allocator();
    const body = build(new StackFrame(layout, base), checkDepth);
    const frames = unit.memory.take(layout.used * MAX_RECURSION);
    const findFrame = base.set(base.mul(layout.used).add(frames.pointer));
    return seq(findFrame, recursion.increase(), body, recursion.increase(-1));
  });
}

function compileCode(
  context: Context,
  routine: Routine,
  operands: readonly Code[],
  result?: PackedPlace,
): Code {
  const waiting = operands.values();
  const next = (): Code => waiting.next().value as Code;
  for (const parameter of routine.parameters) {
    const { type } = parameter;
    if (isPassedByAddress(routine, parameter)) {
      const [pointer, shift] = [next(), next()];
      context.bindings.set(
        parameter,
        new PackedPlace(type, at(pointer), 0, isSmall(type) ? shift : i64(0)),
      );
    } else context.bindings.set(parameter, new PackedPlace(type, next()));
  }
  const makesCalls = routineEffects(routine).callees.size > 0;
  return block((returned) =>
    seq(
      makesCalls ? spendFuel(context, routine.span) : NOTHING,
      compileBody({ ...context, returned, result }, routine.body),
      result ? jump(context.fault) : NOTHING,
    ),
  );
}
