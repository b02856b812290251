// Whether a goal can still be reached from a state is a question for the engine. This puts it as a
// model that starts there, and whose one invariant fails where the goal holds.

import * as build from "../core/expressions.js";
import { innerPlaces, type Place } from "../core/interpreter/cells.js";
import type { Arguments } from "../core/interpreter/interpreter.js";
import type { Expression, Model, Property, Rule, Statement, Variable } from "../core/model.js";
import { add, assign, assume } from "../core/statements.js";
import { isSimple, lowest, type SimpleType } from "../core/types.js";
import type { Span } from "../source/source.js";

/**
 * `args` choose the goal's instance. The model's last property is the invariant, and each of its
 * rules stands for the original at the same position.
 */
export function onwardModel(model: Model, state: Place, goal: Property, args: Arguments): Model {
  const { span } = goal;
  const isInstance = goal.binders.flatMap(({ kind, variable }, at) => {
    const isHidden = goal.binders.slice(at + 1).some((it) => it.variable.name === variable.name);
    return kind === "alias" || isHidden
      ? []
      : [build.equal(span, build.read(span, variable), literalOf(span, args[variable.name]))];
  });
  const condition = build.not(span, build.logic(span, "and", [...isInstance, goal.condition]));
  return {
    ...model,
    starts: [startAt(model, state)],
    rules: model.rules.map(onlyIfReliable),
    properties: [
      ...model.properties.filter(({ kind }) => kind === "assumption"),
      { ...goal, kind: "invariant", condition },
    ],
  };
}

function onlyIfReliable({ reliable, ...rule }: Rule): Rule {
  if (!reliable) return rule;
  const statements = [assume(rule.span, reliable), ...rule.body.statements];
  return { ...rule, body: { ...rule.body, statements } };
}

const literalOf = (span: Span, { type, cells, start }: Place): Expression =>
  build.literal(span, type as SimpleType, cells[start] as number);

export function startAt({ span, variables }: Model, state: Place): Rule {
  const locals: Variable[] = [];
  const fill = (target: Expression, value: Place): Statement[] => {
    const { type } = value;
    if (isSimple(type)) {
      const isDefined = value.cells[value.start] !== undefined;
      return isDefined ? [assign(span, target, literalOf(span, value))] : [];
    }
    return innerPlaces(value).flatMap((part, at) => {
      if (type.kind === "record") {
        return fill(build.field(span, target, type.fields[at].name), part);
      }
      if (type.kind === "array") {
        const index = build.literal(span, type.index, lowest(type.index) + at);
        return fill(build.element(span, target, index), part);
      }
      const local: Variable = { role: "local", name: "element", span, type: part.type };
      locals.push(local);
      const element = build.read(span, local);
      return [...fill(element, part), add(span, target, element)];
    });
  };
  const statements = innerPlaces(state).flatMap((value, at) =>
    fill(build.read(span, variables[at]), value),
  );
  const guard = build.truth(span, true);
  return { name: "start", span, binders: [], guard, body: { locals, statements }, priority: 0 };
}
