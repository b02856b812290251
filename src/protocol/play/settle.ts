// From the first step of an access to a quiet chip. Messages arrive in the order in which they were
// sent. Events occur only where messages alone get no further, and then as few as will do.

import type { Cells } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import { occasionOf, snapshotOf } from "../present/exchange.js";
import { NONE } from "../present/spelling.js";
import type { Moment, Stage } from "./stage.js";

/** The steps that one access may try. */
const MAX_STEPS = 5000;

export interface SettledEnd {
  /** `stuck` and `circles` say how the run with no events ends; no events help it. */
  readonly kind: "quiet" | "stuck" | "circles" | "limit";
  readonly moment: Moment;
}

const keyOf = ({ firing, flying, choices }: Moment): string =>
  [firing.state, flying.map(({ text }) => text), choices.length].join("|");

export class Settler {
  private readonly deliveries: (state: Cells) => Firing[];
  private readonly events: (state: Cells) => Firing[];
  private readonly seen = new Set<string>();

  constructor(
    private readonly stage: Stage,
    private readonly late: readonly string[],
  ) {
    this.deliveries = stage.movesOf(({ event }) => event.kind === "message");
    this.events = stage.movesOf(({ event }) => event.kind === "spontaneous");
  }

  /** Breadth first over the places where something else than the next message has to happen. */
  settle(issued: Moment): SettledEnd {
    const first = this.deliverAll(issued);
    if (first.kind === "quiet" || first.kind === "limit") return first;
    const stops = new Map([[keyOf(first.moment), first.moment]]);
    for (const stop of stops.values()) {
      for (const next of this.waysOn(stop)) {
        const ending = this.deliverAll(next);
        if (ending.kind === "quiet") return ending;
        if (ending.kind === "limit") return { ...first, kind: "limit" };
        const key = keyOf(ending.moment);
        if (!stops.has(key)) stops.set(key, ending.moment);
      }
    }
    return first;
  }

  private deliverAll(from: Moment): SettledEnd {
    for (let moment = from; ;) {
      if (this.isQuiet(moment)) return { kind: "quiet", moment };
      const key = keyOf(moment);
      if (this.seen.has(key)) return { kind: "circles", moment };
      if (this.seen.add(key).size > MAX_STEPS) return { kind: "limit", moment };
      const arrivals = this.arrivals(moment);
      const next = arrivals.find(({ isLate }) => !isLate) ?? arrivals.at(0);
      if (!next) return { kind: "stuck", moment };
      moment = this.stage.choose(moment, next.ways);
    }
  }

  /** A late message cannot wait for others that go round in circles. */
  private *waysOn(stop: Moment): Generator<Moment> {
    for (const { isLate, ways } of this.arrivals(stop)) {
      if (isLate) yield this.stage.choose(stop, ways);
    }
    for (const firing of this.events(stop.firing.state)) {
      if (!this.stage.objection(stop, firing)) yield this.stage.take(stop, firing);
    }
  }

  /** The messages that can arrive, the oldest first. */
  private arrivals({ firing, flying }: Moment): { isLate: boolean; ways: Firing[] }[] {
    const firings = this.deliveries(firing.state);
    const texts = firings.map((each) => occasionOf(this.stage.protocol, each).letter?.toString());
    return flying
      .map(({ text, kind }) => ({
        isLate: this.late.includes(kind),
        ways: firings.filter(({ faultInGuard }, at) => faultInGuard || texts[at] === text),
      }))
      .filter(({ ways }) => ways.length > 0);
  }

  private isQuiet({ firing, flying }: Moment): boolean {
    if (flying.length > 0) return false;
    const accesses = snapshotOf(this.stage.protocol, firing.state).accesses();
    return accesses.every((access) => access === NONE);
  }
}
