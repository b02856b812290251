// What a name means, and what `whole.name` selects.

import * as build from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import { partsOf, type Type } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import { quote, type Span } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import { isQuiet, type Chip } from "../chip/chip.js";
import type { Controller } from "../chip/controller.js";
import type { Access } from "../chip/access.js";
import { elementIfNeeded } from "../chip/shape.js";
import { fieldOf, indexOf, isSet, makeSet, none } from "../chip/values.js";
import type { Name } from "../syntax/tree.js";
import { BUILT_IN, type Context, type Operand } from "./context.js";

export function lowerName(context: Context, name: Name, hint?: Type): Operand {
  const { here, locals, definitions } = context;
  const value =
    locals.get(name.text) ??
    builtIn(context, name, hint) ??
    (here && memberOf(context, here.controller, here.self, name, context.block)) ??
    hinted(context, name, hint) ??
    (here && stateOrGroup(here.controller, name)) ??
    ghost(context, name) ??
    definitions.value(name);
  if (value) return { ...value, span: name };
  const own = here
    ? [...here.controller.registers.keys(), ...here.controller.table.states, "state"]
    : [];
  const members = hint?.kind === "enum" ? hint.members : [];
  const { constants, ghosts, controllers } = definitions.spec;
  const known = [
    ...locals.keys(),
    ...own,
    ...members,
    ...constants.keys(),
    ...ghosts.keys(),
    ...controllers.keys(),
    ...BUILT_IN,
  ];
  reject(name, `'${name.text}' means nothing here${didYouMean(name.text, known)}`);
}

export const currentBlock = ({ block }: Context, span: Span): Expression =>
  block ??
  reject(
    span,
    `'${quote(span)}' needs a block, and there is none here; name one, as in 'for block: Address { ... }'`,
  );

export function observed({ chip, observes }: Context, span: Span): Chip {
  if (chip && observes) return chip;
  reject(
    span,
    `only a property, an assertion or a ghost can read '${quote(span)}': a controller sees just itself and its message`,
  );
}

const asAccess = (access: Access): Operand => ({ ...access.isWaiting, access });

function builtIn(context: Context, name: Name, hint?: Type): Operand | undefined {
  const { definitions } = context;
  const missing = (where: string): never => reject(name, `there is no '${name.text}' ${where}`);
  switch (name.text) {
    case "true":
    case "false":
      return build.truth(name, name.text === "true");
    case "none":
      return hint ? none(name, hint) : reject(name, "the type of this 'none' is not clear");
    case "self":
      return context.here
        ? { ...context.here.self, isSelf: true }
        : missing("outside a controller");
    case "block":
      return currentBlock(context, name);
    case "msg":
      return context.message ?? missing("outside a row on a message");
    case "access":
      return context.access ? asAccess(context.access) : missing("outside the cache's rows");
    case "home": {
      const home = definitions.spec.withRole("home") ?? missing("in this protocol");
      return build.literal(name, definitions.identityOf(home.name.text), 0);
    }
    case "quiet":
      return isQuiet(name, observed(context, name));
    case "latest":
      return observed(context, name).cores.latestOf(name, currentBlock(context, name));
    case "memory":
      return missing("outside a variable's initial value");
    default:
      return undefined;
  }
}

/** `state` or a variable of a controller. */
function memberOf(
  context: Context,
  controller: Controller,
  self: Expression,
  name: Name,
  block?: Expression,
): Operand | undefined {
  const exists = name.text === "state" ? controller.stateType : controller.registers.has(name.text);
  if (!exists) return undefined;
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
  return {
    ...controller.place(name, name.text, { self, block: line }),
    isWritable: !context.observes,
  };
}

function hinted({ chip }: Context, name: Name, hint?: Type): Operand | undefined {
  const simple = hint && isSet(hint) ? indexOf(hint) : hint;
  const owner = simple && chip?.controllers.find(({ stateType }) => stateType === simple);
  if (owner) return stateOrGroup(owner, name);
  const position =
    simple?.kind === "enum" && simple.name === "Message" ? simple.members.indexOf(name.text) : -1;
  return simple?.kind === "enum" && position >= 0
    ? build.literal(name, simple, position)
    : undefined;
}

function stateOrGroup(controller: Controller, name: Name): Operand | undefined {
  const { table, stateType } = controller;
  if (table.states.includes(name.text)) return controller.state(name, name.text);
  if (!stateType || !table.isGroup(name.text)) return undefined;
  return makeSet(name, stateType, (state) => controller.isAmong(state, table.expand([name])));
}

function ghost(context: Context, name: Name): Operand | undefined {
  const found = context.chip?.ghosts.get(name.text);
  if (!found) return undefined;
  observed(context, name);
  const whole = build.read(name, found.variable);
  return {
    ...(found.register.isCommon ? whole : elementIfNeeded(whole, currentBlock(context, name))),
    isWritable: true,
  };
}

export const controllerWithId = ({ chip }: Context, type: Type): Controller | undefined =>
  chip?.controllers.find(({ id }) => id === type);

export function lowerField(context: Context, span: Span, whole: Operand, name: Name): Operand {
  if (whole.letter) return { ...messageField(context, whole, name), span };
  if (whole.access) return { ...accessField(whole.access, name), span };
  const controller = controllerWithId(context, whole.type);
  if (controller) return { ...controllerField(context, span, controller, whole, name), span };
  if (partsOf(whole.type).some((part) => controllerWithId(context, part))) {
    reject(
      span,
      `'${quote(whole.span)}' may be any kind of controller; say which, as in L1(${quote(whole.span)})`,
    );
  }
  return { ...fieldOf(span, whole, name.text, name), isWritable: whole.isWritable };
}

function accessField({ block, word, value, expected, fields }: Access, name: Name): Operand {
  const parts = new Map([...Object.entries({ block, word, value, expected }), ...fields]);
  const known = [...parts.keys()].join(", ");
  return parts.get(name.text) ?? reject(name, `an access has no '${name.text}'; it has ${known}`);
}

function controllerField(
  context: Context,
  span: Span,
  controller: Controller,
  whole: Operand,
  name: Name,
): Operand {
  const chip = whole.isSelf ? (context.chip as Chip) : observed(context, span);
  if (name.text === "access" && controller === chip.cache) {
    return asAccess(chip.cores.accessOf(span, whole));
  }
  const member = memberOf(context, controller, whole, name, whole.line);
  if (member) return member;
  const known = [...controller.registers.keys(), "state"];
  reject(name, `${controller.name} has no variable '${name.text}'${didYouMean(name.text, known)}`);
}

function messageField({ chip }: Context, message: Operand, name: Name): Operand {
  const { queue, kind } = message.letter as NonNullable<Operand["letter"]>;
  if (name.text === "kind") return build.field(name, message, "kind");
  if (name.text === "from" || name.text === "to") return queue.envelope(message)[name.text];
  const isCommon = kind !== undefined && chip?.messages.get(kind)?.syntax.isCommon;
  if (name.text === "block" && kind !== undefined && !isCommon) {
    return queue.envelope(message).block;
  }
  const payload = kind === undefined ? new Map<string, string>() : queue.payloadOf(kind);
  const stored = payload.get(name.text);
  if (stored) return build.field(name, message, stored);
  const known = [...payload.keys(), "from", "to", "kind"];
  const owner = kind ?? "a message of unknown kind";
  reject(
    name,
    `${owner} has no field '${name.text}'${didYouMean(name.text, known) || `; it has ${known.join(", ")}`}`,
  );
}
