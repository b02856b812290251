import { mostInstances } from "../core/check.js";
import { triggerOf } from "../core/fairness.js";
import type { Model, Property } from "../core/model.js";
import { stoppable } from "./code/context.js";
import { test } from "./code/expressions.js";
import { eachInstance, nest } from "./code/instances.js";
import { functionContext } from "./code/routines.js";
import type { KernelUnit } from "./unit.js";
import { i32, type Code, type Label } from "./wasm/code.js";
import { jumpIf, leave, seq, sequence, variable, when } from "./wasm/control.js";
import { at, byte, type Address } from "./wasm/memory.js";
import type { WasmFunction } from "./wasm/module.js";

/** The instances of the properties of one kind, in order. This gives each one's property. */
export const instancesOf = (model: Model, kind: Property["kind"]): Property[] =>
  model.properties
    .filter((property) => property.kind === kind)
    .flatMap((property) => new Array<Property>(mostInstances(property.binders)).fill(property));

/** Runs `judge` on the value of each instance. A fault sets `unit.stop`. */
function eachValue(
  unit: KernelUnit,
  property: Property,
  judge: (holds: Code, fault: Label) => Code,
): Code {
  const nests = nest([property], ({ condition }) => [condition]);
  return stoppable(functionContext(unit, nests[0].code), (context) =>
    eachInstance(context, nests, ([{ condition }]) =>
      judge(test(context, condition), context.fault),
    ),
  );
}

/** Whether the working state meets the assumptions. A fault sets `unit.stop`. */
export function compileAssumptions(unit: KernelUnit): Code {
  const assumptions = unit.model.properties.filter(({ kind }) => kind === "assumption");
  if (assumptions.length === 0) return i32(1);
  const refuse = leave(i32(0));
  // Under symmetry any instance may come first, so one that is false must not hide a fault in another.
  const check = (property: Property): Code =>
    variable(i32(1), (allHold) =>
      seq(
        eachValue(unit, property, (holds) =>
          when(holds.isZero(), unit.scalarsets.length > 0 ? allHold.set(0) : refuse),
        ),
        when(unit.stop.or(allHold.isZero()), refuse),
      ),
    );
  const checks = assumptions.map(check);
  return unit.module
    .declare("assumptions", [], "i32")
    .define(() => seq(sequence(checks), i32(1)))
    .call();
}

/** Both write the goals, which are the instances of `liveness`, at the address that they are given. */
export interface Checks {
  /** Checks the working state and gives an `Outcome`. */
  readonly all: WasmFunction;
  goalsOnly(goalsAt: Code): Code;
}

/** See `MemoryMap` for `responses`. */
export function compileChecks(unit: KernelUnit, responses: Address): Checks {
  const { model, module } = unit;
  const [goals, answers] = [instancesOf(model, "liveness"), instancesOf(model, "response")];
  const check = (property: Property, position: number, goalsAt: Code): Code => {
    switch (property.kind) {
      case "invariant":
        return eachValue(unit, property, (holds, fault) => jumpIf(holds.isZero(), fault));
      case "cover":
        return eachValue(unit, property, (holds) =>
          when(holds, byte(unit.hits.plus(position)).set(1)),
        );
      case "liveness":
        return writeValues(unit, property, goalsAt.add(goals.indexOf(property)));
      case "response": {
        const first = responses.plus(answers.indexOf(property));
        const triggers = writeValues(unit, triggerOf(property), first.plus(answers.length).pointer);
        return seq(writeValues(unit, property, first.pointer), when(unit.stop.isZero(), triggers));
      }
      case "assumption":
        return seq();
    }
  };
  const checks = model.properties.map((property, position) =>
    module.declare(property.name, ["i32"]).define((goalsAt) => check(property, position, goalsAt)),
  );
  const all = module.declare("check", ["i32"], "i32").define((goalsAt) => {
    const calls = checks.map((each, position) =>
      seq(each.call(goalsAt), when(unit.stop, leave(i32(position + 1)))),
    );
    return seq(sequence(calls), i32(0));
  });
  const ofGoals = checks.filter((_, position) => model.properties[position].kind === "liveness");
  return { all, goalsOnly: (goalsAt) => sequence(ofGoals.map((each) => each.call(goalsAt))) };
}

const writeValues = (unit: KernelUnit, property: Property, first: Code): Code =>
  variable(first, (next) =>
    eachValue(unit, property, (holds) => seq(byte(at(next)).set(holds), next.increase())),
  );
