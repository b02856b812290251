// Protocols that are wrong, or check nothing, in ways that no load and no deadlock shows.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { verify } from "../../src/commands/verify.js";
import { scratchFolder } from "../support/folder.js";
import { checkProtocol, checkVariant, gist, LENDING } from "../support/protocols.js";

const TWO = "param TILES = 2\n";
const TWO_BLOCKS = { config: "two-blocks" };
const messages = ({ warnings }) => warnings.map(({ message }) => message);

/** One cache that owns everything. It has no symmetry to lose, and no message to wait for. */
const alone = (rows, rest = "") => `protocol alone
param TILES = 1
cache L1 {
  stable M: write
  var data: Block = memory
  var first: Block = memory
  ${rows}
}
${rest}`;

describe("a write must find the current block", () => {
  const LOST = `${TWO}cache L1 {
    var junk: Block = memory
    M on FwdGetM -> I { send Data(junk, 0) to msg.requester }
  }\n`;

  test.each([
    ["by default", "", {}],
    ["with --skip swmr", "", { skip: ["swmr"] }],
    ["with skip swmr", "skip swmr", {}],
    ["with a waiver for other parameters", "waive swmr if TILES > 2", {}],
    ["with blind stores in another configuration", "blind stores in four-tiles", {}],
    ["with blind stores for other parameters", "blind stores if WORDS > 1", {}],
  ])("%s", async (_, text, options) => {
    const { failure } = await checkVariant(LOST + text, options);
    expect(failure).toMatchObject({
      name: "data-value",
      message: expect.stringMatching(/^a store finds/),
    });
  });

  test("unless stores are blind, and then a second word still shows the loss", async () => {
    const text = `${LOST}blind stores\nremove cover "an ack outruns the data"`;
    expect(gist(await checkVariant(text))).toBe("pass");
    const skip = ["readable copies are current"];
    expect(gist(await checkVariant(text, { define: { WORDS: 2 }, skip }))).toBe("data-value");
  });

  test.each([
    ["finish", "data = first; finish"],
    ["finish, on no data", "data = [w: Word => none]; finish"],
    ["perform", "data = first; perform self on data; finish"],
  ])("at %s", async (_, store) => {
    const text = alone(`on Load { finish }\n on Store { ${store} }`);
    expect(gist(await checkProtocol(text))).toBe("data-value");
    expect(gist(await checkProtocol(`${text}\nblind stores`))).toBe("pass");
  });

  test("in the words that an atomic does not touch", async () => {
    const rows = "on Atomic { data = merge(first, data, {access.word}); finish }";
    const { failure } = await checkProtocol(alone(rows, "param WORDS = 2\nskip progress"));
    expect(failure.message).toBe("an atomic finds a block that is not the latest");
  });

  test("but not where SWMR is waived, even if it is skipped too", async () => {
    const result = await checkProtocol('protocol p extends "vips-m"', {
      define: { TILES: 2 },
      skip: ["swmr"],
    });
    expect(gist(result)).toBe("pass");
  });

  test("and the declaration takes no name away", async () => {
    const text = `${LENDING}param blind = 1\nconst stores = blind\ninvariant "i": stores == blind`;
    expect(await checkProtocol(text)).toMatchObject({ verdict: "pass", warnings: [] });
  });
});

describe("progress does not count on", () => {
  const NACK = `message Nack on response
    cache L1 { IS on Nack { send GetS to home } }
    home Directory { M on GetS { send Nack to msg.from } }`;

  describe.each([
    ["one block", { define: { TILES: 2 } }],
    ["a full cache", TWO_BLOCKS],
    ["two blocks that fit", { define: { TILES: 2, BLOCKS: 2, VALUES: 1 } }],
  ])("an eviction, with %s", (_, options) => {
    test.each([
      ["for a hit with no row", "cache L1 { remove M on Load }"],
      ["for an upgrade that is stalled", "cache L1 { S stalls Store }"],
      ["to end a retry loop", NACK],
    ])("%s", async (_, text) => {
      expect(gist(await checkVariant(text, options))).toBe("progress");
    });
  });

  test("another core's access, to make room", async () => {
    const result = await checkVariant("cache L1 { remove S on Evict }", TWO_BLOCKS);
    expect(gist(result)).toBe("progress");
  });

  const locking = (on, rest) =>
    alone(
      `var locked: bool
      on Load if !locked { finish }
      on Store { locked = true; finish }
      ${on}`,
      rest,
    );

  test("an optional event, though it does on any other", async () => {
    const row = "event Unlock\n on Unlock { locked = false }";
    expect(gist(await checkProtocol(locking(row)))).toBe("pass");
    expect(gist(await checkProtocol(locking(`optional ${row}`)))).toBe("progress");
  });

  test("a new access, unless the core must make it, or makes it for the one that is held back", async () => {
    const row = "on Unlock { locked = false; finish }";
    const verdict = async (cores) =>
      gist(await checkProtocol(locking(row, `operation Unlock\ncores { ${cores} }`)));
    expect(await verdict("after Unlock {}")).toBe("progress");
    expect(await verdict("only Unlock if locked")).toBe("pass");
    expect(await verdict("must Unlock if locked")).toBe("pass");
    expect(await verdict("")).toBe("pass");
    // A load that the core may not issue is not waiting.
    expect(await verdict("after Unlock {}\n only Load if !locked")).toBe("pass");
  });

  test.each([
    ["a hit with no row", "remove M on Load"],
    ["a hit that is stalled", "M stalls Load"],
    ["a hit that is stalled by a condition", "M stalls Load if state == M"],
  ])("a flush, for %s", async (_, fault) => {
    const text = `${TWO}operation Flush
      cache L1 { ${fault}\n M on Flush -> MI { send PutM(data) to home; finish } }`;
    expect(gist(await checkVariant(text))).toBe("progress");
  });

  const EVICT = "if state == M { send PutM(data) to home; state = MI }";
  test.each([
    ["assigns the state", "operation Flush", `M on Flush { ${EVICT}; finish }`],
    [
      "is for all blocks",
      "common operation Flush",
      `on Flush { for block: Address { ${EVICT} }; finish }`,
    ],
  ])("a flush that %s", async (_, declaration, row) => {
    const text = `${TWO}${declaration}\ncache L1 { M stalls Load\n${row} }`;
    expect(gist(await checkVariant(text))).toBe("progress");
  });
});

