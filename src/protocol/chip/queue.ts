// The messages of one network on their way to one kind of controller, as a multiset. On an ordered
// network each message also counts those ahead of it in its channel, and only a count of 0 arrives.
// A bus keeps each broadcast once, with the set of its targets, so its queues share one multiset.

import { checkType } from "../../core/check.js";
import * as build from "../../core/expressions.js";
import type {
  Binder,
  Expression,
  Parameter,
  Routine,
  Statement,
  Variable,
} from "../../core/model.js";
import * as act from "../../core/statements.js";
import { BOOLEAN, range, sameShape, valueCount } from "../../core/types.js";
import type { EnumType, Field, RecordType, Type, UnionPart } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { MessageSyntax, NetworkSyntax } from "../syntax/tree.js";
import { surelyDefined, valueOf } from "./closure.js";
import type { Controller } from "./controller.js";
import { fieldIfNeeded, readIfNeeded, standardCheck, writeIfNeeded, type Shape } from "./shape.js";
import { all, contains, equal, include, none, not, setOf, some } from "./values.js";

/** The field that counts the messages which must arrive first. */
export const AHEAD = "[ahead]";

export interface MessageKind {
  readonly syntax: MessageSyntax;
  readonly fields: readonly Field[];
}

/** What all the queues of a chip share. */
export interface Fabric {
  readonly shape: Shape;
  readonly kinds: EnumType;
  readonly home?: UnionPart;
}

export interface Envelope {
  readonly from: Expression;
  readonly to: Expression;
  readonly block?: Expression;
}

export interface QueueSize {
  /** The most messages in flight. To send another is a failure. */
  readonly capacity: number;
  /** The most messages in one channel, or at one receiver. The sender of another waits. */
  readonly depth?: number;
}

/** All that a bus joins and carries. */
export interface Bus {
  readonly receivers: readonly Controller[];
  readonly messages: readonly MessageKind[];
  /** The queues that have been built for it. */
  readonly queues: Queue[];
}

/** The field of a broadcast that holds its targets among one kind of controller. */
export const targetsField = ({ name }: Controller): string => `[to ${name}]`;

export class Queue {
  readonly variable: Variable;
  readonly record: RecordType;
  readonly messageNames: readonly string[];
  readonly depth?: number;
  private readonly capacity: number;
  /** For each kind of message, the record's field for each of its own. */
  private readonly payloads = new Map<string, Map<string, string>>();
  private readonly sendRoutine: Routine;
  private readonly advanceRoutine?: Routine;

  constructor(
    readonly network: NetworkSyntax,
    readonly receiver: Controller,
    messages: readonly MessageKind[],
    { capacity, depth }: QueueSize,
    private readonly fabric: Fabric,
    readonly bus?: Bus,
  ) {
    [this.capacity, this.depth] = [capacity, depth];
    this.messageNames = messages.map(({ syntax }) => syntax.name.text);
    const name = bus ? `${network.name.text}_bus` : `${network.name.text}_to_${receiver.name}`;
    const targets = bus?.receivers.map((it) => ({ name: targetsField(it), type: setOf(it.id) }));
    const fields = [
      { name: "kind", type: fabric.kinds },
      { name: "from", type: fabric.shape.node },
      ...(targets ?? fieldIfNeeded("to", receiver.id)),
      ...fieldIfNeeded("block", fabric.shape.address),
      ...(network.isOrdered ? [{ name: AHEAD, type: range(0, (depth ?? capacity) - 1) }] : []),
      ...this.sharePayloads(bus?.messages ?? messages),
    ];
    const twin = bus?.queues.at(0);
    this.record = twin?.record ?? { kind: "record", name: `${name}_message`, fields };
    const type = checkType<Type>(network.name, {
      kind: "multiset",
      capacity,
      element: this.record,
    });
    this.variable = twin?.variable ?? { role: "state", name, span: network.name, type };
    this.sendRoutine = twin?.sendRoutine ?? this.buildSend(network.name);
    this.advanceRoutine = network.isOrdered ? this.buildAdvance(network.name) : undefined;
    bus?.queues.push(this);
  }

