// The slots for one kind of message in one queue. A message to a cache is kept with its receiver,
// unless it is an ack, of which many may be on their way. Every other one is kept with its sender.

import * as build from "../../core/expressions.js";
import type { Expression, Statement, Variable } from "../../core/model.js";
import * as act from "../../core/statements.js";
import { BOOLEAN, range } from "../../core/types.js";
import type { Field, RecordType, ScalarsetType, SimpleType, Type } from "../../core/types.js";
import { AHEAD, type Queue } from "../../protocol/chip/queue.js";
import type { Span } from "../../source/source.js";
import { isInView, isPointer } from "../nodes.js";
import { refuse } from "../scope.js";

/** A message's fields, by their names in the queue's record. */
export type Letter = (name: string) => Expression;

/** The mailboxes that have more than one slot, by name. */
export type SlotCounts = ReadonlyMap<string, number>;

/** The tag of the check that a slot is free. Its detail is the mailbox's name. */
export const NO_SLOT = "[no slot]";

const KEEPER = "[keeper]";
const FULL = "[full]";
const MAX_AHEAD = 14;
const ENVELOPE = ["from", "to", "block"];

export interface MailboxOptions {
  readonly nodes: ScalarsetType;
  /** Its rows count it. */
  readonly isAck: boolean;
  readonly readsSender: boolean;
  readonly counts: SlotCounts;
  isCounter(type: Type): boolean;
}

/**
 * A ghost variable at the cache that a message names, such as the requester of a forward. It says
 * who keeps the message, and repeats its counters. No code reads it, but it makes views finer.
 */
interface Shadow {
  readonly of: string;
  readonly variable: Variable;
  readonly copies: readonly Field[];
}

export class Mailbox {
  readonly keeper: "from" | "to";
  readonly keeperType: SimpleType;
  readonly isAck: boolean;
  /** Whether its keeper is one cache and its receiver another. */
  readonly namesTwoCaches: boolean;
  readonly slots: readonly Variable[];
  private readonly name: string;
  private readonly record: RecordType;
  private readonly isOrdered: boolean;
  private readonly shadows: readonly Shadow[];
  /** The mailboxes whose messages keep their order with these. To leave one out only adds runs. */
  private peers: readonly Mailbox[] = [];

  constructor(
    readonly queue: Queue,
    readonly kind: string,
    { nodes, isAck, readsSender, counts, isCounter }: MailboxOptions,
  ) {
    const span = queue.network.name;
    const isToCache = queue.receiver.id === nodes;
    this.name = `${kind} to ${queue.receiver.name}`;
    this.isAck = isAck;
    this.keeper = isToCache && !isAck ? "to" : "from";
    this.keeperType = this.typeOf(this.keeper) as SimpleType;
    this.namesTwoCaches = isToCache && isAck;
    this.isOrdered = queue.network.isOrdered && !this.namesTwoCaches;
    const payload = [...queue.payloadOf(kind).values()];
    const isKept = (name: string): boolean =>
      name !== this.keeper &&
      (name !== "from" || readsSender || this.isOrdered) &&
      [...ENVELOPE, ...payload].includes(name);
    const fields = queue.record.fields.filter(({ name }) => isKept(name));
    const ahead = this.isOrdered ? [{ name: AHEAD, type: range(0, MAX_AHEAD) }] : [];
    this.record = { kind: "record", fields: [{ name: FULL, type: BOOLEAN }, ...ahead, ...fields] };
    const perNode = (name: string, index: SimpleType, element: Type): Variable => ({
      ...{ role: "state", name, span },
      type: { kind: "array", index, element },
    });
    this.slots = Array.from({ length: counts.get(this.name) ?? 1 }, (_, at) =>
      perNode(at > 0 ? `${this.name} ${at + 1}` : this.name, this.keeperType, this.record),
    );
    const copies = fields.filter(({ type }) => isCounter(type));
    const keeper = { name: KEEPER, type: this.keeperType };
    this.shadows = fields
      .filter(({ name, type }) => payload.includes(name) && isPointer(type, nodes))
      .map(({ name }) => ({
        ...{ of: name, copies },
        variable: perNode(`${name} of ${this.name}`, nodes, {
          kind: "record",
          fields: [keeper, ...copies],
        }),
      }));
  }

  get variables(): Variable[] {
    return [...this.slots, ...this.shadows.map(({ variable }) => variable)];
  }

  meet(all: readonly Mailbox[]): void {
    this.peers = this.isOrdered ? all.filter(({ isOrdered }) => isOrdered) : [];
  }

  private typeOf(name: string): Type {
    return (this.queue.record.fields.find((field) => field.name === name) as Field).type;
  }

  private has(name: string): boolean {
    return this.record.fields.some((field) => field.name === name);
  }

  slotOf(at: number, keeper: Expression): Expression {
    return build.element(keeper.span, build.read(keeper.span, this.slots[at]), keeper);
  }

  isFull(slot: Expression): Expression {
    const { span } = slot;
    return build.not(span, build.isUndefined(span, build.field(span, slot, FULL)));
  }

  letterIn(slot: Expression, keeper: Expression): Letter {
    const { span } = slot;
    return (name) => {
      if (name === this.keeper) return keeper;
      return this.has(name) ? build.field(span, slot, name) : this.constantField(span, name);
    };
  }

