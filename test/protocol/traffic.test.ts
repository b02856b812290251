// The expected figures come from the textbook flows, applied to the accesses of each pattern.

import { describe, expect, test } from "vitest";
import { compare } from "../../src/commands/compare.js";
import { episodesOf } from "../../src/protocol/play/patterns.js";
import { PATTERN_NAMES } from "../../src/result/traffic.js";

const variant = (text, base = "msi") => ({
  text: `protocol test extends "${base}"\n${text}`,
  name: "test.coh",
});
const TILES = 6;
const linksOf = (...tiles) =>
  tiles.slice(1).reduce((sum, to, at) => {
    const from = tiles[at];
    return (
      sum + Math.abs((from % 3) - (to % 3)) + Math.abs(Math.floor(from / 3) - Math.floor(to / 3))
    );
  }, 0);

async function measured(model, pattern, accesses, define = {}) {
  const options = { pattern: [pattern], accesses, define: { TILES, ...define } };
  const result = await compare([model], options);
  expect(result.errors).toBeUndefined();
  return result.protocols[0].patterns[0];
}

/** The links of 40 migratory accesses. `flow` gives those of one move of the block. */
function migratoryLinks(flow) {
  let links = 0;
  for (const { home, accesses } of episodesOf("migratory", TILES, 40, 1)) {
    const readers = accesses.filter(({ kind }) => kind === "load").map(({ core }) => core);
    readers.forEach((reader, at) => (links += flow(reader, home, readers[at - 1])));
  }
  return links;
}

const toAll = (from, except) =>
  [0, 1, 2, 3, 4, 5].filter((tile) => tile !== except).map((tile) => [from, tile]);
const total = (paths) => paths.reduce((sum, path) => sum + linksOf(...path), 0);

// Two episodes have 2 cold misses and 18 moves between caches. Every store hits.
describe("a migratory block", () => {
  test("takes a request, a forward, the data and an unblock under a directory", async () => {
    const { kinds, total } = await measured("directory-cmp", "migratory", 40);
    const links = migratoryLinks((reader, home, owner = home) =>
      linksOf(reader, home, owner, reader, home),
    );
    const [messages, hops, byHops] = [
      2 * 3 + 18 * 4,
      2 * 2 + 18 * 3,
      { two: 2, three: 18, more: 0 },
    ];
    expect(kinds.load).toEqual({ accesses: 20, misses: 20, messages, links, hops, byHops });
    expect(kinds.store).toMatchObject({ accesses: 20, misses: 0, messages: 0 });
    expect(Object.keys(kinds)).toEqual(["load", "store"]);
    expect(total).toEqual({ ...kinds.load, accesses: 40 });
  });

  test("takes a probe and an answer for each other tile under Hammer", async () => {
    const result = await measured("hammer-cmp", "migratory", 40);
    const links = migratoryLinks((reader, home, owner) =>
      owner === undefined
        ? 3 * linksOf(reader, home)
        : 2 * linksOf(reader, home) + total(toAll(home, reader).map((path) => [...path, reader])),
    );
    expect(result.total).toMatchObject({ messages: 2 * 3 + 18 * 2 * TILES, links, hops: 58 });
  });

  test("takes a broadcast and one reply under tokens", async () => {
    const result = await measured("token-cmp", "migratory", 40);
    const links = migratoryLinks(
      (reader, home, owner = home) => total(toAll(reader)) + linksOf(home, reader, owner),
    );
    expect(result.total).toMatchObject({ messages: 20 * (TILES + 1), links, hops: 40 });
  });

  test("takes two hops under DiCo with a perfect prediction, and says so", async () => {
    const result = await measured("dico-cmp", "migratory", 40, { MIGRATORY: true });
    const links = migratoryLinks((reader, home, owner) =>
      owner === undefined ? 2 * linksOf(reader, home) : linksOf(reader, owner, reader, home, owner),
    );
    expect(result.total).toMatchObject({ messages: 2 * 2 + 18 * 4, links, hops: 40 });
    expect(result.bestChoices).toEqual(["via"]);
  });

  test("takes three hops under DiCo with no prediction", async () => {
    const blind = variant(
      "cache L1 { function predicts(via: Node): bool = via == home }",
      "dico-cmp",
    );
    const result = await measured(blind, "migratory", 40, { MIGRATORY: true });
    expect(result.total.byHops).toEqual({ two: 2, three: 18, more: 0 });
    expect(result.bestChoices).toEqual([]);
  });

  test("keeps the home that is asked for", async () => {
    const result = await measured("directory-cmp", "migratory", 40, { HOME: 4 });
    const links = migratoryLinks((reader, _, owner = 4) => linksOf(reader, 4, owner, reader, 4));
    expect(result).toMatchObject({ homes: [4], total: { links } });
  });
});

test("a producer's upgrade with three consumers takes 3 + 2 * 3 messages", async () => {
  const { kinds } = await measured("directory-cmp", "producer-consumer", 20, { MIGRATORY: false });
  expect(kinds.store).toMatchObject({ accesses: 5, messages: 3 + 4 * 9 });
  expect(kinds.load).toMatchObject({ accesses: 15, messages: 15 * 4, hops: 15 * 3 });
});

