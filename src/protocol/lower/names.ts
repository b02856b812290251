// The values of names, and of `whole.name`.

import * as build from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import type { EnumType, SimpleType, Type } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import type { NameMeaning } from "../check/checked.js";
import { needsBlock } from "../check/scope.js";
import type { Access } from "../chip/access.js";
import { isQuiet, type Ghost } from "../chip/chip.js";
import type { Controller } from "../chip/controller.js";
import { elementIfNeeded } from "../chip/shape.js";
import { fieldOf, indexOf, isSet, makeSet, none } from "../chip/values.js";
import type { ControllerSpec } from "../spec/specification.js";
import type { Name } from "../syntax/tree.js";
import { meaningOf, type Context, type Operand } from "./context.js";

export function lowerName(context: Context, name: Name, hint?: Type): Operand {
  const value = valueOfName(context, name, hint);
  if (!value) throw new Error(`'${name.text}' has no value here`);
  return { ...value, span: name };
}

function valueOfName(context: Context, name: Name, hint?: Type): Operand | undefined {
  const { here, chip, definitions } = context;
  const meaning = meaningOf(context, name);
  const member = (type: Type): Operand =>
    build.literal(name, type as EnumType, (type as EnumType).members.indexOf(name.text));
  switch (meaning.kind) {
    case "local":
      return context.locals.get(name.text);
    case "builtIn":
      return builtIn(context, name, meaning, hint);
    case "variable":
      return here && variableOf(context, here.controller, here.self, name);
    case "state":
    case "group": {
      const owner = chip?.controllers.find((each) => each.name === meaning.controller);
      if (meaning.kind === "state") return owner?.state(name, name.text);
      const states = owner?.table.expand([name]) ?? [];
      return owner?.stateType && makeSet(name, owner.stateType, (it) => owner.isAmong(it, states));
    }
    case "messageKind":
      return hint && member(isSet(hint) ? indexOf(hint) : hint);
    case "ghost": {
      const { variable, register } = chip?.ghosts.get(name.text) as Ghost;
      const whole = build.read(name, variable);
      return register.isCommon ? whole : elementIfNeeded(whole, currentBlock(context, name));
    }
    case "constant":
      return definitions.constant(meaning.declaration);
    case "enumMember":
      return member(definitions.typeNamed(meaning.declaration.name));
    case "loneController":
      return build.literal(name, definitions.identityOf(meaning.controller), 0);
    case "type":
      return makeSet(name, definitions.typeNamed(name) as SimpleType, () =>
        build.truth(name, true),
      );
    case "function":
    case "builtInFunction":
    case "action":
      return undefined;
  }
}

/** Whether a block is needed can depend on the parameters, as it does for `tile(home)`. */
export const currentBlock = ({ block }: Context, span: Span): Expression =>
  block ?? reject(span, needsBlock(span));

const asAccess = (access: Access): Operand => ({ ...access.isWaiting, access });

function builtIn(
  context: Context,
  span: Span,
  { name }: NameMeaning & { kind: "builtIn" },
  hint?: Type,
): Operand | undefined {
  const { definitions, chip } = context;
  switch (name) {
    case "true":
    case "false":
      return build.truth(span, name === "true");
    case "none":
      return hint && none(span, hint);
    case "self":
      return context.here?.self;
    case "block":
      return context.block;
    case "msg":
      return context.message;
    case "access":
      return context.access && asAccess(context.access);
    case "home": {
      const home = definitions.spec.withRole("home") as ControllerSpec;
      return build.literal(span, definitions.identityOf(home.name.text), 0);
    }
    case "quiet":
      return chip && isQuiet(span, chip);
    case "latest":
      return chip?.cores.latestOf(span, currentBlock(context, span));
  }
}

/** `state` or a variable of a controller. */
function variableOf(
  context: Context,
  controller: Controller,
  self: Expression,
  name: Name,
  block?: Expression,
): Operand {
  const line = controller.isPerBlock(name.text)
    ? (block ?? currentBlock(context, name))
    : undefined;
  const isSlice =
    controller.table.controller.role === "home" && context.definitions.shape.hasSlices;
  if (isSlice && !context.observes && line !== context.here?.block) {
    reject(
      name,
      "another block's home is on another tile; to share one, set 'param ONE_HOME = true'",
    );
  }
  return controller.place(name, name.text, { self, block: line });
}

export const controllerWithId = ({ chip }: Context, type: Type): Controller | undefined =>
  chip?.controllers.find(({ id }) => id === type);

export function lowerField(context: Context, span: Span, whole: Operand, name: Name): Operand {
  if (whole.letter) return { ...messageField(whole, whole.letter, name), span };
  if (whole.access) return { ...accessField(whole.access, name), span };
  const { chip } = context;
  const controller = controllerWithId(context, whole.type);
  if (!controller) return fieldOf(span, whole, name.text, name);
  if (name.text === "access" && controller === chip?.cache) {
    return { ...asAccess(chip.cores.accessOf(span, whole, whole.line ?? context.block)), span };
  }
  return { ...variableOf(context, controller, whole, name, whole.line), span };
}

function accessField({ block, word, value, expected, fields }: Access, name: Name): Operand {
  const parts = new Map([...Object.entries({ block, word, value, expected }), ...fields]);
  return parts.get(name.text) as Expression;
}

function messageField(
  message: Expression,
  { queue, kind, target }: NonNullable<Operand["letter"]>,
  name: Name,
): Operand {
  const { text } = name;
  if (text === "from" || text === "to" || text === "block") {
    return queue.envelope(message, target)[text];
  }
  // A message's own field named `kind` hides the built-in one.
  const stored = kind === undefined ? undefined : queue.payloadOf(kind).get(text);
  return build.field(name, message, stored ?? text);
}
