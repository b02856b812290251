// Who sends what to whom in a run. A state has no history, so messages are followed from step to
// step by their text, and of two that are alike the older arrives first.

import { placeOver, type Cells } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import { stateType } from "../../core/places.js";
import { describeValue, valueCount } from "../../core/types.js";
import { blockName } from "../../result/exchange.js";
import type { Exchange, Flight, LineState, Move } from "../../result/exchange.js";
import type { Chip } from "../chip/chip.js";
import type { Controller } from "../chip/controller.js";
import type { Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import type { Event } from "../spec/table.js";
import { entryId } from "./coverage.js";
import { ordinal, Snapshot, type Letter } from "./snapshot.js";
import { spellValue } from "./spelling.js";
import { lettersTaken, rowTaken } from "./taken.js";

export const snapshotOf = ({ chip, model }: Protocol, state: Cells): Snapshot =>
  new Snapshot(chip, placeOver(stateType(model), state));

/** Where a step happens, and the message that it is for. */
export interface FiredEvent extends Origin {
  readonly self: number;
  readonly block: number;
  readonly letter?: Letter;
  /** The arguments that are a free choice, as opposed to those that say where and on what. */
  readonly chosen: readonly string[];
}

const POSITIONAL = ["slot", "self", "block", "word", "value"];

export function occasionOf({ origins }: Protocol, { rule, args }: Firing): FiredEvent {
  const origin = origins.get(rule) as Origin;
  const letter = lettersTaken(origin, args).at(0);
  const chosen = Object.keys(args).filter(
    (name) => !POSITIONAL.includes(name) || origin.row?.choices.some((it) => it.name.text === name),
  );
  const self = letter ? letter.receiver : ordinal(args.self);
  const block = letter ? letter.block : ordinal(args.block);
  const { controller, event, queue, row } = origin;
  const occasion = { controller, event, queue, row, chosen, letter, self, block };
  return letter ? addressedBy(letter, occasion) : occasion;
}

function addressedBy(letter: Letter, occasion: FiredEvent): FiredEvent {
  const { queue, kind, receiver: self } = letter;
  const event = queue.receiver.table.events.get(kind) as Event;
  return { ...occasion, controller: queue.receiver, event, queue, letter, self };
}

/** A broadcast happens at each of its targets. `before` is the state before the step. */
function occasionsOf(protocol: Protocol, firing: Firing, before: Cells): FiredEvent[] {
  const [origin, first] = [protocol.origins.get(firing.rule), occasionOf(protocol, firing)];
  if (!origin?.listeners) return [first];
  return lettersTaken(origin, firing.args).map((letter) => ({
    ...addressedBy(letter, first),
    row: firing.faultInGuard ? undefined : rowTaken(protocol, firing, before, letter),
  }));
}

/** The messages of a state, split into those that were in flight already and the new ones. */
export function followLetters<Known extends { readonly text: string }>(
  protocol: Protocol,
  flying: readonly Known[],
  firing: Firing,
): { taken: Known[]; kept: Known[]; sent: Letter[] } {
  const origin = protocol.origins.get(firing.rule) as Origin;
  const taken = lettersTaken(origin, firing.args)
    .map(String)
    .flatMap((arriving) => flying.find(({ text }) => text === arriving) ?? []);
  const kept = flying.filter((each) => !taken.includes(each));
  // These fail with their message still in its network, where it must not be taken for a new one.
  if (firing.faultInGuard || !(origin.row || origin.listeners)) return { taken, kept, sent: [] };
  const unmatched = new Map<string, number>();
  for (const { text } of kept) unmatched.set(text, (unmatched.get(text) ?? 0) + 1);
  const isNew = (letter: Letter): boolean => {
    const text = letter.toString();
    const left = unmatched.get(text) ?? 0;
    unmatched.set(text, left - 1);
    return left <= 0;
  };
  const after = snapshotOf(protocol, firing.state);
  const sent = protocol.chip.queues.flatMap((queue) => after.letters(queue)).filter(isNew);
  return { taken, kept, sent };
}

/** The first firing of the run is its start state. */
export function exchangeOf(protocol: Protocol, run: readonly Firing[]): Exchange {
  const { chip } = protocol;
  const start = snapshotOf(protocol, run[0].state);
  const lanes = seats(chip).map(({ controller, self }) => ({
    name: describeValue(controller.id, self),
    controller: controller.name,
    isCache: controller === chip.cache,
    lines: linesOf(chip, start, controller, self),
  }));
  const laneOf = (instance: string): number => lanes.findIndex(({ name }) => name === instance);
  const flights: Flight[] = [];
  let flying: { text: string; at: number }[] = [];
  const moves = run.slice(1).map((firing, previous): Move => {
    const before = run[previous].state;
    const { taken, kept, sent } = followLetters(protocol, flying, firing);
    for (const { at } of taken) flights[at] = { ...flights[at], received: previous + 1 };
    flying = kept;
    for (const letter of sent) {
      flying.push({ text: letter.toString(), at: flights.length });
      const [from, to] = [letter.sender, letter.addressee].map(laneOf);
      flights.push({ ...describeLetter(chip, letter), from, to, sent: previous + 1 });
    }
    const [first, ...others] = occasionsOf(protocol, firing, before).map((occasion) => ({
      lane: laneOf(describeValue(occasion.controller.id, occasion.self)),
      ...describeMove(protocol, occasion, before, firing),
    }));
    return others.length > 0 ? { ...first, others } : first;
  });
  return { lanes, moves, flights };
}

/** The caches stand on both sides of the other controllers, which keeps most arrows short. */
function seats({ controllers, cache }: Chip): { controller: Controller; self: number }[] {
  const all = (controller: Controller): { controller: Controller; self: number }[] =>
    Array.from({ length: valueCount(controller.id) }, (_, self) => ({ controller, self }));
  const caches = all(cache);
  const others = controllers.filter((each) => each !== cache).flatMap(all);
  return caches.toSpliced(Math.ceil(caches.length / 2), 0, ...others);
}

export function linesOf(
  { shape }: Chip,
  snapshot: Snapshot,
  controller: Controller,
  self: number,
): LineState[] {
  if (!controller.stateType) return [];
  const length = controller.isPerBlock("state") ? valueCount(shape.address) : 1;
  return Array.from({ length }, (_, block) => {
    const state = snapshot.stateOf(controller, self, block) as string;
    const permission = controller.table.controller.states.get(state)?.permission ?? "none";
    return { state, permission };
  });
}

const forBlock = ({ shape }: Chip, name: string, isCommon: boolean, block: number): string =>
  isCommon || valueCount(shape.address) === 1 ? name : `${name} ${blockName(block)}`;

function describeLetter(chip: Chip, letter: Letter): Omit<Flight, "from" | "to" | "sent"> {
  const { kind, content, block, queue } = letter;
  const label = forBlock(chip, kind, chip.messages.get(kind)?.syntax.isCommon ?? true, block);
  const caption = label.replace(kind, () => kind + letter.fields.replaceAll("Value_", ""));
  return { kind, label, caption, content, network: queue.network.name.text };
}

function describeMove(
  protocol: Protocol,
  occasion: FiredEvent,
  earlier: Cells,
  firing: Firing,
): Omit<Move, "lane"> {
  const { chip } = protocol;
  const { controller, event, row, self, block } = occasion;
  const [before, after] = [earlier, firing.state].map((state) => snapshotOf(protocol, state));
  const isCache = controller === chip.cache;
  const waited = isCache ? before.waitingCount(self) + Number(event.kind === "access") : 0;
  return {
    event: event.name,
    label: labelOf(chip, occasion, firing),
    lines: linesOf(chip, after, controller, self),
    finishes: isCache && !firing.fault && after.waitingCount(self) < waited,
    ...(row && { entry: entryId(controller, before.stateOf(controller, self, block), event, row) }),
  };
}

export function labelOf(
  chip: Chip,
  { event, block, chosen }: FiredEvent,
  { args }: Pick<Firing, "args">,
): string {
  const has = (name: string): boolean => name in args && !chosen.includes(name);
  const word = has("word") ? `[${ordinal(args.word)}]` : "";
  const target =
    word || has("value")
      ? `${event.name} ${blockName(block)}${word}`
      : forBlock(chip, event.name, event.isCommon, block);
  const choices = chosen.map((name) => `${name} = ${spellValue(args[name])}`).join(", ");
  return `${target}${has("value") ? ` = ${ordinal(args.value)}` : ""}${choices && ` (${choices})`}`;
}
