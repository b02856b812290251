// One access of a pattern. A script says what to choose and when an event occurs; a pattern knows
// no protocol, so that is decided here.

import type { Firing } from "../../core/interpreter/interpreter.js";
import { describeValue, valueCount } from "../../core/types.js";
import type { AccessResult } from "../../result/run.js";
import type { Exchange } from "../../result/exchange.js";
import type { AccessKind } from "../../result/traffic.js";
import type { Protocol } from "../lower/protocol.js";
import { exchangeOf, occasionOf, snapshotOf } from "../present/exchange.js";
import { spellValue } from "../present/spelling.js";
import type { Event } from "../spec/table.js";
import { countAccess } from "./count.js";
import { obstacle, waysToIssue } from "./issue.js";
import type { PatternAccess } from "./patterns.js";
import type { Request } from "./request.js";
import { eventsIn, settled, Unsettled } from "./settle.js";
import { Broken, runTo, Stage, type Moment } from "./stage.js";

const EVENTS: Readonly<Record<AccessKind, string>> = {
  load: "Load",
  store: "Store",
  evict: "Evict",
  acquire: "Acquire",
  release: "Release",
};

/** The most events, such as timeouts, that may have to occur before a core can issue an access. */
const MAX_EVENTS = 3;

/** The hops of a request and its reply, which no miss can beat. */
const ROUND_TRIP = 2;

/** Thrown where the model does not let a core issue an access. */
export class Unplayable {
  constructor(readonly reason: string) {}
}

export interface Performed {
  readonly moment: Moment;
  readonly counts: AccessResult;
  /** Of this access alone. */
  readonly exchange: Exchange;
  /** The names for which the cheapest of several values was taken. */
  readonly chosen: readonly string[];
}

export class Performer {
  readonly stage: Stage;
  private readonly rehearsal: Stage;

  constructor(readonly protocol: Protocol) {
    this.stage = new Stage(protocol);
    this.rehearsal = new Stage(protocol, true);
  }

  /** Gives nothing for an access that means nothing to this protocol, or in this state. */
  perform(from: Moment, access: PatternAccess): Performed | undefined {
    const { stage, protocol } = this;
    const request = this.requestFor(access);
    if (this.isIdle(from, request)) return undefined;
    const ready = this.awaitTurn(from, request);
    if (!ready) {
      const who = describeValue(request.controller.id, request.self);
      const why = obstacle(protocol, from.firing.state, request);
      throw new Unplayable(`${who} cannot ${access.kind}: ${why}`);
    }
    const ways = this.alternatives(ready.ways);
    const way = ways.length > 1 ? this.cheapest(ready.moment, ways) : ways[0];
    const moment = settled(stage, stage.take(ready.moment, way));
    const chosen = ways.length > 1 ? this.choicesOf(way) : [];
    return { moment, chosen, ...this.count(from, ready.moment, moment) };
  }

  private requestFor({ core, kind }: PatternAccess): Request {
    const { chip, spec } = this.protocol;
    const event = chip.cache.table.events.get(EVENTS[kind]) as Event;
    const where = { span: spec.name, controller: chip.cache, self: core, block: 0, word: 0 };
    return { ...where, event, choices: [], late: [] };
  }

  /** A fence on a protocol that has none, or the eviction of a line that is not there. */
  private isIdle({ firing }: Moment, { controller, self, block, event }: Request): boolean {
    if (event.kind !== "eviction") return !event.use && this.stage.rulesOn(event).length === 0;
    const state = snapshotOf(this.protocol, firing.state).stateOf(controller, self, block);
    return state === controller.table.states[0];
  }

  /** Lets as few events as will do occur at the core's cache, until the access can be issued. */
  private awaitTurn(
    from: Moment,
    request: Request,
  ): { moment: Moment; ways: Firing[] } | undefined {
    const { stage, protocol } = this;
    const isLocal = (firing: Firing): boolean => {
      const { controller, self } = occasionOf(protocol, firing);
      return controller === request.controller && self === request.self;
    };
    const queue = [{ moment: from, events: 0 }];
    for (const { moment, events } of queue) {
      const ways = waysToIssue(stage, moment.firing.state, request);
      if (ways.length > 0) return { moment, ways };
      if (events === MAX_EVENTS) continue;
      for (const firing of eventsIn(stage, moment.firing.state).filter(isLocal)) {
        queue.push({ moment: settled(stage, stage.take(moment, firing)), events: events + 1 });
      }
    }
    return undefined;
  }

  private choicesOf(firing: Firing): string[] {
    return occasionOf(this.protocol, firing).row?.choices.map(({ name }) => name.text) ?? [];
  }

  /** The ways that differ from the first only in what a row chooses. An access's fields do not. */
  private alternatives(ways: readonly Firing[]): Firing[] {
    const fieldsOf = (firing: Firing): string => {
      const free = this.choicesOf(firing);
      const fields = Object.entries(firing.args).filter(([name]) => !free.includes(name));
      return fields.map(([, value]) => spellValue(value)).join();
    };
    const first = fieldsOf(ways[0]);
    return ways.filter((way) => way.fault || fieldsOf(way) === first);
  }

  /** A way with the fewest hops. If a way turns out to fail, it is taken, and so reported. */
  private cheapest(ready: Moment, ways: readonly Firing[]): Firing {
    const { rehearsal } = this;
    let best = { way: ways[0], hops: Infinity };
    for (const way of this.likeliestFirst(ready, ways)) {
      if (best.hops <= ROUND_TRIP) break;
      try {
        const end = settled(rehearsal, rehearsal.take(ready, way));
        const { hops } = this.count(ready, ready, end).counts;
        if (hops < best.hops) best = { way, hops };
      } catch (error) {
        if (error instanceof Broken || error instanceof Unsettled) return way;
        throw error;
      }
    }
    return best.way;
  }

  /** A way that names a cache without the block is seldom the best, so it is rehearsed last. */
  private likeliestFirst({ firing }: Moment, ways: readonly Firing[]): Firing[] {
    const { cache } = this.protocol.chip;
    const snapshot = snapshotOf(this.protocol, firing.state);
    const strangers = new Set<string>();
    for (let core = 0; core < valueCount(cache.id); core++) {
      const isHeld = snapshot.stateOf(cache, core, 0) !== cache.table.states[0];
      if (!isHeld) strangers.add(describeValue(cache.id, core));
    }
    const isUnlikely = (way: Firing): boolean =>
      this.choicesOf(way).some(
        (name) => name in way.args && strangers.has(spellValue(way.args[name])),
      );
    return [...ways.filter((way) => !isUnlikely(way)), ...ways.filter(isUnlikely)];
  }

  private count(from: Moment, ready: Moment, end: Moment): Pick<Performed, "counts" | "exchange"> {
    const run = runTo(end, from);
    const exchange = exchangeOf(this.protocol, run);
    const issued = runTo(ready, from).length;
    const stretch = { access: "", firstStep: 1, issued, lastStep: run.length - 1 };
    return { exchange, counts: countAccess(exchange, stretch) };
  }
}
