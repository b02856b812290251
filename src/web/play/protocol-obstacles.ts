// Why a step of a protocol is not enabled. Whether it is, only the interpreter's firings say; the
// reason comes from testing the parts of its guard in turn.

import { literal } from "../../core/expressions.js";
import type { Cells } from "../../core/interpreter/cells.js";
import { Interpreter, type Arguments, type Firing } from "../../core/interpreter/interpreter.js";
import type { Expression } from "../../core/model.js";
import { describeValue, valueCount } from "../../core/types.js";
import { isTaken } from "../../protocol/lower/dispatch.js";
import type { Protocol } from "../../protocol/lower/protocol.js";
import type { Origin } from "../../protocol/lower/rules.js";
import { exceededBound } from "../../protocol/present/bounds.js";
import { conditionOf } from "../../protocol/present/cells.js";
import {
  labelOf,
  occasionOf,
  snapshotOf,
  type FiredEvent,
} from "../../protocol/present/exchange.js";
import { Letter, ordinal, type Snapshot } from "../../protocol/present/snapshot.js";
import { lettersTaken } from "../../protocol/present/taken.js";
import { ANY_STATE } from "../../protocol/spec/table.js";
import type { Blocked, Obstacle, Offer } from "./playable.js";
import { Probe } from "./probe.js";
import { triggersOf, type Trigger } from "./protocol-triggers.js";

export function offerOf(
  { chip }: Protocol,
  occasion: FiredEvent,
  firing: Pick<Firing, "args">,
): Offer {
  const { controller, self, letter, chosen } = occasion;
  const owner = describeValue(controller.id, self);
  const label = labelOf(chip, occasion, firing);
  if (!letter) return { owner, text: label };
  const choices = chosen.length > 0 ? label.slice(label.indexOf(" (")) : "";
  const text = `${letter.content} from ${letter.sender}${choices}`;
  return { owner, text, network: letter.queue.network.name.text };
}

const letterKey = (letter: Letter): string => `${letter} ${letter.ahead}`;

/** Steps that differ only in a value or a free choice are one step here. */
const keyOf = ({ controller, self, event, block, letter }: FiredEvent, args: Arguments): string =>
  letter
    ? letterKey(letter)
    : `${controller.name} ${self} ${event.name} ${block} ${ordinal(args.word)}`;

/** A test, and the obstacle that it shows. */
type Shortage = Obstacle & { readonly test: Expression };

export class ProtocolObstacles {
  private readonly interpreter: Interpreter;
  private triggers?: Trigger[];
  private readonly shortages = new Map<Trigger, Shortage[]>();

  constructor(private readonly protocol: Protocol) {
    this.interpreter = new Interpreter(protocol.model);
  }

  in(state: Cells, enabled: readonly Firing[]): Blocked[] {
    const { protocol } = this;
    const seen = new Set(enabled.flatMap((each) => this.keysOf(each)));
    const [probe, snapshot] = [new Probe(this.interpreter, state), snapshotOf(protocol, state)];
    const found: { offer: Offer; obstacle?: Obstacle; slot?: string }[] = [];
    for (const trigger of (this.triggers ??= triggersOf(protocol.top))) {
      for (const args of probe.instances(trigger.binders)) {
        if (trigger.arrives && !probe.holds(trigger.arrives)) continue;
        const occasion = occasionAt(trigger, args);
        if (seen.has(keyOf(occasion, args))) continue;
        seen.add(keyOf(occasion, args));
        const offer = offerOf(protocol, occasion, { args: args.word ? { word: args.word } : {} });
        const slot = trigger.queue?.bus && `${offer.network} ${args.slot.cells}`;
        found.push({ offer, slot, obstacle: this.obstacleOf(trigger, probe, snapshot, occasion) });
      }
    }
    const bound = exceededBound(protocol, state);
    if (bound) {
      const reason = `this state exceeds the bound "${bound.name}"`;
      return found.map(({ offer }) => ({ ...offer, reason, span: bound.span }));
    }
    return found.map(({ offer, obstacle, slot }) => {
      const other = found.find((each) => slot && each.slot === slot && each.obstacle);
      const onBus = other?.obstacle && {
        ...other.obstacle,
        reason: `at ${other.offer.owner}, ${other.obstacle.reason}`,
      };
      return { ...offer, ...(obstacle ?? onBus ?? { reason: "its row has to wait" }) };
    });
  }

  private keysOf(firing: Firing): string[] {
    const letters = lettersTaken(this.protocol.origins.get(firing.rule) as Origin, firing.args);
    return letters.length > 0
      ? letters.map(letterKey)
      : [keyOf(occasionOf(this.protocol, firing), firing.args)];
  }

  /** Gives nothing if this controller would take the step. */
  private obstacleOf(
    trigger: Trigger,
    probe: Probe,
    state: Snapshot,
    occasion: FiredEvent,
  ): Obstacle | undefined {
    const { letter } = occasion;
    if (letter && letter.ahead > 0) return behind(letter, state);
    const obstacle =
      trigger.needs.find(({ test }) => !probe.holds(test))?.explain(state, occasion) ??
      inRows(trigger, probe, state, occasion);
    if (obstacle) return obstacle;
    const { reason, span } = this.shortagesOf(trigger).find(({ test }) => probe.holds(test)) ?? {};
    return reason === undefined ? undefined : { reason, span };
  }

  private shortagesOf(trigger: Trigger): Shortage[] {
    const bounded = this.protocol.chip.queues.filter(({ depth }) => depth !== undefined);
    const shortages =
      this.shortages.get(trigger) ??
      bounded.flatMap((queue) => {
        const [{ name }, { id }] = [queue.network, queue.receiver];
        return Array.from({ length: valueCount(id) }, (_, to) => ({
          test: trigger.lacksRoom({ queue, to: literal(name, id, to) }),
          reason: `what it sends has no room in ${name.text} at ${describeValue(id, to)}`,
          span: name,
        }));
      });
    this.shortages.set(trigger, shortages);
    return shortages;
  }
}

function occasionAt({ controller, event, queue }: Trigger, args: Arguments): FiredEvent {
  const letter = queue && new Letter(queue, args.slot, queue.bus && ordinal(args.self));
  const [self, block] = letter
    ? [letter.receiver, letter.block]
    : [ordinal(args.self), ordinal(args.block)];
  return { controller, event, queue, letter, self, block, chosen: [] };
}

function behind(letter: Letter, state: Snapshot): Obstacle {
  const { queue } = letter;
  const head = state.letters(queue).find((each) => each.ahead === 0 && letter.sharesChannel(each));
  const other = head ? `${head.content} from ${head.sender}` : "another message";
  return { reason: `it is behind ${other}`, span: queue.network.name };
}

function inRows(
  { matches }: Trigger,
  probe: Probe,
  snapshot: Snapshot,
  { controller, event, self, block }: FiredEvent,
): Obstacle | undefined {
  const { table } = controller;
  const state = table.hasStatesOn(event) ? snapshot.stateOf(controller, self, block) : undefined;
  const cell = state ? `${state} on ${event.name}` : event.name;
  const taken = matches.find((match) => probe.holds(isTaken(match)))?.row;
  if (taken?.stalls) return { reason: `${state ?? "it"} stalls ${event.name}`, span: taken.span };
  if (taken) return undefined;
  const rows = table.cell(state ?? ANY_STATE, event).map(({ row }) => row);
  if (rows.length === 0) return { reason: `there is no row for ${cell}` };
  const conditions = rows.map((row) => `'${conditionOf(row)}'`).join(" or ");
  return { reason: `${cell} is taken only ${conditions}`, span: rows[0].span };
}
