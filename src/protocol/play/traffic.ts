// Plays a sharing pattern on a protocol, and adds up what its accesses cost.

import type { Exchange } from "../../result/exchange.js";
import { ACCESS_KINDS } from "../../result/traffic.js";
import type { AccessKind, PatternName, PatternResult, Traffic } from "../../result/traffic.js";
import { InputError } from "../../source/diagnostic.js";
import type { CheckedProtocol } from "../check/checked.js";
import { lowerProtocol, type Protocol, type ProtocolOptions } from "../lower/protocol.js";
import { exchangeOf } from "../present/exchange.js";
import { PRELUDE } from "../spec/prelude.js";
import { episodesOf, type Episode } from "./patterns.js";
import { Performer, Unplayable, type Performed } from "./perform.js";
import { mishapOf } from "./play.js";
import { Unsettled } from "./settle.js";
import { Broken, runTo } from "./stage.js";

export interface Workload {
  /** Loads and stores. */
  readonly accesses: number;
  readonly seed: number;
}

/** A failure comes with its run. */
export type Measured = PatternResult & { readonly exchange?: Exchange };

const numberIn = ({ configuration }: Protocol, parameter: string): number =>
  configuration.parameters[parameter] as number;

/**
 * Networks are declared large enough for all cores to miss at once, and each step copies them. One
 * access at a time seldom needs more than this.
 */
const MESSAGES_PER_TILE = 2;

export class TrafficMeter {
  readonly protocol: Protocol;
  private readonly narrow: Testbed;
  private declared?: Testbed;

  constructor(
    private readonly checked: CheckedProtocol,
    private readonly options: ProtocolOptions,
  ) {
    this.narrow = new Testbed(checked, { ...options, messagesPerTile: MESSAGES_PER_TILE });
    this.protocol = this.narrow.protocol;
  }

  /** Yields after each access, so that the caller can stop. */
  *measure(pattern: PatternName, workload: Workload): Generator<void, Measured> {
    const result = yield* this.narrow.measure(pattern, workload);
    if (result.verdict !== "fail" || result.failure.name !== "network-overflow") return result;
    this.declared ??= new Testbed(this.checked, this.options);
    return yield* this.declared.measure(pattern, workload);
  }
}

/** One protocol, with its home on any tile. */
class Testbed {
  readonly protocol: Protocol;
  private readonly base: Performer;
  private readonly byHome = new Map<number, Performer>();

  constructor(
    private readonly checked: CheckedProtocol,
    private readonly options: ProtocolOptions,
  ) {
    this.protocol = lowerProtocol(checked, options);
    this.base = new Performer(this.protocol);
  }

  *measure(pattern: PatternName, { accesses, seed }: Workload): Generator<void, Measured> {
    const kinds = new Map<AccessKind, Traffic>();
    const [homes, choices] = [new Set<number>(), new Set<string>()];
    for (const episode of episodesOf(pattern, numberIn(this.protocol, "TILES"), accesses, seed)) {
      const performer = this.performerAt(episode.home);
      homes.add(numberIn(performer.protocol, "HOME"));
      try {
        let moment = performer.stage.start();
        for (const access of episode.accesses) {
          const performed = performer.perform(moment, access);
          if (!performed) continue;
          const cost = trafficOf(performer.protocol, performed);
          kinds.set(access.kind, sum(kinds.get(access.kind), cost));
          for (const name of performed.chosen) choices.add(name);
          // A large chip's states would fill the memory, so only a failure gets its history.
          moment = { ...performed.moment, previous: undefined };
          yield;
        }
      } catch (error) {
        if (error instanceof Unplayable) {
          return { pattern, verdict: "unplayable", reason: error.reason };
        }
        if (!(error instanceof Broken || error instanceof Unsettled)) throw error;
        return retrace(performer, pattern, episode);
      }
    }
    const { messages, links } = sum(...kinds.values());
    return {
      pattern,
      verdict: "pass",
      total: { ...sum(kinds.get("load"), kinds.get("store")), messages, links },
      kinds: Object.fromEntries(
        ACCESS_KINDS.flatMap((kind) => (kinds.has(kind) ? [[kind, kinds.get(kind)]] : [])),
      ),
      homes: [...homes].sort((a, b) => a - b),
      bestChoices: [...choices],
    };
  }

