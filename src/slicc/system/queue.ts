// One inbound buffer of all machines of a kind, with the messages that are on their way to it.
//
// A message stays in flight until a port looks at it. It has then arrived, and keeps its turn in the
// buffer until it is dequeued. The head is the earliest that has arrived and is not parked, so a
// stalled message blocks the buffer, and one that is woken is ahead of all that came later.

import type { Block, Expression, Routine, Statement, Variable } from "../../core/model.js";
import { add, remove } from "../../core/statements.js";
import { range, type EnumType, type Type, type UnionPart } from "../../core/types.js";
import type { Buffer } from "../setup/wiring.js";
import type { Port } from "../types/symbols.js";
import type { Bounds } from "./bounds.js";
import { Build, once, recordOf } from "./build.js";

const STAGES = ["sent", "arrived", "parked", "phantom"] as const;
export const STAGE: EnumType = { kind: "enum", name: "Stage", members: STAGES };

export interface QueueShape {
  readonly buffer: Buffer;
  readonly port: Port;
  readonly receiver: UnionPart;
  readonly message: Type;
  readonly block: EnumType;
  readonly capacity: number;
  /** The type of a sender, if some path to this buffer keeps its order. */
  readonly sender?: Type;
  readonly bounds: Bounds;
}

export class Queue {
  readonly variable: Variable;
  readonly letter: Type;
  private readonly b: Build;
  private readonly turn: Type;
  private readonly routines = new Map<string, Routine>();

  constructor(readonly shape: QueueShape) {
    const { buffer, port, receiver, message, block, capacity, sender } = shape;
    this.b = new Build(port.declaration.name);
    this.turn = range(0, capacity - 1);
    // In flight on an ordered path, `turn` counts the messages that are ahead on that path.
    const fields = { to: receiver, stage: STAGE, turn: this.turn, from: sender, block, message };
    this.letter = recordOf(`${buffer.name} letter`, fields);
    const type: Type = { kind: "multiset", capacity, element: this.letter };
    this.variable = this.b.variable("state", buffer.name, type);
  }

  get all(): Expression {
    return this.b.read(this.variable);
  }

  isAt(letter: Expression, stage: (typeof STAGES)[number]): Expression {
    return this.b.equal(this.b.at(letter, "stage"), this.b.member(STAGE, stage));
  }

  isOnOrderedPath(letter: Expression): Expression {
    return this.shape.sender ? this.b.isSet(this.b.at(letter, "from")) : this.b.truth(false);
  }

  /** Tests the letters for one machine. */
  some(
    self: Expression,
    test: (letter: Expression) => Expression,
    kind: "exists" | "count" = "exists",
  ): Expression {
    const { b, all } = this;
    return b.quantify(kind, all, (slot) =>
      b.and(b.equal(b.at(all, slot, "to"), self), test(b.at(all, slot))),
    );
  }

  private each(
    self: Expression,
    test: (letter: Expression) => Expression,
    body: (letter: Expression, slot: Expression) => Block | Statement,
  ): Statement {
    const { b, all } = this;
    return b.loop(all, (slot) => {
      const letter = b.at(all, slot);
      return b.when(b.and(b.equal(b.at(letter, "to"), self), test(letter)), body(letter, slot));
    });
  }

  isEmpty(): Expression {
    return this.b.not(this.b.quantify("exists", this.all, () => this.b.truth(true)));
  }

  private isInside(letter: Expression): Expression {
    return this.b.or(this.isAt(letter, "arrived"), this.isAt(letter, "parked"));
  }

  private length(self: Expression): Expression {
    return this.some(self, (letter) => this.isInside(letter), "count");
  }

  private moveUp(letter: Expression): Statement {
    const turn = this.b.at(letter, "turn");
    return this.b.set(turn, this.b.calculate(turn, "-", this.b.int(1)));
  }

