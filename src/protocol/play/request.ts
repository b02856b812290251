// The names of a script, looked up on one chip.

import { describeValue, valueCount, type UnionPart } from "../../core/types.js";
import { blockName } from "../../result/exchange.js";
import { reject } from "../../source/diagnostic.js";
import type { Name, Span } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type { Controller } from "../chip/controller.js";
import type { Protocol } from "../lower/protocol.js";
import type { Event } from "../spec/table.js";
import type { AccessSyntax, ChoiceSyntax, DeliverySyntax } from "../syntax/tree.js";

/** An access, an eviction or an event that a script asks for. */
export interface Request {
  readonly span: Span;
  readonly controller: Controller;
  readonly self: number;
  readonly event: Event;
  readonly block: number;
  readonly word: number;
  /** Where it is missing, a store takes the value after the word's latest. */
  readonly value?: number;
  readonly choices: readonly ChoiceSyntax[];
  readonly late: readonly string[];
}

/** A message that a script lets arrive. The sender and the receiver are given by their names. */
export interface Delivery {
  readonly span: Span;
  readonly kind: string;
  readonly block?: number;
  readonly from?: string;
  readonly to?: string;
}

const membersOf = (type: UnionPart): string[] =>
  Array.from({ length: valueCount(type) }, (_, at) => describeValue(type, at));

/** Whether a script's word stands for a value: `L1_2` is also `2`, and `Address_1` also `b`. */
export function standsFor({ text }: Name, value: string): boolean {
  const [, kind, number] = /^(.*)_(\d+)$/.exec(value) ?? [];
  const isLetter = kind === "Address" && text === blockName(Number(number));
  return isLetter || text === number || text.toLowerCase() === value.toLowerCase();
}

function member(name: Name, type: UnionPart, what: string, parameter: string): number {
  const members = membersOf(type);
  const at = members.findIndex((each) => standsFor(name, each));
  if (at >= 0) return at;
  const spell = what === "block" ? blockName : String;
  const range =
    members.length === 1
      ? `the only one is ${spell(0)}`
      : `they are ${spell(0)} to ${spell(members.length - 1)}`;
  return reject(name, `there is no ${what} ${name.text}: ${range}; -D ${parameter}=N gives more`);
}

/** Case matters only where it tells two names apart. */
function lookUp(name: Name, known: readonly string[], problem: string): string {
  const { text } = name;
  const found = known.includes(text)
    ? text
    : known.find((each) => each.toLowerCase() === text.toLowerCase());
  const hint = didYouMean(text, known) || (known.length > 0 ? `; try ${known.join(", ")}` : "");
  return found ?? reject(name, `${problem} '${text}'${hint}`);
}

function actor(
  { chip }: Protocol,
  who: Name,
  rule = "an access starts with",
): Pick<Request, "controller" | "self"> {
  if (/^-?\d/.test(who.text)) {
    return { controller: chip.cache, self: member(who, chip.cache.id, "core", "TILES") };
  }
  const instances = new Map<string, Pick<Request, "controller" | "self">>();
  for (const controller of chip.controllers) {
    if (controller.table.controller.role === "home") instances.set("home", { controller, self: 0 });
    membersOf(controller.id).forEach((name, self) => instances.set(name, { controller, self }));
  }
  const problem = `${rule} a core's number or a controller, and there is none called`;
  if (who.text === "deliver" && !instances.has("Deliver") && !instances.has(who.text)) {
    reject(who, "no message is in flight after ';'; join 'deliver' to its access with '&'");
  }
  return instances.get(lookUp(who, [...instances.keys()], problem)) as Request;
}

export function resolveDelivery(protocol: Protocol, syntax: DeliverySyntax): Delivery {
  const { messages, shape } = protocol.chip;
  const kind = lookUp(syntax.message, [...messages.keys()], "there is no message");
  const [from, to] = [syntax.from, syntax.to].map((who) => {
    const named = who && actor(protocol, who, "'from' and 'to' take");
    return named && describeValue(named.controller.id, named.self);
  });
  const block = syntax.block && member(syntax.block, shape.address, "block", "BLOCKS");
  return { span: syntax.span, kind, block, from, to };
}

export function resolveAccess(protocol: Protocol, syntax: AccessSyntax): Request {
  const { chip, origins } = protocol;
  const { controller, self } = actor(protocol, syntax.who);
  const events = [...controller.table.events.values()].filter(({ kind }) => kind !== "message");
  const names = events.map(({ name }) => name);
  const problem = `${controller.name} has no access or event`;
  const event = events[names.indexOf(lookUp(syntax.event, names, problem))];
  if (syntax.block && event.isCommon) reject(syntax.block, `${event.name} concerns no block`);

  const binders = [...origins].flatMap(([rule, origin]) =>
    origin.event === event ? rule.binders.map(({ variable }) => variable.name) : [],
  );
  const part = (what: "word" | "value", parameter: string): number | undefined => {
    const [name, type] = [syntax[what], chip.shape[what]];
    if (name && valueCount(type) > 1 && binders.length > 0 && !binders.includes(what)) {
      reject(name, `${event.name} takes no ${what}`);
    }
    return name && member(name, type, what, parameter);
  };
  const messages = [...chip.messages.keys()];
  return {
    span: syntax.span,
    controller,
    self,
    event,
    block: syntax.block ? member(syntax.block, chip.shape.address, "block", "BLOCKS") : 0,
    word: part("word", "WORDS") ?? 0,
    value: part("value", "VALUES"),
    choices: syntax.choices,
    late: syntax.late.map((name) => lookUp(name, messages, "there is no message")),
  };
}
