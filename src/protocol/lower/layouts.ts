// A layout function is worked out once, in the start state, into a table that no row can change.
// Rows then only index the table, which tells no members apart. The search renames the table with
// the rest of a state, so two states merge just if a renaming that preserves every layout maps one
// to the other. Nothing is taken on trust: a layout with no symmetry merges nothing.

import { checkType } from "../../core/check.js";
import * as build from "../../core/expressions.js";
import type { Expression, Statement, Variable } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import { isSimple, typesWithin, type SimpleType, type Type } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import { valueOf } from "../chip/closure.js";
import { forEach } from "../chip/values.js";
import type { FunctionSyntax } from "../syntax/tree.js";
import { evaluate, INT } from "./calls.js";
import type { Context } from "./context.js";
import { lower } from "./expressions.js";

export interface Layout {
  readonly variable: Variable;
  /** Fills in the table. It may read the layouts that were made before this one. */
  readonly start: readonly Statement[];
}

export function tabulate(context: Context, syntax: FunctionSyntax): Layout {
  const { name } = syntax;
  const parameters = syntax.parameters.map(({ type }) => context.definitions.type(type));
  const result = context.definitions.type(syntax.result);
  const indices = parameters.map((type, at): SimpleType => {
    if (isSimple(type) && type !== INT) return type;
    const { span } = syntax.parameters[at].type;
    return reject(span, "a layout function takes ranges, enums and kinds of controller");
  });
  if (typesWithin(result).has(INT)) {
    reject(syntax.result.span, "a layout function is stored, so give it a range in place of 'int'");
  }
  const type = indices.reduceRight<Type>(
    (element, index) => checkType(name, { kind: "array", index, element }),
    result,
  );
  const variable: Variable = { role: "state", name: `${name.text}_layout`, span: name, type };
  const fill = (entry: Expression, args: Expression[]): Statement[] =>
    args.length === indices.length
      ? [assign(name, entry, evaluate(lower, context, { span: name, name, args }, syntax))]
      : forEach(name, indices[args.length], (value) =>
          fill(build.element(name, entry, value), [...args, value]),
        );
  return { variable, start: fill(valueOf(variable), []) };
}