  /** Fields of the same name and type take the same bits in every kind of message. */
  private sharePayloads(messages: readonly MessageKind[]): Field[] {
    const shared: (Field & { written: string })[] = [];
    for (const { syntax, fields } of messages) {
      const stored = fields.map(({ name, type }): [string, string] => {
        const namesakes = shared.filter(({ written }) => written === name);
        const field = namesakes.find((each) => sameShape(each.type, type)) ?? {
          name: name + "'".repeat(namesakes.length + Number(name === "kind")),
          type,
          written: name,
        };
        if (!shared.includes(field)) shared.push(field);
        return [name, field.name];
      });
      this.payloads.set(syntax.name.text, new Map(stored));
    }
    return shared;
  }

  /** The record's field for each field of a kind of message. */
  payloadOf(kind: string): ReadonlyMap<string, string> {
    return this.payloads.get(kind) as Map<string, string>;
  }

  /** Binds each message in flight in turn. */
  each(span: Span): { binder: Binder; message: Expression } {
    const queue = build.read(span, this.variable);
    const binder = act.choose(span, "slot", queue);
    return { binder, message: build.element(span, queue, valueOf(binder.variable)) };
  }

  count(
    span: Span,
    test: (message: Expression) => Expression = () => build.truth(span, true),
  ): Expression {
    const { binder, message } = this.each(span);
    return build.quantified(span, "count", binder, test(message));
  }

  any(span: Span, test?: (message: Expression) => Expression): Expression {
    return build.order(span, ">", this.count(span, test), build.integer(span, 0));
  }

  is(message: Expression, kind: string): Expression {
    return equal(
      build.defined(build.field(message.span, message, "kind")),
      this.kindValue(message.span, kind),
    );
  }

  /** A broadcast has no one addressee, so `target` says which is meant. */
  envelope(message: Expression, target?: Expression): Required<Envelope> {
    const { id } = this.receiver;
    return {
      from: surelyDefined(build.field(message.span, message, "from")),
      to: target ?? (this.bus ? none(message.span, id) : readIfNeeded(message, "to", id)),
      block: readIfNeeded(message, "block", this.fabric.shape.address),
    };
  }

  /** Whether a broadcast goes to this receiver. */
  reaches(message: Expression, target: Expression): Expression {
    return contains(build.field(message.span, message, targetsField(this.receiver)), target);
  }

  addTarget(span: Span, message: Expression, target: Expression): Statement {
    return include(span, build.field(span, message, targetsField(this.receiver)), target);
  }

  /** Whether no message has to arrive before this one. */
  isFirst(message: Expression): Expression {
    const { span } = message;
    return this.network.isOrdered
      ? equal(build.field(span, message, AHEAD), build.integer(span, 0))
      : build.truth(span, true);
  }

  /** Fills in `outgoing`, which is a local of the record's type. A broadcast has no targets yet. */
  write(
    span: Span,
    outgoing: Expression,
    kind: string,
    { from, to, block }: Omit<Envelope, "to"> & Partial<Envelope>,
    args: readonly Expression[],
  ): Statement[] {
    const set = (name: string, value: Expression): Statement =>
      act.assign(span, build.field(span, outgoing, name), value);
    return [
      act.assign(span, outgoing, none(span, this.record)),
      set("kind", this.kindValue(span, kind)),
      set("from", from),
      ...(to ? writeIfNeeded(span, outgoing, "to", build.convert(to, this.receiver.id)) : []),
      ...(block ? writeIfNeeded(span, outgoing, "block", build.defined(block)) : []),
      ...[...this.payloadOf(kind).values()].map((name, at) => set(name, args[at])),
    ];
  }

  send(span: Span, outgoing: Expression): Statement {
    return act.invoke(span, this.sendRoutine, [outgoing]);
  }

  /** Moves the message in `slot` to the local `incoming`. It frees its place before any is sent. */
  take(
    span: Span,
    slot: Variable,
    incoming: Expression,
    declare: (name: string, type: Type) => Expression,
  ): Statement[] {
    const queue = build.read(span, this.variable);
    const taken = [
      act.assign(span, incoming, build.element(span, queue, valueOf(slot))),
      act.remove(span, queue, valueOf(slot)),
    ];
    const advance = this.advanceRoutine;
    if (!advance) return taken;
    // Counting is the one loop over a multiset that Murphi has, so the export can say this too.
    const moved = this.count(span, (other) => build.call(span, advance, [other, incoming]));
    return [...taken, act.assign(span, declare("moved", moved.type), moved)];
  }