describe("progress counts on an eviction that", () => {
  test("CAPACITY demands", async () => {
    expect(gist(await checkVariant("", TWO_BLOCKS))).toBe("pass");
  });

  test("a miss demands, which the protocol's own rows hold back", async () => {
    const text = "cache L1 { I stalls Load, Store if any b: Address { self[b].state != I } }";
    expect(gist(await checkVariant(text, { define: { TILES: 2, BLOCKS: 2 } }))).toBe("pass");
  });
});

test("a failure of progress names the access that is refused", async () => {
  const { failure } = await checkVariant(`${TWO}cache L1 { remove M on Load }`);
  expect(failure.outstanding.at(-1)).toBe("in the end L1_0 takes no Load in M");
});

test("an export says that Rumur's liveness is weaker", () => {
  const { text } = exportModel("msi", { to: "murphi", dialect: "rumur" });
  expect(text).toContain("-- Rumur may use any rule to reach a liveness goal");
});

describe("a search that checks nothing", () => {
  test.each([
    ["no access is allowed", "cores { only Load, Store if false }"],
    ["none turns out to be", "cores { only Load, Store if state == M }"],
    ["no core is active", "function active(core: L1): bool = false\nskip progress"],
  ])("fails if %s", async (_, text) => {
    expect(gist(await checkProtocol(LENDING + text))).toBe("nothing-checked");
  });

  test("fails if accesses are issued, but none finishes", async () => {
    const text = LENDING.replace("Free on Get", "Free stalls Get\n$&");
    const result = await checkProtocol(text, { skip: ["progress", "deadlock"] });
    expect(gist(result)).toBe("nothing-checked");
  });

  test.each([
    ["Store", /^no store or atomic ever finishes/],
    ["Load", /^no load or atomic ever finishes/],
  ])("warns if no %s happens", async (access, warning) => {
    const text = `${LENDING}cores { only ${access} if state == IM }\n`;
    const declared = await checkProtocol(`${text}unused ${access.toLowerCase()}s`);
    expect(declared).toMatchObject({ verdict: "pass", warnings: [] });
    const result = await checkProtocol(`${text}unused ${access.toLowerCase()}s if TILES > 2`);
    expect(result.verdict).toBe("pass");
    expect(messages(result)).toEqual([expect.stringMatching(warning)]);
  });

  test("only warns if the cache is not for accesses at all", async () => {
    const result = await checkProtocol(alone("event Tick\n on Tick {}", "skip progress"));
    expect([result.verdict, result.warnings.length]).toEqual(["pass", 2]);
  });

  test("does not warn of that when it is cut short", async () => {
    expect(await checkProtocol(LENDING, { maxStates: 2 })).toMatchObject({ warnings: [] });
  });
});

describe("a parameter that nothing reads", () => {
  const unread = (name) => `nothing reads the parameter ${name}, so its value has no effect`;

  test.each([
    ["param TILE = 5", [`${unread("TILE")}; did you mean 'TILES'?`]],
    ["param N = 1\nconfig large { N = 2 }", [unread("N")]],
    ['param N = 1\nrequire "N is positive": N > 0', [unread("N")]],
    ["param N = 1\nparam K = N\nfunction f(): int = K", [unread("N"), unread("K")]],
    ["param N = 1\ncores { function f(): bool = N > 1 }", [unread("N")]],
    ["param N = 1\ncores { function f(): bool = N > 0\n only Load if f() }", []],
    ['param N = 1\ncores { action a() { assert "n": N > 0 } }', [unread("N")]],
    ['param N = 1\ncores { action a() { assert "n": N > 0 }\n after Load { a() } }', []],
    ["param N = 1\nparam VALUES = N + 1", []],
    ["param N = 1\ntype T = 0..N\nghost g: T", []],
    ["param ALL = true\nfunction active(core: L1): bool = ALL", []],
    ["param QUICK = false\nskip progress if QUICK", []],
  ])("%s", async (text, expected) => {
    expect(messages(await checkProtocol(LENDING + text))).toEqual(expected);
  });

  test("may be left over from a base, until it is set", async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "base.coh"), `${LENDING}param SPARE = 1`);
    const name = join(folder, "variant.coh");
    const warningsOf = async (text, options) =>
      messages(await verify({ name, text: `protocol p extends "base.coh"\n${text}` }, options));
    expect(await warningsOf("")).toEqual([]);
    // A replay passes on every parameter, with the value that it had.
    expect(await warningsOf("", { define: { SPARE: 1 } })).toEqual([]);
    expect(await warningsOf("", { define: { SPARE: 2 } })).toEqual([unread("SPARE")]);
    expect(await warningsOf("config more { SPARE = 2 }")).toEqual([unread("SPARE")]);
  });
});
