// Calls of functions, of what is built in, and of types.

import * as build from "../../core/expressions.js";
import { MAX_INTEGER } from "../../core/limits.js";
import type { Expression } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import {
  partsOf,
  range,
  splitValue,
  type RecordType,
  type SymbolicType,
  type Type,
  type UnionPart,
} from "../../core/types.js";
import { InputError, reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import type { FunctionMeaning } from "../check/checked.js";
import type { Chip } from "../chip/chip.js";
import { computed } from "../chip/closure.js";
import type { Controller } from "../chip/controller.js";
import { contains, countOver, indexOf } from "../chip/values.js";
import { isFold, PRELUDE } from "../spec/prelude.js";
import type { ExpressionForm, ExpressionSyntax, Name } from "../syntax/tree.js";
import { meaningOf, withName, type Context, type Lower, type Operand } from "./context.js";
import { controllerWithId, currentBlock } from "./names.js";

export const INT = { ...range(-MAX_INTEGER, MAX_INTEGER), name: "int" };

/** As a value of `type`. An `int` keeps its own, narrower, range. */
export const fit = (value: Operand, type: Type): Operand =>
  type === INT ? value : build.convert(value, type);

/** The arguments of a call or a message, each fitted to its type. */
export const lowerArguments = (
  lower: Lower,
  context: Context,
  { args }: Pick<ExpressionForm<"call">, "args">,
  types: readonly Type[],
): Operand[] => args.map((arg, at) => fit(lower(context, arg, types[at]), types[at]));

export function lowerCall(lower: Lower, context: Context, call: ExpressionForm<"call">): Operand {
  const { name, span } = call;
  const meaning = meaningOf(context, name);
  if (meaning.kind === "function") {
    const apply = (): Operand => applyFunction(lower, context, call, meaning);
    return {
      ...(meaning.declaration.name.source === PRELUDE ? blaming(span, apply) : apply()),
      span,
    };
  }
  if (meaning.kind !== "builtInFunction") return lowerConversion(lower, context, call);
  const operand = lower(context, call.args[0]);
  switch (meaning.name) {
    case "tile":
      return tileOf(context, span, operand);
    case "count":
      return countOver(span, indexOf(operand.type), (value) => contains(operand, value));
    case "number":
      return context.numbering.numberOf(span, operand, partsOf(operand.type)[0]);
  }
}

function lowerConversion(lower: Lower, context: Context, call: ExpressionForm<"call">): Operand {
  const { span } = call;
  const type = context.definitions.typeNamed(call.name);
  if (type.kind === "record") return construct(lower, context, call, type);
  const operand = lower(context, call.args[0]);
  const isByNumber =
    operand.type.kind === "range" && (type.kind === "enum" || type.kind === "scalarset");
  return {
    ...(isByNumber ? context.numbering.memberAt(span, operand, type) : fit(operand, type)),
    span,
  };
}

/** The user cannot see the text of a built-in function, so its error is shown at the call. */
function blaming(call: Span, apply: () => Operand): Operand {
  try {
    return apply();
  } catch (error) {
    if (!(error instanceof InputError) || error.diagnostic.file !== PRELUDE.name) throw error;
    return reject(call, error.message);
  }
}

/** `c.f(x)` is the function of the controller `c`, as its rows would see it, but without `msg`. */
export function lowerMethod(
  lower: Lower,
  context: Context,
  call: ExpressionForm<"method">,
): Operand {
  const { name, span } = call;
  const { line, ...self } = lower(context, call.whole);
  const controller = controllerWithId(context, self.type) as Controller;
  const chip = context.chip as Chip;
  const callee = meaningOf(context, name) as FunctionMeaning;
  const types = callee.declaration.parameters.map(({ type }) => context.definitions.type(type));
  const args = lowerArguments(lower, context, call, types);
  const there: Context = {
    ...context,
    here: { controller, self, block: context.here?.block },
    block: line ?? context.block,
    message: undefined,
    access:
      controller === chip.cache
        ? chip.cores.accessOf(span, self, line ?? context.block)
        : undefined,
  };
  return { ...evaluate(lower, there, { span, name, args }, callee), span };
}

function applyFunction(
  lower: Lower,
  context: Context,
  call: ExpressionForm<"call">,
  callee: FunctionMeaning,
): Operand {
  const { definitions } = context;
  const { declaration: declared } = callee;
  if (isFold(declared, call)) {
    // Each operand is written out twice, so a balanced tree keeps the code from growing exponentially.
    const fold = (operands: readonly Operand[]): Operand => {
      if (operands.length === 1) return operands[0];
      const half = operands.length >> 1;
      const args = [operands.slice(0, half), operands.slice(half)].map(fold);
      return evaluate(lower, context, { ...call, args }, callee);
    };
    return fold(call.args.map((arg) => lower(context, arg, INT)));
  }
  const args = lowerArguments(
    lower,
    context,
    call,
    declared.parameters.map(({ type }) => definitions.type(type)),
  );
  if (!declared.isLayout) return evaluate(lower, context, { ...call, args }, callee);
  const table = build.read(call.span, definitions.layoutFor(callee));
  return args.reduce((whole, index) => build.element(call.span, whole, index), table);
}

/** What a function's body gives for these arguments. */
export function evaluate(
  lower: Lower,
  context: Context,
  { span, name, args }: { span: Span; name: Name; args: readonly Operand[] },
  callee: FunctionMeaning,
): Operand {
  const { definitions } = context;
  const { declaration: declared, isOwn, body: notes } = callee;
  if (Array.isArray(declared.body)) {
    return build.call(span, definitions.routineFor(callee, context.numbering), args);
  }
  // A function that is one expression is expanded, so it folds in constants and can see the state.
  definitions.countExpansion(name, context.depth);
  const own = isOwn ? {} : { here: undefined, message: undefined, access: undefined };
  const outer: Context = { ...context, ...own, notes, locals: new Map(), depth: context.depth + 1 };
  const inner = declared.parameters.reduce(
    (scope, { name }, at) => withName(scope, name, args[at]),
    outer,
  );
  const result = definitions.type(declared.result);
  return definitions.sharing.expand(
    declared,
    () => keyOf(inner),
    () => fit(lower(inner, declared.body as ExpressionSyntax, result), result),
  );
}

/** A function expands to the same code in two contexts that have the same key. */
function keyOf(context: Context): string {
  const { keys } = context.definitions.sharing;
  const { here, block, message, access, locals, chip, observes, notes, numbering } = context;
  const [differing] = context.distinct ?? [];
  const operands = [here?.self, here?.block, block, message, differing, ...locals.values()];
  return JSON.stringify([
    [here?.controller, access, chip, observes, notes, numbering].map((it) => keys.identity(it)),
    operands.map((it?: Operand) => it && [keys.of(it), it.line && keys.of(it.line)]),
  ]);
}

function construct(
  lower: Lower,
  context: Context,
  call: ExpressionForm<"call">,
  type: RecordType,
): Expression {
  const { span } = call;
  const args = lowerArguments(
    lower,
    context,
    call,
    type.fields.map((field) => field.type),
  );
  return computed(span, `make${call.name.text}`, type, args, (values, result) =>
    type.fields.map(({ name }, at) => assign(span, build.field(span, result, name), values[at])),
  );
}

/** A cache's tile is its number. The home's is `HOME` for the first block, and then the next ones. */
function tileOf(context: Context, span: Span, node: Expression): Expression {
  if (node.kind === "convert" && partsOf(node.operand.type).length === 1) {
    return tileOf(context, span, node.operand);
  }
  const { definitions } = context;
  const { numberOf } = context.numbering;
  const { shape, spec } = definitions;
  const home = spec.withRole("home");
  const tileOfPart = (part: UnionPart): Expression => {
    if (!home || part !== definitions.identityOf(home.name.text)) return numberOf(span, node, part);
    const [first, tiles] = ["HOME", "TILES"].map((name) =>
      build.integer(span, definitions.integer(name)),
    );
    const offset = shape.hasSlices
      ? numberOf(span, currentBlock(context, span), shape.address)
      : build.integer(span, 0);
    return build.arithmetic(span, "%", build.arithmetic(span, "+", first, offset), tiles);
  };
  if (node.kind === "literal") {
    return tileOfPart(splitValue(node.type as SymbolicType, node.value)[0]);
  }
  const [last, ...others] = partsOf(node.type).toReversed();
  return others.reduce(
    (rest, part) =>
      build.conditional(
        span,
        build.isMember(span, build.defined(node), part),
        tileOfPart(part),
        rest,
      ),
    tileOfPart(last),
  );
}