  /** The one message that there can be between two caches, which must have no other field. */
  emptyLetter(span: Span, from: Expression, to: Expression): Letter {
    if (this.record.fields.some(({ name }) => name !== FULL && name !== "to")) {
      refuse(span, `${this.kind} is counted as an ack between caches, but carries something`);
    }
    return (name) => (name === "from" ? from : name === "to" ? to : this.constantField(span, name));
  }

  private constantField(span: Span, name: string): Expression {
    if (name === AHEAD) return build.integer(span, 0);
    const type = this.typeOf(name);
    if (name === "kind" && type.kind === "enum") {
      return build.literal(span, type, type.members.indexOf(this.kind));
    }
    if (name === "from") refuse(span, `the sender of ${this.kind} is read outside its rows`);
    // The field belongs to another kind of message.
    return build.undefinedValue(span, type);
  }

  /** Shadows are left out within a broadcast, whose turns would all write the same one. */
  put(span: Span, fields: ReadonlyMap<string, Expression>, isBroadcast: boolean): Statement[] {
    const given = (name: string): Expression =>
      fields.get(name) ?? build.undefinedValue(span, this.typeOf(name));
    const fill = (place: Expression, wanted: readonly Field[]): Statement[] =>
      wanted
        .filter(({ name }) => fields.has(name))
        .map(({ name }) => act.assign(span, build.field(span, place, name), given(name)));
    const store = (keeper: Expression): Statement[] => {
      const branches = this.slots.map((_, at) => {
        const slot = this.slotOf(at, keeper);
        const body = [
          ...fill(slot, this.record.fields),
          ...this.queueUp(slot, keeper),
          act.assign(span, build.field(span, slot, FULL), build.truth(span, true)),
        ];
        return { condition: build.not(span, this.isFull(slot)), body };
      });
      const what = `one cache keeps more than ${this.slots.length} of ${this.name}`;
      const overflow = act.check(span, build.truth(span, false), "error", what);
      const tag = { property: NO_SLOT, detail: this.name };
      return [act.branch(span, branches, [act.tagged(overflow, tag)])];
    };
    const keeper = given(this.keeper);
    const shadowing = (isBroadcast ? [] : this.shadows).flatMap((shadow) =>
      this.atShadow(shadow, given(shadow.of), (place) => [
        act.assign(span, build.field(span, place, KEEPER), keeper),
        ...fill(place, shadow.copies),
      ]),
    );
    return [
      ...(isInView(keeper) ? store(keeper) : at(keeper, this.keeperType, store)),
      ...shadowing,
    ];
  }

  /** Empties a slot, whose contents are now in `taken`. The later slots move up. */
  take(position: number, keeper: Expression, taken: Expression): Statement[] {
    const { span } = taken;
    const blank = (place: Expression): Statement =>
      act.assign(span, place, build.undefinedValue(span, place.type));
    const slots = this.slots.map((_, at) => this.slotOf(at, keeper)).slice(position);
    return [
      ...slots.map((slot, at) =>
        slots[at + 1] ? act.assign(span, slot, slots[at + 1]) : blank(slot),
      ),
      ...this.inChannel(taken, keeper, (other) => addAhead(other, -1)),
      ...this.shadows.flatMap((shadow) =>
        this.atShadow(shadow, build.field(span, taken, shadow.of), (place) => [blank(place)]),
      ),
    ];
  }

  private queueUp(slot: Expression, keeper: Expression): Statement[] {
    if (!this.isOrdered) return [];
    const { span } = slot;
    return [
      act.assign(span, build.field(span, slot, AHEAD), build.integer(span, 0)),
      ...this.inChannel(slot, keeper, () => addAhead(slot, 1)),
    ];
  }

  /** Runs a statement for each message that is in flight in the same channel as this one. */
  private inChannel(
    message: Expression,
    keeper: Expression,
    action: (other: Expression) => Statement,
  ): Statement[] {
    const { span } = message;
    const others = this.peers.flatMap((peer) => peer.slots.map((_, at) => peer.slotOf(at, keeper)));
    return others.map((other) => {
      const same = ENVELOPE.filter((name) => this.has(name)).map((name) =>
        build.equal(span, build.field(span, other, name), build.field(span, message, name)),
      );
      const condition = build.logic(span, "and", [this.isFull(other), ...same]);
      return act.branch(span, [{ condition, body: [action(other)] }]);
    });
  }

  private atShadow(
    { variable }: Shadow,
    pointer: Expression,
    body: (place: Expression) => Statement[],
  ): Statement[] {
    const { span } = pointer;
    const index = (variable.type as Type & { kind: "array" }).index;
    return at(pointer, index, (node) =>
      body(build.element(span, build.read(span, variable), node)),
    );
  }
}

/** Code that works on the cells of the node that a pointer names, as one turn of a loop. */
function at(
  pointer: Expression,
  type: SimpleType,
  body: (node: Expression) => Statement[],
): Statement[] {
  const { span } = pointer;
  const binder = act.each(span, "each", type);
  const node = build.read(span, binder.variable);
  const turn = act.branch(span, [
    { condition: build.equal(span, node, pointer), body: body(node) },
  ]);
  return [act.bind(span, binder, [turn])];
}

function addAhead(message: Expression, amount: number): Statement {
  const { span } = message;
  const ahead = build.field(span, message, AHEAD);
  return act.assign(span, ahead, build.arithmetic(span, "+", ahead, build.integer(span, amount)));
}
