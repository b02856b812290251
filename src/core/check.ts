// The checks that need more than one expression or statement in view.

import { figure, reject } from "../source/diagnostic.js";
import type { Span } from "../source/source.js";
import { effectsOf, routineEffects } from "./effects.js";
import { expectBoolean, mostBindings } from "./expressions.js";
import {
  MAX_CALL_CHAIN,
  MAX_CELLS,
  MAX_GOALS,
  MAX_INSTANCES,
  MAX_MULTISET_CAPACITY,
  MAX_PARAMETERS,
  MAX_TYPE_DEPTH,
} from "./limits.js";
import type { Binder, Expression, Model, Property, Routine, Rule } from "./model.js";
import { cellCount, componentsOf, perType, valueCount, type Type } from "./types.js";
import { binderOperands } from "./walk.js";

export function checkModel(model: Model): Model {
  if (model.starts.length === 0) {
    reject(model.span, "the model has no start state, so there is nothing to check");
  }
  checkStateSize(model);
  const items = [...model.starts, ...model.rules, ...model.properties];
  checkInstanceCount(items, "rules and properties", MAX_INSTANCES);
  const goals = model.properties.filter(({ kind }) => kind === "liveness" || kind === "response");
  checkInstanceCount(goals, "liveness properties", MAX_GOALS);
  for (const { binders, guard } of model.rules) checkTest(binders, guard, "a guard");
  for (const { reliable } of model.rules) if (reliable) checkTest([], reliable, "a guard");
  for (const { binders, guard, span } of model.starts) {
    checkTest(binders, guard, "an alias around a start state");
    refuseChoose(binders, span, "a start state");
  }
  for (const { binders, condition, trigger, kind, span } of model.properties) {
    checkTest(binders, condition, "a property");
    if (trigger) checkTest(binders, trigger, "a property");
    if (kind === "liveness" || kind === "response") {
      refuseChoose(binders, span, "a liveness property");
    }
  }
  return model;
}

const typeDepth: (type: Type) => number = perType(
  (type) => 1 + componentsOf(type).reduce((most, inner) => Math.max(most, typeDepth(inner)), 0),
);

/** Call this on each type as it is built, so that no later stage meets an absurd one. */
export function checkType<T extends Type>(span: Span, type: T): T {
  if (typeDepth(type) > MAX_TYPE_DEPTH) {
    reject(span, `this type is nested more than ${MAX_TYPE_DEPTH} levels deep`);
  }
  const size = Math.max(cellCount(type), type.kind === "array" ? valueCount(type.index) : 0);
  if (size > MAX_CELLS) reject(span, `this type ${holdsTooMuch(size)}`);
  if (type.kind === "multiset" && type.capacity > MAX_MULTISET_CAPACITY) {
    reject(span, `a multiset can hold ${figure(MAX_MULTISET_CAPACITY)} elements at most`);
  }
  return type;
}

const holdsTooMuch = (cells: number): string =>
  `holds ${figure(cells)} values, and the limit for a state is ${figure(MAX_CELLS)}`;

function checkStateSize(model: Model): void {
  let cells = 0;
  for (const { name, span, type } of model.variables) {
    cells += cellCount(type);
    if (cells > MAX_CELLS) reject(span, `with '${name}' the state ${holdsTooMuch(cells)}`);
  }
}

const chainLengths = new WeakMap<Routine, number>();

/** Call this on each routine once it has its body. */
export function checkRoutine(routine: Routine): void {
  if (routine.parameters.length > MAX_PARAMETERS) {
    reject(routine.span, `'${routine.name}' has over ${MAX_PARAMETERS} parameters`);
  }
  let longest = 0;
  for (const callee of routineEffects(routine).callees) {
    longest = Math.max(longest, chainLengths.get(callee) ?? 0);
  }
  if (longest >= MAX_CALL_CHAIN) {
    reject(routine.span, `'${routine.name}' starts a chain of over ${MAX_CALL_CHAIN} routines`);
  }
  chainLengths.set(routine, longest + 1);
}

export const mostInstances = (binders: readonly Binder[]): number =>
  binders.reduce((product, binder) => product * mostBindings(binder), 1);

export const instanceCount = (items: readonly (Rule | Property)[]): number =>
  items.reduce((sum, { binders }) => sum + mostInstances(binders), 0);

function checkInstanceCount(
  items: readonly (Rule | Property)[],
  what: string,
  limit: number,
): void {
  let total = 0;
  for (const { name, span, binders } of items) {
    total += mostInstances(binders);
    if (total > limit) {
      const counts = `${figure(total)} instances; the limit is ${figure(limit)}`;
      reject(span, `with "${name}" the ${what} have ${counts}`);
    }
  }
}

function checkTest(binders: readonly Binder[], condition: Expression, what: string): void {
  for (const part of [...binders.flatMap(binderOperands), expectBoolean(condition)]) {
    const { changed, assumes } = effectsOf([part]);
    const [variable] = changed;
    if (variable) {
      reject(part.span, `${what} must not change the state, as this may '${variable.name}'`);
    }
    if (assumes) reject(part.span, `${what} must not call a routine that has an assume statement`);
  }
}

function refuseChoose(binders: readonly Binder[], span: Span, what: string): void {
  if (binders.some(({ kind }) => kind === "choose")) {
    reject(span, `${what} cannot stand inside a choose`);
  }
}