  private isHead(self: Expression, letter: Expression): Expression {
    const { b } = this;
    const isAhead = (other: Expression): Expression =>
      b.or(
        this.isAt(other, "phantom"),
        b.and(this.isAt(other, "arrived"), b.order(b.at(other, "turn"), "<", b.at(letter, "turn"))),
      );
    return b.or(
      this.isAt(letter, "phantom"),
      b.and(this.isAt(letter, "arrived"), b.not(this.some(self, isAhead))),
    );
  }

  /** Whether the port may look at this letter next. */
  isNext(self: Expression, letter: Expression): Expression {
    const { b } = this;
    const mayArrive = b.and(
      b.or(b.not(this.isOnOrderedPath(letter)), b.equal(b.at(letter, "turn"), b.int(0))),
      b.not(this.some(self, (other) => this.isAt(other, "arrived"))),
    );
    return b.choice(this.isAt(letter, "sent"), mayArrive, this.isHead(self, letter));
  }

  /** Makes a letter that `isNext` the head. */
  arrive(self: Expression, letter: Expression): Statement {
    const { b } = this;
    const leavePath = (from: Expression): Statement =>
      b.when(b.isSet(from), [
        this.each(
          self,
          (other) =>
            b.and(b.equal(b.at(other, "from"), from), b.order(b.at(other, "turn"), ">", b.int(0))),
          (other) => this.moveUp(other),
        ),
        b.erase(from),
      ]);
    return b.when(this.isAt(letter, "sent"), [
      ...(this.shape.sender ? [leavePath(b.at(letter, "from"))] : []),
      b.set(b.at(letter, "turn"), this.length(self)),
      b.set(b.at(letter, "stage"), b.member(STAGE, "arrived")),
    ]);
  }

  private routine(
    job: string,
    { takes, ...rest }: Parameters<Build["routine"]>[1],
    body: (self: Expression, ...others: Expression[]) => Block,
  ): Routine {
    const shape = { ...rest, takes: { self: this.shape.receiver, ...takes } };
    const known =
      this.routines.get(job) ?? this.b.routine(`${job} ${this.variable.name}`, shape, body);
    this.routines.set(job, known);
    return known;
  }

  private fill(letter: Expression, self: Expression, stage: string, message: Expression): Block {
    const { b } = this;
    return [
      b.set(b.at(letter, "to"), self),
      b.set(b.at(letter, "stage"), b.member(STAGE, stage)),
      b.set(b.at(letter, "message"), message),
    ];
  }

  private readonly cutIfFull = once((): Statement => {
    const { b, all, shape } = this;
    const isFull = b.equal(
      b.quantify("count", all, () => b.truth(true)),
      b.int(shape.capacity),
    );
    const cause = `${shape.buffer.name} would hold over ${shape.capacity} messages`;
    return b.when(isFull, [...shape.bounds.cut(b, "QUEUE", cause), b.leave()]);
  });

  /** Takes the receiver, the message, how many alike are allowed, and if `isOrdered` the sender. */
  send(isOrdered: boolean): Routine {
    const { b, all, shape } = this;
    const takes = { message: shape.message, copies: range(1, 1 << 16) };
    const signature = {
      takes: isOrdered ? { ...takes, from: shape.sender as Type } : takes,
      locals: { letter: this.letter },
    };
    return this.routine(isOrdered ? "send in order to" : "send to", signature, (self, ...rest) => {
      const [[message, copies, from], letter] = [rest, rest[rest.length - 1]];
      const alike = this.some(self, (other) => b.equal(b.at(other, "message"), message), "count");
      const cause = `identical messages pile up in ${shape.buffer.name}`;
      const isOnPath = (other: Expression): Expression => b.equal(b.at(other, "from"), from);
      return [
        b.when(b.order(alike, ">=", copies), [...shape.bounds.cut(b, "COPIES", cause), b.leave()]),
        this.cutIfFull(),
        ...this.fill(letter, self, "sent", message),
        ...(isOrdered
          ? [
              b.set(b.at(letter, "from"), from),
              b.set(b.at(letter, "turn"), this.some(self, isOnPath, "count")),
            ]
          : []),
        add(b.span, all, letter),
      ];
    });
  }

