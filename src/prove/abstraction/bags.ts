// A network's bag of messages becomes a few slots for each cache and each kind of message, so that
// a message is in view when the cache that keeps it is. To find no free slot is a failure of the new
// model, so a proof also shows that the slots suffice. Networks have no capacity here.

import * as build from "../../core/expressions.js";
import type {
  Binder,
  Block,
  Expression,
  ExpressionOf,
  Model,
  Rule,
  Statement,
  Variable,
} from "../../core/model.js";
import { isPlace } from "../../core/places.js";
import * as act from "../../core/statements.js";
import type { ScalarsetType, Type } from "../../core/types.js";
import { someNode } from "../../core/walk.js";
import { AHEAD, type Queue } from "../../protocol/chip/queue.js";
import type { Protocol } from "../../protocol/lower/protocol.js";
import type { Span } from "../../source/source.js";
import { bare, isOverNodes } from "../nodes.js";
import { refuse } from "../scope.js";
import { UNSEEN, type Role } from "./prepared.js";
import { Rewriter } from "./rewriter.js";
import { Mailbox, type Letter, type SlotCounts } from "./mailbox.js";

export interface Slotted {
  readonly model: Model;
  readonly nodes: ScalarsetType;
  readonly roles: ReadonlyMap<Rule, Role>;
  /** For each rule that takes an ack, the ack's sender. */
  readonly senders: ReadonlyMap<Rule, Expression>;
}

export function withSlots(
  protocol: Protocol,
  isCounter: (type: Type) => boolean,
  counts: SlotCounts,
): Slotted {
  const bags = new Bags(protocol, isCounter, counts);
  const { roles, senders, nodes } = bags;
  return { model: bags.model(protocol.model), nodes, roles, senders };
}

class Bags extends Rewriter {
  readonly roles = new Map<Rule, Role>();
  readonly senders = new Map<Rule, Expression>();
  readonly nodes: ScalarsetType;
  private readonly mailboxes: Mailbox[] = [];
  /** The message that each slot, alias or copy stands for. */
  private readonly letters = new Map<Variable, Letter>();
  private loopDepth = 0;

  constructor(
    private readonly protocol: Protocol,
    isCounter: (type: Type) => boolean,
    counts: SlotCounts,
  ) {
    super();
    this.nodes = protocol.chip.shape.cache as ScalarsetType;
    const readsCounter = (value: Expression): boolean =>
      someNode([value], (node) => "type" in node && isPlace(node) && isCounter(node.type));
    const invariants = protocol.model.properties.map(({ condition }) => condition);
    for (const queue of protocol.chip.queues) {
      const peers = queue.messageNames.map((kind) => {
        const code = this.codeFor(queue, kind);
        const isAck = someNode(code, (node) => {
          if (!("left" in node)) return false;
          const sides = [node.left, node.right];
          const isOne = sides.some((it) => it.kind === "literal" && it.value !== 0);
          return isOne && sides.some((it) => readsCounter(it));
        });
        const readsSender = someNode([...code, ...invariants], (node) =>
          isFieldOf(queue, node, "from"),
        );
        return new Mailbox(queue, kind, {
          nodes: this.nodes,
          isAck,
          readsSender,
          isCounter,
          counts,
        });
      });
      for (const mailbox of peers) mailbox.meet(peers);
      this.mailboxes.push(...peers);
    }
  }

  /** The code of the rows for a kind of message. */
  private codeFor(queue: Queue, kind: string): (Expression | Statement)[] {
    const rules = [...this.protocol.origins].flatMap(([rule, origin]) =>
      origin.queue === queue && origin.event.name === kind ? [rule] : [],
    );
    return rules.flatMap(({ guard, body }) => [guard, ...body.statements]);
  }

  private queueAt(place: Expression): Queue | undefined {
    return this.protocol.chip.queues.find(
      ({ variable }) => place.kind === "variable" && place.variable === variable,
    );
  }

  private mailboxesOf(queue: Queue): Mailbox[] {
    return this.mailboxes.filter((mailbox) => mailbox.queue === queue);
  }

  protected override stateVariables(variables: readonly Variable[]): Variable[] {
    const queues = this.protocol.chip.queues.map(({ variable }) => variable);
    return [
      ...super.stateVariables(variables.filter((variable) => !queues.includes(variable))),
      ...this.mailboxes.flatMap((mailbox) => mailbox.variables),
    ];
  }

  protected override rule(rule: Rule): Rule[] {
    const { queue, event } = this.protocol.origins.get(rule) ?? {};
    if (!queue) return super.rule(rule);
    const mailbox = this.mailboxesOf(queue).find(({ kind }) => kind === event?.name);
    const [slot, message] = rule.binders;
    const isDelivery = slot?.kind === "choose" && this.queueAt(slot.multiset) === queue;
    if (!mailbox || !isDelivery || message?.kind !== "alias" || rule.priority !== 0) {
      return refuse(rule.span, "this way to deliver a message is not covered");
    }
    const rules = mailbox.slots.map((_, at) => this.delivery(rule, mailbox, at));
    return mailbox.namesTwoCaches ? [...rules, this.phantom(rule, mailbox)] : rules;
  }

