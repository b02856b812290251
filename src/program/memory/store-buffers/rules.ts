// Store buffers of any length, with concrete values. The models differ in which writes may overtake.

import type { Barrier, Mode, Program } from "../../program.js";
import type { EventOutcome, PlainRules, ShowValue, SystemEvent } from "../../run/machine.js";
import { demand } from "../../run/perform.js";

export interface BufferedWrite {
  readonly variable: number;
  readonly value: bigint;
  /** A store-store fence follows it. */
  readonly isMarked?: boolean;
}

/** The oldest write comes first. */
type BufferContents = readonly BufferedWrite[];

/** Whether an access to a variable may reach memory while an older write is still in the buffer. */
export type Overtaking = (older: BufferedWrite, variable: number) => boolean;

const marked = (queue: BufferContents): BufferContents =>
  queue.map((write, at) => (at === queue.length - 1 ? { ...write, isMarked: true } : write));

export class BufferRules implements PlainRules<BufferContents> {
  readonly empty: BufferContents = [];

  constructor(
    private readonly program: Program,
    private readonly mayOvertake: Overtaking,
  ) {}

  read(queue: BufferContents, x: number): bigint | undefined {
    return queue.findLast(({ variable }) => variable === x)?.value;
  }

  write(queue: BufferContents, variable: number, value: bigint): BufferContents {
    return [...queue, { variable, value }];
  }

  barrier(queue: BufferContents, barrier: Barrier): BufferContents {
    if (barrier === "ssfence") return marked(queue);
    const [oldest] = queue;
    demand(!oldest, `the write to ${oldest && this.nameOf(oldest.variable)} is still pending`);
    return queue;
  }

  bypass(queue: BufferContents, variables: readonly number[], mode: Mode): void {
    const mayPass =
      mode === "locked" ? queue.length === 0 : variables.every((x) => this.mayPass(queue, x));
    demand(mayPass, "an earlier write is still pending");
  }

  /** A `flush` writes the oldest write to its variable to memory. */
  happen(queue: BufferContents, { kind, variable: x }: SystemEvent): EventOutcome<BufferContents> {
    demand(kind === "flush", "this memory model has no such event");
    demand(this.canFlush(queue, x), "no write to it can leave the buffer");
    const at = queue.findIndex(({ variable }) => variable === x);
    const [older, { value, isMarked }] = [queue.slice(0, at), queue[at]];
    return { own: [...(isMarked ? marked(older) : older), ...queue.slice(at + 1)], shared: value };
  }

  isSettled(queue: BufferContents): boolean {
    return queue.length === 0;
  }

  describe(queue: BufferContents, show: ShowValue): [string, string][] {
    const writes = queue.map(
      ({ variable, value, isMarked }) =>
        `${this.nameOf(variable)}=${show(variable, value)}${isMarked ? " |" : ""}`,
    );
    return writes.length > 0 ? [["buffer", writes.join(" ")]] : [];
  }

  eventsToShare(variable: number): SystemEvent[] {
    return [{ kind: "flush", variable }];
  }

  /** A write that an edit has added must not hold up a saved flush. */
  eventsBeforeEvent(
    queue: BufferContents,
    { variable: x }: SystemEvent,
    isSaved: (variable: number) => boolean,
  ): SystemEvent[] {
    const staying = queue.findIndex(
      ({ variable }, at) =>
        variable === x || isSaved(variable) || this.canFlush(queue.slice(at), x),
    );
    return queue
      .slice(0, staying < 0 ? queue.length : staying)
      .flatMap(({ variable }) => this.eventsToShare(variable));
  }

  private canFlush(queue: BufferContents, x: number): boolean {
    const at = queue.findIndex(({ variable }) => variable === x);
    return at >= 0 && this.mayPass(queue.slice(0, at), x);
  }

  private mayPass(older: BufferContents, variable: number): boolean {
    return older.every((write) => this.mayOvertake(write, variable));
  }

  private nameOf(variable: number): string {
    return this.program.cells[variable].name;
  }
}
