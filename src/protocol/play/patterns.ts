// Sharing patterns. A pattern is a series of episodes, each the life of one block from a cold chip.
// The accesses depend only on the seed and the number of tiles, so all protocols get the same.

import { Random } from "../../core/random.js";
import type { AccessKind, PatternName } from "../../result/traffic.js";

export interface PatternAccess {
  readonly core: number;
  readonly kind: AccessKind;
}

export interface Episode {
  /** The tile of the block's home, unless the model fixes that. */
  readonly home: number;
  readonly accesses: readonly PatternAccess[];
}

const usesData = ({ kind }: Pick<PatternAccess, "kind">): boolean =>
  kind === "load" || kind === "store";

const shuffledTiles = (tiles: number, random: Random): number[] =>
  random.sample([...new Array(tiles).keys()], tiles);

interface Pattern {
  /** The loads and stores of an episode. */
  readonly length: number;
  /** Goes on for ever. */
  accesses(tiles: number, random: Random): Generator<PatternAccess>;
}

const CONSUMERS = 3;

const PATTERNS: Readonly<Record<PatternName, Pattern>> = {
  private: {
    length: 20,
    *accesses(tiles, random) {
      for (const core = random.below(tiles); ;) {
        yield { core, kind: random.chance(1 / 3) ? "store" : "load" };
        if (random.chance(1 / 4)) yield { core, kind: "evict" };
      }
    },
  },
  "read-mostly": {
    length: 40,
    *accesses(tiles, random) {
      for (;;) {
        const core = random.below(tiles);
        yield { core, kind: random.chance(1 / 10) ? "store" : "load" };
        if (random.chance(1 / 10)) yield { core, kind: "evict" };
      }
    },
  },
  migratory: {
    length: 20,
    *accesses(tiles, random) {
      for (let core = random.below(tiles); ; core = (core + 1 + random.below(tiles - 1)) % tiles) {
        yield { core, kind: "load" };
        yield { core, kind: "store" };
      }
    },
  },
  "producer-consumer": {
    length: 20,
    *accesses(tiles, random) {
      const [producer, ...consumers] = shuffledTiles(tiles, random).slice(0, 1 + CONSUMERS);
      for (;;) {
        yield { core: producer, kind: "store" };
        for (const core of consumers) yield { core, kind: "load" };
      }
    },
  },
};

/** `count` loads and stores in all. Each tile is the home once before any is again. */
export function* episodesOf(
  name: PatternName,
  tiles: number,
  count: number,
  seed: number,
): Generator<Episode> {
  const { length, accesses } = PATTERNS[name];
  const random = new Random(seed);
  const homes = shuffledTiles(tiles, random);
  for (let episode = 0; episode * length < count; episode++) {
    const plain = upTo(Math.min(length, count - episode * length), accesses(tiles, random));
    yield { home: homes[episode % tiles], accesses: [...synchronised(plain)] };
  }
}

function* upTo(count: number, accesses: Iterable<PatternAccess>): Generator<PatternAccess> {
  for (const access of accesses) {
    yield access;
    if (usesData(access) && --count === 0) return;
  }
}

/** Puts a release and an acquire between any two accesses that conflict, so that none race. */
function* synchronised(accesses: Iterable<PatternAccess>): Generator<PatternAccess> {
  let writer: number | undefined;
  /** The cores that have synchronised with the writer's store. */
  let informed = new Set<number>();
  /** The cores that have used the block since their last release. */
  const unreleased = new Set<number>();
  let isStoreReleased = true;
  for (const access of accesses) {
    const { core, kind } = access;
    if (kind === "store") {
      const others = [...unreleased].filter((each) => each !== core);
      for (const other of others) yield { core: other, kind: "release" };
      if (others.length > 0) yield { core, kind: "acquire" };
      unreleased.clear();
      [writer, informed, isStoreReleased] = [core, new Set([core]), false];
    } else if (kind === "load" && writer !== undefined && !informed.has(core)) {
      if (!isStoreReleased) {
        yield { core: writer, kind: "release" };
        unreleased.delete(writer);
        isStoreReleased = true;
      }
      yield { core, kind: "acquire" };
      informed.add(core);
    }
    if (usesData(access)) unreleased.add(core);
    yield access;
  }
}
