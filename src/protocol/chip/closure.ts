// Generated functions, for values that take statements to compute. They read only their arguments.

import { call, read } from "../../core/expressions.js";
import { MAX_PARAMETERS } from "../../core/limits.js";
import type { Block, Expression, ExpressionOf, Parameter, Variable } from "../../core/model.js";
import { enclosingPlace, isPlace } from "../../core/places.js";
import { leave } from "../../core/statements.js";
import type { Type } from "../../core/types.js";
import { walk } from "../../core/walk.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import { StructuralKeys } from "./structural-keys.js";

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
  others: readonly Variable[] = [],
): ExpressionOf<"call"> {
  const { span, type } = result;
  if (passed.length > MAX_PARAMETERS) {
    reject(span, `this is made of over ${MAX_PARAMETERS} values; split it up`);
  }
  const statements = [...body, leave(span, type, valueOf(result))];
  const parameters = passed.map(([, parameter]) => parameter);
  const locals = [result, ...others];
  const routine = { name, span, parameters, result: type, body: { locals, statements } };
  const args = passed.map(([argument]) => argument);
  return call(span, routine, args) as ExpressionOf<"call">;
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

/**
 * As `computed`, but the arguments are whatever the body reads from outside itself. `fill` may add to
 * `locals`.
 */
export function closedOver(
  span: Span,
  name: string,
  type: Type,
  fill: (result: Expression) => Block,
  locals: readonly Variable[] = [],
): ExpressionOf<"call"> {
  const result: Variable = { role: "local", name: "result", span, type };
  const body = fill(valueOf(result));
  const inner = new Set<Variable>([result, ...locals]);
  walk(body, (node) => "binder" in node && inner.add(node.binder.variable));

  const closeOver = (isPassed: (place: Expression) => boolean): ReturnType<typeof withParameters> =>
    withParameters(body, (place) => isPassed(place) && isFixedOutside(place, inner));
  const narrowly = closeOver(isPlace);
  const { passed, closed } =
    narrowly.passed.length <= MAX_PARAMETERS
      ? narrowly
      : closeOver(({ kind }) => kind === "variable" || kind === "slot");
  return callNew(name, result, passed, closed, locals);
}

/** As `closedOver`, but the body reads the state itself, which spares copying it. */
export function readingState(
  span: Span,
  name: string,
  result: Variable,
  body: Block,
  locals: readonly Variable[],
): Expression {
  const inner = new Set<Variable>([result, ...locals]);
  walk(body, (node) => "binder" in node && inner.add(node.binder.variable));
  const isBound = (place: Expression): boolean =>
    place.kind === "slot" || (place.kind === "variable" && place.variable.role !== "state");
  const { passed, closed } = withParameters(
    body,
    (place) => isBound(place) && isFixedOutside(place, inner),
  );
  return callNew(name, result, passed, closed, locals);
}

/** Replaces places by parameters. A place that occurs several times is passed once. */
function withParameters(
  body: Block,
  isPassed: (place: Expression) => boolean,
): { passed: [Expression, Parameter][]; closed: Block } {
  const keys = new StructuralKeys();
  const passed = new Map<number, [Expression, Parameter]>();
  const closed = replaceWithin(body, (place) => {
    if (!isPassed(place)) return undefined;
    const argument = passed.get(keys.of(place)) ?? [place, parameterFor(place, passed.size)];
    passed.set(keys.of(place), argument);
    return read(place.span, argument[1]);
  });
  return { passed: [...passed.values()], closed };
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

/** Copies code, with the largest expressions for which `replace` has an answer replaced. */
export function replaceWithin<T>(
  part: T,
  replace: (part: Expression) => Expression | undefined,
): T {
  if (Array.isArray(part)) return part.map((item: unknown) => replaceWithin(item, replace)) as T;
  if (typeof part !== "object" || part === null) return part;
  const replacement = "type" in part ? replace(part as unknown as Expression) : undefined;
  const copied = Object.entries(replacement ? {} : part).map(([key, value]) => [
    key,
    SHARED_KEYS.includes(key) ? value : replaceWithin(value, replace),
  ]);
  return (replacement ?? Object.fromEntries(copied)) as T;
}
