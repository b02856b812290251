// From the first step of an access to a quiet chip. Messages arrive in the order in which they were
// sent. Events occur only where messages alone get no further, and then as few as will do.

import { sameCells, type Cells } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import { valueCount } from "../../core/types.js";
import { exceedsBound } from "../present/bounds.js";
import { snapshotOf } from "../present/exchange.js";
import { NONE } from "../present/spelling.js";
import type { Moment, Stage } from "./stage.js";

/** The steps that one access may try. */
const MAX_STEPS = 5000;

export interface SettledEnd {
  /** `stuck` and `circles` say how the run with no events ends; no events help it. */
  readonly kind: "quiet" | "stuck" | "circles" | "limit" | "bound";
  readonly moment: Moment;
}

/** Thrown where an access does not get quiet. */
export class Unsettled {
  constructor(readonly ending: SettledEnd) {}
}

/** A large state makes a long key, so states are compared only where the messages agree. */
class Moments {
  size = 0;
  private readonly states = new Map<string, Cells[]>();

  /** Says whether it is new. */
  add({ firing: { state }, flying, choices }: Moment): boolean {
    const key = [flying.map(({ text }) => text), choices.length].join("|");
    const known = this.states.get(key) ?? [];
    if (known.some((each) => sameCells(each, state))) return false;
    this.states.set(key, [...known, state]);
    this.size++;
    return true;
  }
}

/** The spontaneous events that can occur, anywhere on the chip. */
export const eventsIn = (stage: Stage, state: Cells): Firing[] =>
  stage.protocol.chip.controllers
    .flatMap(({ table }) => [...table.events.values()])
    .flatMap((event) =>
      event.kind === "spontaneous" ? stage.movesOf(stage.rulesOn(event), state) : [],
    );

/** The quiet chip after a first step. Messages of the `late` kinds arrive last. */
export function settled(stage: Stage, issued: Moment, late: readonly string[] = []): Moment {
  const ending = new Settler(stage, late).settle(issued);
  if (ending.kind !== "quiet") throw new Unsettled(ending);
  return ending.moment;
}

class Settler {
  private readonly seen = new Moments();

  constructor(
    private readonly stage: Stage,
    private readonly late: readonly string[],
  ) {}

  /** Breadth first over the places where something else than the next message has to happen. */
  settle(issued: Moment): SettledEnd {
    const first = this.deliverAll(issued);
    if (first.kind !== "stuck" && first.kind !== "circles") return first;
    const [stops, known] = [[first.moment], new Moments()];
    known.add(first.moment);
    for (const stop of stops) {
      for (const next of this.waysOn(stop)) {
        const ending = this.deliverAll(next);
        if (ending.kind === "quiet" || ending.kind === "bound") return ending;
        if (ending.kind === "limit") return { ...first, kind: "limit" };
        if (known.add(ending.moment)) stops.push(ending.moment);
      }
    }
    return first;
  }

  private deliverAll(from: Moment): SettledEnd {
    for (let moment = from; ;) {
      if (exceedsBound(this.stage.protocol, moment.firing.state)) return { kind: "bound", moment };
      if (this.isQuiet(moment)) return { kind: "quiet", moment };
      if (!this.seen.add(moment)) return { kind: "circles", moment };
      if (this.seen.size > MAX_STEPS) return { kind: "limit", moment };
      const [punctual] = this.arrivals(moment, false);
      const [ways] = punctual ? [punctual] : this.arrivals(moment, true);
      if (!ways) return { kind: "stuck", moment };
      moment = this.stage.choose(moment, ways);
    }
  }

  /** A late message cannot wait for others that go round in circles. */
  private *waysOn(stop: Moment): Generator<Moment> {
    for (const ways of this.arrivals(stop, true)) yield this.stage.choose(stop, ways);
    for (const firing of eventsIn(this.stage, stop.firing.state)) {
      if (!this.stage.objection(stop, firing)) yield this.stage.take(stop, firing);
    }
  }

  /** The ways in which each message can arrive, the oldest first. Each is tried only on demand. */
  private *arrivals({ firing: { state }, flying }: Moment, areLate: boolean): Generator<Firing[]> {
    const { stage } = this;
    const snapshot = snapshotOf(stage.protocol, state);
    for (const { text, kind, queue, receiver } of flying) {
      if (this.late.includes(kind) !== areLate) continue;
      const ways = snapshot
        .letters(queue)
        .filter((letter) => letter.receiver === receiver && letter.toString() === text)
        .flatMap((letter) => stage.waysToTake(state, letter));
      if (ways.length > 0) yield ways;
    }
  }

  private isQuiet({ firing, flying }: Moment): boolean {
    if (flying.length > 0) return false;
    const { protocol } = this.stage;
    const snapshot = snapshotOf(protocol, firing.state);
    const cores = Array.from({ length: valueCount(protocol.chip.cache.id) }, (_, core) => core);
    const isDrained = snapshot.retiredStores().every((stores) => stores === NONE);
    return isDrained && !cores.some((core) => snapshot.isWaiting(core));
  }
}