  private kindValue(span: Span, kind: string): Expression {
    return build.literal(span, this.fabric.kinds, this.fabric.kinds.members.indexOf(kind));
  }

  /** Each slice of the home is on another tile, and so has ordered channels of its own. */
  private shareChannel(a: Expression, b: Expression): Expression {
    const { home, shape } = this.fabric;
    const same = (name: string): Expression =>
      equal(build.field(a.span, a, name), build.field(a.span, b, name));
    const toSame = valueCount(this.receiver.id) > 1 ? [same("to")] : [];
    if (this.network.discipline !== "ordered") return all(a.span, ...toSame);
    const tests = [same("from"), ...toSame];
    if (home && shape.hasSlices) {
      const isFromHome = build.isMember(a.span, this.envelope(a).from, home);
      tests.push(
        this.receiver.id === home ? same("block") : some(a.span, not(isFromHome), same("block")),
      );
    }
    return all(a.span, ...tests);
  }

  /** The parts of an envelope that pick its channel. They follow `shareChannel`. */
  channelParts(sender: Type): (keyof Envelope)[] {
    if (this.network.discipline !== "ordered") return ["to"];
    const { home, shape } = this.fabric;
    const isSliced = shape.hasSlices && (sender === home || this.receiver.id === home);
    return isSliced ? ["from", "to", "block"] : ["from", "to"];
  }

  /** Whether a message in flight takes room that one with this envelope would need. */
  competes(message: Expression, envelope: Envelope): Expression {
    const { span } = message;
    const tests = this.channelParts(envelope.from.type).map((part) => {
      if (part === "to") return equal(this.envelope(message).to, envelope.to);
      const own = build.field(span, message, part);
      return equal(own, envelope[part] ?? none(span, own.type));
    });
    return all(span, ...tests);
  }

  private parameter(role: Parameter["role"], name: string): Parameter {
    return { role, name, span: this.network.name, type: this.record };
  }

  private buildSend(span: Span): Routine {
    const given = this.parameter("value", "message");
    const copy: Variable = { role: "local", name: "queued", span, type: this.record };
    const [message, queued] = [valueOf(given), valueOf(copy)];
    const detail = `the network ${this.network.name.text} already holds ${this.capacity}${this.bus ? "" : ` for ${this.receiver.name}`}; if that is right, raise its capacity`;
    const hasRoom = build.order(span, "<", this.count(span), build.integer(span, this.capacity));
    const ahead = (): Statement =>
      act.assign(
        span,
        build.field(span, queued, AHEAD),
        this.count(span, (other) => this.shareChannel(other, message)),
      );
    const statements = [
      standardCheck(span, hasRoom, "network-overflow", detail),
      act.assign(span, queued, message),
      ...(this.network.isOrdered ? [ahead()] : []),
      act.add(span, valueOf(this.variable), queued),
    ];
    return {
      name: `send_${this.variable.name}`,
      span,
      parameters: [given],
      body: { locals: [copy], statements },
    };
  }

  private buildAdvance(span: Span): Routine {
    const parameters = [this.parameter("reference", "waiting"), this.parameter("value", "arrived")];
    const [waiting, arrived] = parameters.map(valueOf);
    const ahead = build.field(span, waiting, AHEAD);
    const body = [
      act.assign(span, ahead, build.arithmetic(span, "-", ahead, build.integer(span, 1))),
      act.leave(span, BOOLEAN, build.truth(span, true)),
    ];
    const statements = [
      act.branch(span, [{ condition: this.shareChannel(waiting, arrived), body }]),
      act.leave(span, BOOLEAN, build.truth(span, false)),
    ];
    return {
      name: `advance_${this.variable.name}`,
      span,
      parameters,
      result: BOOLEAN,
      body: { locals: [], statements },
    };
  }
}