  private delivery(rule: Rule, mailbox: Mailbox, at: number): Rule {
    const { span } = rule;
    const keeper = act.each(span, mailbox.keeper, mailbox.keeperType);
    const receiver = mailbox.namesTwoCaches ? [act.each(span, "to", this.nodes)] : [];
    const [self, to] = [keeper, ...receiver].map(({ variable }) => build.read(span, variable));
    const stored = mailbox.slotOf(at, self);
    const letterIn = (record: Expression): Letter => {
      const letter = mailbox.letterIn(record, self);
      return (name) => (to && name === "to" ? to : letter(name));
    };
    const isHere = to ? [build.equal(span, build.field(span, stored, "to"), to)] : [];
    const copy = this.receiving(rule, {
      binders: [keeper, ...receiver],
      tests: [mailbox.isFull(stored), ...isHere],
      letter: letterIn(stored),
      take: () => {
        const taken = this.declare(span, "taken", stored.type);
        const statements = [act.assign(span, taken, stored), ...mailbox.take(at, self, taken)];
        return { statements, letter: letterIn(taken) };
      },
    });
    if (to) this.roles.set(copy, "pair");
    if (mailbox.isAck) this.senders.set(copy, self);
    return copy;
  }

  /** An ack from a cache that is out of view, which may arrive at any time. */
  private phantom(rule: Rule, mailbox: Mailbox): Rule {
    const { span } = rule;
    const receiver = act.each(span, "to", this.nodes);
    const from = build.read(span, { role: "state", name: UNSEEN, span, type: this.nodes });
    const letter = mailbox.emptyLetter(span, from, build.read(span, receiver.variable));
    const take = (): ReturnType<Arrival["take"]> => ({ statements: [], letter });
    const copy = this.receiving(rule, { binders: [receiver], tests: [], letter, take });
    this.roles.set(copy, "phantom");
    this.senders.set(copy, from);
    return copy;
  }

  private receiving(rule: Rule, { binders, tests, letter, take }: Arrival): Rule {
    const { name, span } = rule;
    const [slot, message, ...choices] = rule.binders;
    for (const { variable } of [slot, message]) this.letters.set(variable, letter);
    const all = [...binders, ...choices.map((binder) => this.binder(binder))];
    const guard = build.logic(span, "and", [...tests, this.expression(rule.guard)]);
    const body = this.body(() => {
      const [copy, removal, ...rest] = rule.body.statements;
      if (removal?.kind !== "remove") return this.block(rule.body.statements);
      const isCopy = copy.kind === "assign" && this.letterAt(copy.value) === letter;
      if (!isCopy || copy.target.kind !== "variable" || !this.queueAt(removal.multiset)) {
        return refuse(span, "this way to take a message is not covered");
      }
      const taken = take();
      // The slot is empty from here on, so only the copy may be read.
      for (const { variable } of [slot, message]) this.letters.delete(variable);
      this.letters.set(copy.target.variable, taken.letter);
      return [...taken.statements, ...this.block(isAdvance(rest[0]) ? rest.slice(1) : rest)];
    });
    return { name, span, priority: 0, binders: all, guard, body };
  }

  private letterAt(place: Expression): Letter | undefined {
    const name = place.kind === "slot" ? place.slot : place;
    return name.kind === "variable" ? this.letters.get(name.variable) : undefined;
  }

  protected override expression(node: Expression): Expression {
    const { span } = node;
    if (node.kind === "field" && node.record.type.kind === "record") {
      const letter = this.letterAt(node.record);
      const { name } = node.record.type.fields[node.index];
      if (letter) {
        return {
          ...(name === AHEAD ? letter(name) : build.convert(letter(name), node.type)),
          span,
        };
      }
    }
    if (this.letterAt(node)) refuse(span, "this use of a whole message is not covered");
    if (node.kind === "equal" && isAhead(bare(node.left))) {
      return build.equal(span, this.expression(bare(node.left)), build.integer(span, 0));
    }
    if (node.kind === "exists" && node.binder.kind === "choose") return this.anyMessage(node);
    if (node.kind === "order" && node.operator === ">" && isZero(node.right)) {
      const { left } = node;
      if (left.kind === "count" && left.binder.kind === "choose") return this.anyMessage(left);
    }
    if (node.kind === "count" && node.binder.kind === "choose") {
      return sumOf(span, this.overMessages("count", node).tests);
    }
    return super.expression(node);
  }

