// Explains a deadlock by its wait-for graph. A message waits behind the head of its queue, or for room
// in a full one, or it is stalled. No model says what a stall waits for, so that is inferred: it is
// taken to be another message for the same block that is not stalled itself.

import { readCells, type Place } from "../../core/interpreter/cells.js";
import { Interpreter } from "../../core/interpreter/interpreter.js";
import { describeValue, valueCount } from "../../core/types.js";
import type { Failure } from "../../result/result.js";
import type { Queue } from "../chip/queue.js";
import { lowerObstacles } from "../lower/obstacles.js";
import type { Protocol } from "../lower/protocol.js";
import { ordinal, Snapshot, type Letter } from "./snapshot.js";

/** A message, an event that is due, or in a quiet chip any step. */
interface Waiter {
  readonly name: string;
  readonly block: number;
  readonly letter?: Letter;
  isStalled?: boolean;
  /** The queues that have no room for what it would send. */
  readonly full: { queue: Queue; receiver: number }[];
}

interface Wait {
  readonly on: Waiter;
  readonly text: string;
}

/** The cycle, if there is one. If not, what lacks room is added to what is outstanding. */
export function explainDeadlock(
  protocol: Protocol,
  state: Place,
  outstanding: readonly string[],
): Pick<Failure, "cycle" | "outstanding" | "message"> {
  const isQuiet = outstanding.length === 0;
  const message = isQuiet
    ? "a row sends more than an empty queue holds, so it waits for ever"
    : "work is outstanding, but no message can be delivered and no event can occur";
  const graph = new WaitGraph(protocol, state, isQuiet);
  const cycles = graph.waiters.flatMap((waiter) => graph.cycleThrough(waiter) ?? []);
  const shortest = cycles.sort((a, b) => a.lines.length - b.lines.length).at(0);
  if (shortest) return { message, cycle: shortest.lines };
  const shortages = graph.waiters.flatMap(({ name, full }) =>
    full.map((each) => `${name} needs more room than there is in ${queueName(each)}`),
  );
  return { message, outstanding: [...outstanding, ...shortages] };
}

const queueName = ({ queue, receiver }: Waiter["full"][number]): string =>
  `${queue.network.name.text} at ${describeValue(queue.receiver.id, receiver)}`;

class WaitGraph {
  readonly waiters: Waiter[];
  private readonly snapshot: Snapshot;

  constructor(
    private readonly protocol: Protocol,
    state: Place,
    isQuiet: boolean,
  ) {
    const { chip } = protocol;
    this.snapshot = new Snapshot(chip, state);
    this.waiters = chip.queues
      .flatMap((queue) => this.snapshot.letters(queue))
      .map((letter) => ({ name: String(letter), block: letter.block, letter, full: [] }));
    this.noteObstacles(state, isQuiet);
  }

  private noteObstacles(state: Place, isQuiet: boolean): void {
    const { model, top, chip } = this.protocol;
    const interpreter = new Interpreter(model);
    for (const obstacle of lowerObstacles(top, isQuiet)) {
      for (const { args, holds } of interpreter.instances(obstacle.property, readCells(state))) {
        if (!holds) continue;
        const { full } = obstacle;
        const shortage = full ? [{ queue: full, receiver: ordinal(args.full) }] : [];
        if ("event" in obstacle) {
          const { controller, event } = obstacle;
          const block = ordinal(args.block);
          const hasBlock = !event.isCommon && valueCount(chip.shape.address) > 1;
          const what =
            event.name + (hasBlock ? ` for ${describeValue(chip.shape.address, block)}` : "");
          const name = `${what} at ${describeValue(controller.id, ordinal(args.self))}`;
          this.waiters.push({ name, block, full: shortage });
          continue;
        }
        const { queue } = obstacle;
        for (const waiter of this.waiters) {
          const { letter } = waiter;
          if (letter?.queue.variable !== queue.variable || !letter.isIn(args.slot)) continue;
          waiter.full.push(...shortage);
          const isHere =
            !queue.bus || (letter.queue === queue && letter.receiver === ordinal(args.self));
          waiter.isStalled ||= !full && isHere;
        }
      }
    }
  }

  private waitsOf(waiter: Waiter): Wait[] {
    const { name, letter } = waiter;
    const heads = this.waiters.filter((each) => each.letter?.ahead === 0);
    const each = (others: Waiter[], how: (other: Waiter) => string): Wait[] =>
      others.map((on) => ({ on, text: `${name} ${how(on)}` }));
    if (letter && letter.ahead > 0) {
      const network = letter.queue.network.name.text;
      const ahead = heads.filter((head) => letter.sharesChannel(head.letter as Letter));
      return each(ahead, (head) => `waits in ${network} behind ${head.name}`);
    }
    if (letter && waiter.isStalled) {
      const state = this.snapshot.stateOf(letter.queue.receiver, letter.receiver, letter.block);
      const stalled = `is stalled${state ? ` in ${state}` : ""}`;
      return each(this.awaitedBy(letter), (other) => `${stalled}, which waits for ${other.name}`);
    }
    const stallers = this.waiters.filter(
      (other) => other.isStalled && isOneBroadcast(letter, other.letter),
    );
    if (stallers.length > 0) return each(stallers, (other) => `goes on the bus with ${other.name}`);
    return waiter.full.flatMap((full) => {
      const holders = heads.filter(
        ({ letter: it }) => it?.queue === full.queue && it.receiver === full.receiver,
      );
      return each(holders, (head) => `needs room in ${queueName(full)}, which holds ${head.name}`);
    });
  }

  /** What could end a stall: by preference a message to the same controller. */
  private awaitedBy(stalled: Letter): Waiter[] {
    const { messages } = this.protocol.chip;
    const isCommon = (letter?: Letter): boolean =>
      !!messages.get(letter?.kind ?? "")?.syntax.isCommon;
    const candidates = this.waiters.filter(
      ({ block, isStalled, letter }) =>
        !isStalled &&
        !isOneBroadcast(stalled, letter) &&
        (block === stalled.block || isCommon(stalled) || isCommon(letter)),
    );
    const local = candidates.filter(({ letter }) => letter?.addressee === stalled.addressee);
    return local.length > 0 ? local : candidates;
  }

  /** A shortest cycle, by breadth-first search. */
  cycleThrough(start: Waiter): { lines: string[] } | undefined {
    const paths = new Map([[start, [] as string[]]]);
    for (const [waiter, lines] of paths) {
      for (const { on, text } of this.waitsOf(waiter)) {
        if (on === start) return { lines: [...lines, text] };
        if (!paths.has(on)) paths.set(on, [...lines, text]);
      }
    }
    return undefined;
  }
}

const isOneBroadcast = (a?: Letter, b?: Letter): boolean =>
  !!a?.queue.bus && a.queue.bus === b?.queue.bus && a.slot === b.slot;