test("a private block's evictions count towards the total", async () => {
  const [{ accesses }] = episodesOf("private", TILES, 20, 1);
  const evictions = accesses.filter(({ kind }) => kind === "evict").length;
  expect(evictions).toBeGreaterThan(0);
  const { total } = await measured("directory-cmp", "private", 20);
  const misses = 1 + evictions;
  expect(total).toMatchObject({ accesses: 20, misses, messages: 3 * misses + 3 * evictions });
});

describe("patterns", () => {
  test.each(PATTERN_NAMES)("%s has the accesses asked for, on any chip", (name) => {
    for (const tiles of [1, 2, 64]) {
      const all = (seed) => [...episodesOf(name, tiles, 333, seed)].flatMap((it) => it.accesses);
      expect(all(7).filter(({ kind }) => kind === "load" || kind === "store")).toHaveLength(333);
      expect(all(7).every(({ core }) => core >= 0 && core < tiles)).toBe(true);
      expect(all(7)).toEqual(all(7));
      if (tiles > 2) expect(all(8)).not.toEqual(all(7));
    }
  });

  test("a protocol for data-race-free cores plays them all, with fences", async () => {
    const result = await compare(["vips-m"], { define: { TILES: 4 }, accesses: 80 });
    expect(result.verdict).toBe("pass");
    const fenced = result.protocols[0].patterns.map(({ kinds }) => "acquire" in kinds);
    expect(fenced).toEqual([false, true, true, true]);
  });

  test("a model with an idle core gives a reason and no figures", async () => {
    const idle = variant("function active(core: L1): bool = number(core) != 1");
    const result = await compare([idle, "msi"], { pattern: ["migratory"], accesses: 20 });
    expect(result.verdict).toBe("incomplete");
    expect(result.protocols[0].patterns).toEqual([
      {
        pattern: "migratory",
        verdict: "unplayable",
        reason: expect.stringContaining("L1_1 cannot load"),
      },
    ]);
    expect(result.protocols[1].patterns[0].verdict).toBe("pass");
  });
});

describe("failures", () => {
  test("a broken invariant comes with the whole run from the start", async () => {
    const stubborn = variant("cache L1 { S on Inv { send InvAck to msg.requester } }");
    const { verdict, failure } = await compare([stubborn], { pattern: ["producer-consumer"] });
    expect([verdict, failure.name]).toEqual(["fail", "swmr"]);
    const issued = failure.trace.steps.flatMap(
      ({ rule }) => / on (Load|Store)/.exec(rule)?.[1] ?? [],
    );
    expect(issued).toEqual(["Store", "Load", "Load", "Store"]);
  });

  // An invariant is evaluated again only after a change to what it reads, so each way to read counts.
  test.each([
    ["a cache's field", "all c: L1 { c.state != S }"],
    ["a message", "!any m: Inv { true }"],
    ["a function's argument", "all c: L1 { !isShared(c) }"],
    ["a set", "count(home.sharers) < 2"],
    ["a waiting access", "all c: L1 { !(c.access is Load) }"],
  ])("an invariant on %s is checked at every step", async (_, condition) => {
    const model = variant(
      `function isShared(c: L1): bool = c.state == S\ninvariant "no": ${condition}`,
    );
    const result = await compare([model], { pattern: ["producer-consumer"], accesses: 4 });
    expect(result).toMatchObject({ verdict: "fail", failure: { name: "no" } });
  });
});

test.each([
  [9, "pass"],
  [8, "fail"],
])("a burst of 9 messages meets a network's declared capacity of %i", async (capacity, verdict) => {
  const model = variant(`
    network noise unordered capacity ${capacity}
    message Noise on noise
    cache L1 { I on Load -> IS { send GetS to home; for n: 1..9 { send Noise to home } } }
    home Directory { on Noise {} }`);
  const result = await compare([model], { pattern: ["migratory"], accesses: 1 });
  expect(result.verdict).toBe(verdict);
  if (verdict === "fail") expect(result.failure.message).toContain("already holds 8");
  else expect(result.protocols[0].patterns[0].total.messages).toBe(2 + 9);
});

describe("options", () => {
  test("a parameter goes to the protocols that have it, and one must", async () => {
    const options = (define) => ({ define, accesses: 1 });
    const { protocols } = await compare(["msi", "directory-cmp"], options({ MESI: true }));
    expect(protocols.map((it) => it.configuration.parameters.MESI)).toEqual([undefined, true]);
    const { errors } = await compare(["msi", "directory-cmp"], options({ MESSI: true }));
    expect(errors[0].message).toContain("no parameter 'MESSI'");
  });

  test("protocols on different meshes are refused", async () => {
    const { errors } = await compare(["msi", variant("param TILES = 4")]);
    expect(errors[0].message).toContain("TILES is 3 in msi, 4 in test");
  });

  test.each([
    ["time", { timeout: 0.05 }],
    ["interrupt", { signal: AbortSignal.abort() }],
  ])("an endless comparison ends at the limit '%s'", async (limit, options) => {
    const result = await compare(["msi"], { accesses: 1e12, ...options });
    expect(result).toMatchObject({ verdict: "incomplete", limit });
  });
});