  /** Puts a message straight into the buffer: at its end, or as a phantom before its head. */
  insert(stage: "arrived" | "phantom"): Routine {
    const { b, all, shape } = this;
    const signature = { takes: { message: shape.message }, locals: { letter: this.letter } };
    return this.routine(`insert ${stage}`, signature, (self, message, letter) => [
      this.cutIfFull(),
      ...this.fill(letter, self, stage, message),
      ...(stage === "arrived" ? [b.set(b.at(letter, "turn"), this.length(self))] : []),
      add(b.span, all, letter),
    ]);
  }

  dropPhantom(self: Expression): Statement {
    const isPhantom = (letter: Expression): Expression => this.isAt(letter, "phantom");
    return this.each(self, isPhantom, (_, slot) => remove(this.b.span, this.all, slot));
  }

  private atHead(
    self: Expression,
    verb: string,
    body: (letter: Expression, slot: Expression) => Block,
  ): Block {
    return [
      this.each(self, (letter) => this.isHead(self, letter), body),
      this.b.assert(this.b.truth(false), `${this.shape.port.name} has no message to ${verb}`),
    ];
  }

  peek(): Routine {
    const { b, shape } = this;
    return this.routine("peek", { takes: {}, result: shape.message }, (self) =>
      this.atHead(self, "peek at", (letter) => [b.leave(shape.message, b.at(letter, "message"))]),
    );
  }

  /** Does `work` to the head, unless that is a phantom, which is dropped. */
  private takeHead(
    self: Expression,
    verb: string,
    work: (letter: Expression, slot: Expression) => Block,
  ): Block {
    const { b, all } = this;
    return this.atHead(self, verb, (letter, slot) => [
      b.when(this.isAt(letter, "phantom"), remove(b.span, all, slot), work(letter, slot)),
      b.leave(),
    ]);
  }

  private closeUpBehind(self: Expression, letter: Expression): Statement {
    const { b } = this;
    const isBehind = (other: Expression): Expression =>
      b.and(this.isInside(other), b.order(b.at(other, "turn"), ">", b.at(letter, "turn")));
    return this.each(self, isBehind, (other) => this.moveUp(other));
  }

  dequeue(): Routine {
    return this.routine("dequeue", { takes: {} }, (self) =>
      this.takeHead(self, "dequeue", (letter, slot) => [
        this.closeUpBehind(self, letter),
        remove(this.b.span, this.all, slot),
      ]),
    );
  }

  /** The head comes back after any delay, so any other message may pass it. */
  recycle(): Routine {
    const { b } = this;
    return this.routine("recycle", { takes: {} }, (self) =>
      this.takeHead(self, "recycle", (letter) => [
        this.closeUpBehind(self, letter),
        b.set(b.at(letter, "stage"), b.member(STAGE, "sent")),
        b.erase(b.at(letter, "turn")),
      ]),
    );
  }

  park(): Routine {
    const { b } = this;
    return this.routine("park", { takes: { block: this.shape.block } }, (self, block) =>
      this.takeHead(self, "stall", (letter) => [
        b.set(b.at(letter, "stage"), b.member(STAGE, "parked")),
        b.set(b.at(letter, "block"), block),
      ]),
    );
  }

  /** Wakes the messages that are parked on a block, or with none all that are parked. */
  wake(self: Expression, block?: Expression): Statement {
    const { b } = this;
    return this.each(
      self,
      (letter) => (block ? b.equal(b.at(letter, "block"), block) : this.isAt(letter, "parked")),
      (letter) => [
        b.set(b.at(letter, "stage"), b.member(STAGE, "arrived")),
        b.erase(b.at(letter, "block")),
      ],
    );
  }
}
