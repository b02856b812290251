import { mostInstances } from "../core/check.js";
import type { Model, Property } from "../core/model.js";
import { test } from "./code/expressions.js";
import { eachInstance, nest } from "./code/instances.js";
import { functionContext, stoppable } from "./code/routines.js";
import type { KernelUnit } from "./unit.js";
import { i32, type Code, type Label } from "./wasm/code.js";
import { jumpIf, leave, seq, sequence, variable, when } from "./wasm/control.js";
import { at, byte } from "./wasm/memory.js";
import type { WasmFunction } from "./wasm/module.js";

/** The goals are the instances of the liveness properties, in order. This gives each one's property. */
export const goalsOf = (model: Model): Property[] =>
  model.properties
    .filter(({ kind }) => kind === "liveness")
    .flatMap((property) => new Array<Property>(mostInstances(property.binders)).fill(property));

/** Runs `judge` on the value of each instance. A fault sets `unit.stop`. */
function eachValue(
  unit: KernelUnit,
  property: Property,
  judge: (holds: Code, fault: Label) => Code,
): Code {
  const nests = nest([property], ({ condition }) => [condition]);
  return stoppable(functionContext(unit, nests[0].code), (context) =>
    eachInstance(context, nests, ({ condition }) => judge(test(context, condition), context.fault)),
  );
}

/** Whether the working state meets the assumptions. A fault sets `unit.stop`. */
export function compileAssumptions(unit: KernelUnit): Code {
  const assumptions = unit.model.properties.filter(({ kind }) => kind === "assumption");
  if (assumptions.length === 0) return i32(1);
  const refuse = leave(i32(0));
  const checks = assumptions.map((property) =>
    seq(
      eachValue(unit, property, (holds) => when(holds.isZero(), refuse)),
      when(unit.stop, refuse),
    ),
  );
  return unit.module
    .declare("assumptions", [], "i32")
    .define(() => seq(sequence(checks), i32(1)))
    .call();
}

/** Checks the working state, writes its goals at the given address, and gives an `Outcome`. */
export function compileChecks(unit: KernelUnit): WasmFunction {
  let goalsBefore = 0;
  const steps = unit.model.properties.map((property, position) => {
    const firstGoal = goalsBefore;
    if (property.kind === "liveness") goalsBefore += mostInstances(property.binders);
    return { position, firstGoal, check: compileCheck(unit, property, position) };
  });
  return unit.module.declare("check", ["i32"], "i32").define((goals) => {
    const calls = steps.map(({ position, firstGoal, check }) =>
      seq(check.call(goals.add(firstGoal)), when(unit.stop, leave(i32(position + 1)))),
    );
    return seq(sequence(calls), i32(0));
  });
}

function compileCheck(unit: KernelUnit, property: Property, position: number): WasmFunction {
  return unit.module.declare(property.name, ["i32"]).define((goals) => {
    switch (property.kind) {
      case "invariant":
        return eachValue(unit, property, (holds, fault) => jumpIf(holds.isZero(), fault));
      case "cover":
        return eachValue(unit, property, (holds) =>
          when(holds, byte(unit.hits.plus(position)).set(1)),
        );
      case "liveness":
        return variable(goals, (goal) =>
          eachValue(unit, property, (holds) => seq(byte(at(goal)).set(holds), goal.increase())),
        );
      case "assumption":
        return seq();
    }
  });
}
