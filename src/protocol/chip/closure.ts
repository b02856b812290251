// Generated functions, for values that take statements to compute. They read only their arguments.

import { call, read } from "../../core/expressions.js";
import { MAX_PARAMETERS } from "../../core/limits.js";
import type { Block, Expression, Parameter, Variable } from "../../core/model.js";
import { enclosingPlace, isPlace } from "../../core/places.js";
import { leave } from "../../core/statements.js";
import type { Type } from "../../core/types.js";
import { walk } from "../../core/walk.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";

const parameterFor = ({ span, type }: Expression, position: number): Parameter => ({
  role: "value",
  name: `given${position}`,
  span,
  type,
});

export const valueOf = (variable: Variable): Expression => read(variable.span, variable);

function callNew(
  name: string,
  result: Variable,
  passed: readonly [Expression, Parameter][],
  body: Block,
): Expression {
  const { span, type } = result;
  if (passed.length > MAX_PARAMETERS) {
    reject(span, `this is made of over ${MAX_PARAMETERS} values; split it up`);
  }
  const statements = [...body, leave(span, type, valueOf(result))];
  const parameters = passed.map(([, parameter]) => parameter);
  const routine = { name, span, parameters, result: type, body: { locals: [result], statements } };
  return call(
    span,
    routine,
    passed.map(([argument]) => argument),
  );
}

/** The call of a new function, whose body fills in `result` from the arguments. */
export function computed(
  span: Span,
  name: string,
  type: Type,
  args: readonly Expression[],
  fill: (parameters: Expression[], result: Expression) => Block,
): Expression {
  const result: Variable = { role: "local", name: "result", span, type };
  const passed = args.map((argument, at): [Expression, Parameter] => [
    argument,
    parameterFor(argument, at),
  ]);
  return callNew(
    name,
    result,
    passed,
    fill(
      passed.map(([, parameter]) => valueOf(parameter)),
      valueOf(result),
    ),
  );
}

/** As `computed`, but the arguments are whatever the body reads from outside itself. */
export function closedOver(
  span: Span,
  name: string,
  type: Type,
  fill: (result: Expression) => Block,
): Expression {
  const result: Variable = { role: "local", name: "result", span, type };
  const body = fill(valueOf(result));
  const inner = new Set<Variable>([result]);
  walk(body, (node) => "binder" in node && inner.add(node.binder.variable));

  const passed = new Map<Expression, Parameter>();
  const closed = replacePlaces(body, (place) => {
    if (!isFixedOutside(place, inner)) return undefined;
    if (!passed.has(place)) passed.set(place, parameterFor(place, passed.size));
    return valueOf(passed.get(place) as Parameter);
  });
  return callNew(name, result, [...passed], closed);
}

/** Marks a place that is never `none`, such as the addressee of a message. */
export const surelyDefined = (place: Expression): Expression & { isDefined: true } => ({
  ...place,
  isDefined: true,
});

export const isSurelyDefined = (value: Expression): boolean =>
  isPlace(value) &&
  ("isDefined" in value || (value.kind === "variable" && value.variable.role === "index"));

/** Whether a place can be read before the body runs, with no risk of failing where it would not. */
function isFixedOutside(place: Expression, inner: ReadonlySet<Variable>): boolean {
  if (place.kind === "variable") return !inner.has(place.variable);
  const index =
    place.kind === "element" ? place.index : place.kind === "slot" ? place.slot : undefined;
  const isSafe =
    !index || index.kind === "literal" || (isSurelyDefined(index) && isFixedOutside(index, inner));
  return isSafe && isFixedOutside(enclosingPlace(place) as Expression, inner);
}

/** The parts of a node that have an identity, or are only notes on it, and so are not copied. */
const SHARED_KEYS = ["type", "span", "variable", "routine", "part", "letter", "access", "line"];

/** Copies code, with the largest places for which `replace` has an answer replaced. */
function replacePlaces<T>(part: T, replace: (place: Expression) => Expression | undefined): T {
  if (Array.isArray(part)) return part.map((item: unknown) => replacePlaces(item, replace)) as T;
  if (typeof part !== "object" || part === null) return part;
  const expression = part as unknown as Expression;
  const replacement = "type" in part && isPlace(expression) ? replace(expression) : undefined;
  const copied = Object.entries(replacement ? {} : part).map(([key, value]) => [
    key,
    SHARED_KEYS.includes(key) ? value : replacePlaces(value, replace),
  ]);
  return (replacement ?? Object.fromEntries(copied)) as T;
}
