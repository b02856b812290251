// A waiting store's value doubles the states of each cache, though mostly nothing reads it until the
// store is done. So it is forgotten between steps, and a step that reads it finds any value there.
// That only adds runs.

import * as build from "../../core/expressions.js";
import type { Expression, Model, Rule, Statement, Variable } from "../../core/model.js";
import * as act from "../../core/statements.js";
import type { SimpleType } from "../../core/types.js";
import { binderOperands, modelCode, walkThroughCalls, type Node } from "../../core/walk.js";
import { boundVariable } from "../nodes.js";
import type { Prepared, Role } from "./prepared.js";

const FIELD = "value";

/** The indices at which some code uses the values of `cores`. One that is unknown is left undefined. */
function usesIn(code: readonly Node[], cores: Variable): Set<Variable | undefined> {
  const uses = new Set<Variable | undefined>();
  const explained = new Map<Node, number>();
  const isCores = (node: Node): boolean => node.kind === "variable" && node.variable === cores;
  const note = (node: Node, amount: number): void =>
    void explained.set(node, (explained.get(node) ?? 0) + amount);
  walkThroughCalls(code, (node) => {
    if (isCores(node)) note(node, -1);
    const isBlanking = node.kind === "assign" && node.value.kind === "undefined";
    const record = node.kind === "field" ? node.record : isBlanking ? node.target : undefined;
    if (record?.kind !== "element" || !isCores(record.array)) return;
    note(record.array, 1);
    const isValue =
      node.kind === "field" &&
      record.type.kind === "record" &&
      record.type.fields[node.index].name === FIELD;
    if (isValue) uses.add(boundVariable(record.index));
  });
  if ([...explained.values()].some((count) => count !== 0)) uses.add(undefined);
  return uses;
}

/** The core whose value a rule uses: null for none, and undefined if that is not one fixed core. */
function coreOf({ binders, guard, body }: Rule, cores: Variable): Variable | null | undefined {
  const [core = null, ...more] = [...usesIn(body.statements, cores)].map((use) => use ?? cores);
  const isFixed = core === null || binders.some(({ variable }) => variable === core);
  const isInGuard = usesIn([...binders.flatMap(binderOperands), guard], cores).size > 0;
  return isFixed && more.length === 0 && !isInGuard ? core : undefined;
}

/** The model stays as it is unless each rule uses the value of at most one core, which it names. */
export function withLateValues(prepared: Prepared, name: string): Prepared {
  const { model } = prepared;
  // A ghost may have the same name, but comes earlier.
  const cores = model.variables.findLast((variable) => variable.name === name) as Variable;
  const elsewhere: Model = { ...model, rules: [] };
  const users = model.rules.map((rule) => coreOf(rule, cores));
  if (users.includes(undefined) || usesIn(modelCode(elsewhere), cores).size > 0) return prepared;
  const roles = new Map<Rule, Role>();
  const rules = model.rules.map((rule, at) => {
    const user = users[at];
    const copy = user ? guessing(rule, cores, user) : rule;
    const role = prepared.roles.get(rule);
    if (role) roles.set(copy, role);
    return copy;
  });
  return { ...prepared, model: { ...model, rules }, roles };
}

function guessing(rule: Rule, cores: Variable, core: Variable): Rule {
  const { span, binders, body } = rule;
  const record = build.element(span, build.read(span, cores), build.read(span, core));
  const place = build.field(span, record, FIELD);
  const replaceBy = (value: Expression): Statement => {
    const condition = build.not(span, build.isUndefined(span, place));
    return act.branch(span, [{ condition, body: [act.assign(span, place, value)] }]);
  };
  const guess = act.each(span, "stored", place.type);
  const statements = [
    replaceBy(build.read(span, guess.variable)),
    ...body.statements,
    replaceBy(build.literal(span, place.type as SimpleType, 0)),
  ];
  return { ...rule, binders: [...binders, guess], body: { ...body, statements } };
}