  private anyMessage(node: Quantifier): Expression {
    const { span } = node;
    const { tests, mayFail } = this.overMessages("exists", node);
    if (!mayFail || tests.length < 2) return build.logic(span, "or", tests);
    // The real order of the messages is unknown, so no early answer may hide a later failure.
    const [zero, one] = [0, 1].map((it) => build.integer(span, it));
    const terms = tests.map((test) => build.conditional(span, test, one, zero));
    return build.order(span, ">", sumOf(span, terms), zero);
  }

  /** A quantifier over the keepers, for each slot that can hold such a message. */
  private overMessages(
    kind: "exists" | "count",
    { span, binder, condition }: Quantifier,
  ): { tests: Expression[]; mayFail: boolean } {
    const queue = binder.kind === "choose" && this.queueAt(binder.multiset);
    if (!queue) return refuse(span, "this use of a multiset is not covered");
    let mayFail = false;
    const tests = this.mailboxesOf(queue).flatMap((mailbox) =>
      mailbox.slots.flatMap((_, at) => {
        const keeper = act.each(span, "keeper", mailbox.keeperType);
        const self = build.read(span, keeper.variable);
        const stored = mailbox.slotOf(at, self);
        this.letters.set(binder.variable, mailbox.letterIn(stored, self));
        const test = this.expression(condition);
        mayFail ||= test.kind !== "literal";
        const holds = build.logic(span, "and", [mailbox.isFull(stored), test]);
        return isZero(test) ? [] : build.quantified(span, kind, keeper, holds);
      }),
    );
    return { tests, mayFail };
  }

  /** A message is sent by blanking a local, filling in its fields, and passing it to its queue. */
  protected override block(block: Block): Statement[] {
    const copy: Statement[] = [];
    for (let at = 0; at < block.length; at++) {
      const first = block[at];
      const isBlanking = first.kind === "assign" && first.value.kind === "undefined";
      const queue =
        isBlanking && this.protocol.chip.queues.find(({ record }) => record === first.target.type);
      if (!queue) {
        copy.push(...this.statement(first));
        continue;
      }
      const fields = new Map<string, Expression>();
      for (let next = block[++at]; next?.kind === "assign"; next = block[++at]) {
        const { target, value } = next;
        const name = queue.record.fields.find((it) => isFieldOf(queue, target, it.name))?.name;
        fields.set(name ?? refuse(next.span, UNKNOWN_SEND), this.expression(value));
      }
      copy.push(...this.send(queue, fields, block[at] ?? first));
    }
    return copy;
  }

  private send(queue: Queue, fields: Map<string, Expression>, call: Statement): Statement[] {
    const kind = fields.get("kind");
    const name =
      kind?.kind === "literal" && kind.type.kind === "enum" && kind.type.members[kind.value];
    const mailbox = this.mailboxesOf(queue).find((each) => each.kind === name);
    const isSend = call.kind === "invoke" && call.routine.name === `send_${queue.variable.name}`;
    if (!mailbox || !isSend) return refuse(call.span, UNKNOWN_SEND);
    return mailbox.put(call.span, fields, this.loopDepth > 0);
  }

  protected override statement(node: Statement): Statement[] {
    const turns = node.kind === "bind" && isOverNodes(node.binder, this.nodes) ? 1 : 0;
    this.loopDepth += turns;
    const copy = super.statement(node);
    this.loopDepth -= turns;
    return copy;
  }
}

const UNKNOWN_SEND = "this way to send a message is not covered";

/** How a rule comes by its message. */
interface Arrival {
  readonly binders: readonly Binder[];
  readonly tests: readonly Expression[];
  readonly letter: Letter;
  take(): { statements: Statement[]; letter: Letter };
}

type Quantifier = ExpressionOf<"forall" | "exists" | "count">;

const sumOf = (span: Span, [first, ...rest]: readonly Expression[]): Expression =>
  rest.reduce(
    (sum, term) => build.arithmetic(span, "+", sum, term),
    first ?? build.integer(span, 0),
  );

const isZero = (value: Expression): boolean => value.kind === "literal" && value.value === 0;

const isFieldOf = (queue: Queue, node: Expression | Statement, name: string): boolean =>
  node.kind === "field" &&
  node.record.type === queue.record &&
  queue.record.fields[node.index].name === name;

const isAhead = (place: Expression): boolean =>
  place.kind === "field" &&
  place.record.type.kind === "record" &&
  place.record.type.fields[place.index].name === AHEAD;

/** The statement that moves up the messages behind the one that was taken. */
const isAdvance = (statement?: Statement): boolean =>
  statement?.kind === "assign" &&
  statement.value.kind === "count" &&
  statement.value.binder.kind === "choose" &&
  statement.value.condition.kind === "call" &&
  statement.value.condition.routine.name.startsWith("advance_");
