// A layout function is worked out once, in the start state, into a table that no row can change.
// Rows then only index the table, which does not break symmetry. The search renames the table with
// the rest of a state, so two states merge only if a renaming that preserves every layout maps one
// to the other. Nothing is taken on trust: a layout with no symmetry merges nothing.

import { checkType } from "../../core/check.js";
import * as build from "../../core/expressions.js";
import type { Expression, Statement, Variable } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import type { SimpleType, Type } from "../../core/types.js";
import type { FunctionMeaning } from "../check/checked.js";
import { valueOf } from "../chip/closure.js";
import { forEach } from "../chip/values.js";
import { evaluate } from "./calls.js";
import type { Context } from "./context.js";
import { lower } from "./expressions.js";

export interface LayoutTable {
  readonly variable: Variable;
  /** Fills in the table. It may read the layouts that were made before this one. */
  readonly start: readonly Statement[];
}

export function tabulate(context: Context, callee: FunctionMeaning): LayoutTable {
  const { declaration: syntax } = callee;
  const { name } = syntax;
  const { definitions } = context;
  definitions.mistakes.meet(callee.body, syntax);
  const indices = syntax.parameters.map(({ type }) => definitions.type(type) as SimpleType);
  const result = definitions.type(syntax.result);
  const type = indices.reduceRight<Type>(
    (element, index) => checkType(name, { kind: "array", index, element }),
    result,
  );
  const variable: Variable = { role: "state", name: `${name.text}_layout`, span: name, type };
  const fill = (entry: Expression, args: Expression[]): Statement[] =>
    args.length === indices.length
      ? [assign(name, entry, evaluate(lower, context, { span: name, name, args }, callee))]
      : forEach(name, indices[args.length], (value) =>
          fill(build.element(name, entry, value), [...args, value]),
        );
  return { variable, start: fill(valueOf(variable), []) };
}