  /** A chip interleaves blocks over its tiles. One fixed home would skew the links to it. */
  private performerAt(home: number): Performer {
    const { protocol } = this;
    const isFixed =
      protocol.configuration.settings.has("HOME") ||
      protocol.spec.constants.get("HOME")?.name.source !== PRELUDE;
    if (isFixed || home === numberIn(protocol, "HOME")) return this.base;
    const performer = this.byHome.get(home) ?? this.moveHome(home) ?? this.base;
    this.byHome.set(home, performer);
    return performer;
  }

  /** Gives nothing if the model forbids that home, or would be held to other properties there. */
  private moveHome(home: number): Performer | undefined {
    const { checked, options } = this;
    const exemptions = ({ obligations: { skipped, waived, traits } }: Protocol): string =>
      [[...skipped], [...waived.keys()], [...traits]].join("|");
    try {
      const moved = lowerProtocol(checked, {
        ...options,
        define: { ...options.define, HOME: home },
      });
      return exemptions(moved) === exemptions(this.protocol) ? new Performer(moved) : undefined;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }
}

/** Plays an episode that has gone wrong once more, now keeping every step. */
function retrace(performer: Performer, pattern: PatternName, episode: Episode): Measured {
  const { stage, protocol } = performer;
  try {
    let moment = stage.start();
    for (const access of episode.accesses) {
      moment = performer.perform(moment, access)?.moment ?? moment;
    }
  } catch (error) {
    const { moment, conclusion } = mishapOf(stage, error);
    if (conclusion.verdict === "incomplete") return { pattern, ...conclusion };
    const exchange = exchangeOf(protocol, runTo(moment));
    return { pattern, ...conclusion, home: numberIn(protocol, "HOME"), exchange };
  }
  throw new Error("a failure does not repeat");
}

function trafficOf(protocol: Protocol, { counts, exchange }: Performed): Traffic {
  const { messages, hops } = counts;
  const [two, three, more] = [hops === 1 || hops === 2, hops === 3, hops > 3].map(Number);
  const links = linksCrossed(protocol, exchange);
  const misses = Number(hops > 0);
  return { accesses: 1, misses, messages, links, hops, byHops: { two, three, more } };
}

/** Tiles and distances are those of `tile` and `distance` in a model, for its first block. */
function linksCrossed(protocol: Protocol, { lanes, flights }: Exchange): number {
  const home = protocol.spec.withRole("home")?.name.text;
  const [width, homeTile] = [
    numberIn(protocol, "WIDTH"),
    numberIn(protocol, "HOME") % numberIn(protocol, "TILES"),
  ];
  const counted = new Map<string, number>();
  const places = lanes.map(({ controller }) => {
    const number = counted.get(controller) ?? 0;
    counted.set(controller, number + 1);
    const tile = controller === home ? homeTile : number;
    return { x: tile % width, y: Math.floor(tile / width) };
  });
  return flights.reduce((links, flight) => {
    const [from, to] = [places[flight.from], places[flight.to]];
    return links + Math.abs(from.x - to.x) + Math.abs(from.y - to.y);
  }, 0);
}

function sum(...parts: readonly (Traffic | undefined)[]): Traffic {
  const of = (figure: (part: Traffic) => number): number =>
    parts.reduce((total, part) => total + (part ? figure(part) : 0), 0);
  return {
    accesses: of((part) => part.accesses),
    misses: of((part) => part.misses),
    messages: of((part) => part.messages),
    links: of((part) => part.links),
    hops: of((part) => part.hops),
    byHops: {
      two: of((part) => part.byHops.two),
      three: of((part) => part.byHops.three),
      more: of((part) => part.byHops.more),
    },
  };
}
