// Moves statements into a function of their own. WebAssembly limits the size of a function, and V8
// takes far more than linear time to compile a large one.

import type { Block, Variable } from "../../core/model.js";
import { rootVariable } from "../../core/places.js";
import { isSmall } from "../layout.js";
import { walk } from "../../core/walk.js";
import { PackedPlace } from "../place.js";
import { i32, i64, NOTHING, type Code } from "../wasm/code.js";
import { bind, block, jump, jumpIf, leave, seq, sequence, when } from "../wasm/control.js";
import { at, word } from "../wasm/memory.js";
import { stoppable, type Binding, type BodyContext, type Context } from "./context.js";

/** The caller must not be recursive, and must keep all that the statements write in memory. */
export function outlined(
  caller: BodyContext,
  statements: Block,
  compile: (context: BodyContext) => Code,
): Code {
  const { unit, frame } = caller;
  const bindings = new Map<Variable, Binding>();
  const handOver = freeVariables(statements).flatMap((variable) => {
    const binding = caller.bindings.get(variable);
    if (!binding) return [];
    const [shared, store] = share(caller, binding);
    bindings.set(variable, shared);
    return [store];
  });
  const result = caller.result && frame.take(caller.result.type);
  const run = (context: Context): Code =>
    seq(
      block((returned) => seq(compile({ ...caller, ...context, returned, result }), leave(i32(0)))),
      leave(i32(1)),
    );
  const part = unit.module
    .declare("part", [], "i32")
    .define(() => seq(stoppable({ ...caller, bindings }, run), i32(0)));
  const keepResult = result ? (caller.result as PackedPlace).copyFrom(result) : NOTHING;
  return seq(
    sequence(handOver),
    bind(part.call(), (hasReturned) =>
      seq(
        jumpIf(unit.stop, caller.stopped),
        when(hasReturned, seq(keepResult, jump(caller.returned))),
      ),
    ),
  );
}

/** A binding that another function can use, and the code that sets it up. */
function share({ unit, frame }: Context, binding: Binding): [Binding, Code] {
  if (!(binding instanceof PackedPlace)) {
    if (binding.constant !== undefined) return [binding, NOTHING];
    const cell = word(unit.memory.take(8));
    return [cell, cell.set(binding)];
  }
  const { type } = binding;
  if (!binding.isInMemory) {
    const copy = frame.take(type);
    return [copy, copy.copyFrom(binding)];
  }
  const { address, lowestBit } = binding;
  if (!address.base && lowestBit.constant !== undefined) return [binding, NOTHING];
  const [pointer, shift] = [unit.cell(), word(unit.memory.take(8))];
  return [
    new PackedPlace(type, at(pointer), 0, isSmall(type) ? shift : i64(0)),
    seq(pointer.set(address.pointer), shift.set(lowestBit)),
  ];
}

/** Includes the variable behind each alias, since a checked loop takes snapshots of it. */
function freeVariables(statements: Block): Variable[] {
  const [named, bound] = [new Set<Variable>(), new Set<Variable>()];
  walk(statements, (node) => {
    if ("binder" in node) bound.add(node.binder.variable);
    if (node.kind === "variable") named.add(node.variable).add(rootVariable(node) as Variable);
  });
  return [...named].filter((variable) => !bound.has(variable));
}
