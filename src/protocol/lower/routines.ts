// Functions with statements. Each is declared before its body is lowered, so that it can call itself.

import { checkRoutine } from "../../core/check.js";
import { read } from "../../core/expressions.js";
import type { Parameter, Routine } from "../../core/model.js";
import type { Field, Type } from "../../core/types.js";
import type { BlockSyntax, FunctionSyntax } from "../syntax/tree.js";
import { withName, type Context } from "./context.js";
import type { Defaults } from "./defaults.js";
import { Frame } from "./frame.js";
import { lowerBlock } from "./statements.js";

export function declareRoutine(
  syntax: FunctionSyntax,
  fields: readonly Field[],
  result: Type,
): Routine {
  const { name } = syntax;
  const parameters = fields.map((field, at): Parameter => ({
    ...field,
    role: "value",
    span: syntax.parameters[at].name,
  }));
  return { name: name.text, span: name, parameters, result, body: { locals: [], statements: [] } };
}

export function defineRoutine(
  outer: Context,
  defaults: Defaults,
  syntax: FunctionSyntax,
  routine: Routine,
): Routine {
  const context = routine.parameters.reduce(
    (scope, each, at) => withName(scope, syntax.parameters[at].name, read(each.span, each)),
    outer,
  );
  const frame = new Frame(defaults, undefined, routine.result);
  routine.body = {
    statements: lowerBlock(context, frame, syntax.body as BlockSyntax),
    locals: frame.locals,
  };
  checkRoutine(routine);
  return routine;
}
