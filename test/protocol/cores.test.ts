// Stores that retire, several outstanding accesses, and stated bounds.

import { describe, expect, test } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { litmus } from "../../src/commands/litmus.js";
import { run } from "../../src/commands/run.js";
import { simulate } from "../../src/commands/simulate.js";
import { check } from "../support/models.js";
import { checkProtocol, checkVariant, gist, LENDING } from "../support/protocols.js";
import { saved } from "../support/traces.js";

const input = (text) => ({ text, name: "test.coh" });

function edited(text, ...edits) {
  return edits.reduce((sofar, [from, to]) => {
    expect(sofar).toContain(from);
    return sofar.replace(from, to);
  }, text);
}

/** A store buffer of one entry, before a memory that nobody caches. */
const BUFFERED = `protocol buffered
param TILES = 2
network net ordered
message Get, Data(data: Block), Put, Ack on net
cache L1 {
  stable I
  transient W
  var data: Block in W
  var value: Value?
  common var isFull: bool
  I on Store if !isFull { value = access.value; isFull = true; send Put to home; retire }
  I on Load if value != none { finish with value }
  I on Load -> W { send Get to home }
  W on Data -> I { finish with msg.data }
  on Ack { value = none; isFull = false }
  on Release if !isFull { finish }
}
home Mem {
  var data: Block = memory
  on Get { send Data(data) to msg.from }
  on Put { perform msg.from on data; send Ack to msg.from }
}
skip swmr
`;

/** The entry leaves the buffer in the step in which it is performed. */
const DRAINING = `protocol draining
param TILES = 1
outstanding stores 2
cache L1 {
  stable M: write
  var data: Block = memory
  var older: Value?
  var newer: Value?
  on Store if older == none { older = access.value; retire }
  on Store if newer == none { newer = access.value; retire }
  on Load if older != none { finish with newer != none ? newer : older }
  on Load { finish }
  event Drain
  on Drain if older != none { perform self on data; older = newer; newer = none }
}
`;

describe("a store that retires", () => {
  test("is seen by its own core first, and takes effect when it is performed", async () => {
    const late = `cover "unseen": any c: L1 { !c.access && c.older != none && c.older != c.data[Word(0)] }`;
    expect(gist(await checkProtocol(DRAINING + late))).toBe("pass");
  });

  test("may not be forwarded once another core has overwritten it", async () => {
    const { failure } = await checkProtocol(BUFFERED);
    expect(failure.name).toBe("data-value");
    // The store is performed, another core's follows, and the first core has not had its Ack.
    expect(failure.trace.steps).toHaveLength(5);
    const careful = edited(BUFFERED, ["if value != none { finish with value }", "if false {}"]);
    expect(gist(await checkProtocol(careful))).toBe("pass");
  });

  test.each([
    ["forwards the older store", "newer != none ? newer : older", "older", "data-value"],
    ["forwards nothing", "on Load if older != none", "on Load if false", "data-value"],
    ["is overtaken", "{ newer = access.value; retire }", "{ finish }", "data-value"],
    ["drops a store", "older = newer; newer", "older = none; newer", "deadlock"],
    ["never drains", "on Drain if older != none", "on Drain if false", "deadlock"],
    ["need not drain", "event Drain", "optional event Drain", "deadlock"],
    ["is larger than it says", "outstanding stores 2", "", "outstanding stores 2'"],
    ["retires a load", "on Load { finish }", "on Load { retire }", "only a store"],
    ["performs nothing", "on Drain if older != none", "on Drain", "no store or atomic"],
  ])("a buffer that %s fails", async (_, from, to, failure) => {
    expect(gist(await checkProtocol(edited(DRAINING, [from, to])))).toContain(failure);
  });

  test("must be performed before a release of data-race-free cores ends", async () => {
    const options = { define: { DRF: true } };
    const { failure } = await checkProtocol(DRAINING, options);
    expect(failure.message).toContain("a release finishes before");
    const waits = edited(DRAINING, [
      "event Drain",
      "on Release if all block: Address { older == none } { finish }; event Drain",
    ]);
    expect(gist(await checkProtocol(waits, options))).toBe("pass");
  });

  test("must not starve, though the buffer need never be empty", async () => {
    const claim = "claim starvation-free\n";
    const text = edited(DRAINING, [
      "  on Store if newer == none { newer = access.value; retire }",
      `
  on Store { perform self on data; older = access.value; retire }`,
    ]);
    expect(gist(await checkProtocol(text + claim))).toBe("pass");
    const { failure } = await checkProtocol(`${text + claim}fairness none Drain`);
    expect(failure.message).toBe("a retired store of the core is never performed");
  });

  test("drains before the next access of a script, and shows in the trace", () => {
    const { verdict, trace } = run(input(DRAINING), "0 store a; 0 load a");
    expect(verdict).toBe("pass");
    expect(trace.steps.map(({ rule }) => rule.split(" ").at(-1))).toEqual([
      "Store",
      "Drain",
      "Load",
    ]);
    expect(trace.steps[0].changes).toContainEqual({
      path: "L1_0.access.retired",
      from: "none",
      to: "Store Value_1",
    });
  });

  test.each([
    ["SB", "Sometimes"],
    ["MP", "Never"],
    ["2+2W", "Never"],
  ])("on a store buffer, %s is observed %s, as under TSO", async (name, observation) => {
    const { tests } = await litmus([name], { on: input(BUFFERED), threads: 1 });
    expect(tests[0].observation).toBe(observation);
  });

  test("is exported", async () => {
    const { verdict, states } = await checkProtocol(DRAINING, { define: { BLOCKS: 1, WORDS: 1 } });
    expect(await check(exportModel(input(DRAINING), { to: "murphi" }).text)).toMatchObject({
      verdict,
      states,
    });
  });
});

describe("several outstanding accesses", () => {
  const misses = (count) =>
    `invariant "few": all c: L1 { count block: Address { c.state == IM } < ${count} }`;
  const on = (OUTSTANDING, more) => ({
    define: { TILES: 1, BLOCKS: 3, VALUES: 1, OUTSTANDING, ...more },
  });

  test.each([1, 2])("a core has up to %i misses, and no more", async (count) => {
    expect(gist(await checkProtocol(LENDING + misses(count), on(count)))).toBe("few");
    expect(gist(await checkProtocol(LENDING + misses(count + 1), on(count)))).toBe("pass");
  });

  test("blocks that do not interact multiply their states", async () => {
    const count = async (BLOCKS) =>
      (await checkProtocol(LENDING, { ...on(2, { BLOCKS, TILES: 2 }), symmetry: "off" })).states;
    expect(await count(2)).toBe((await count(1)) ** 2);
  });

  test("a cache that has one register for its misses is found out", async () => {
    const text = edited(
      LENDING,
      ["  event Return", "  common var missed: Address\n  event Return"],
      ["{ send Get to home }", "{ send Get to home; missed = block }"],
      [
        "{ data = msg.data; finish }",
        '{ assert "its miss": missed == block; data = msg.data; finish }',
      ],
    );
    expect(gist(await checkProtocol(text, on(1)))).toBe("pass");
    expect(gist(await checkProtocol(text, on(2)))).toBe("its miss");
  });

  test("each load is held against its own block", async () => {
    const text = edited(LENDING, [
      "Lent on Back -> Free { data = msg.data }",
      "Lent on Back -> Free { data = first }\nvar first: Block = memory",
    ]);
    expect(gist(await checkProtocol(`${text}blind stores`, on(2, { BLOCKS: 2, VALUES: 2 })))).toBe(
      "data-value",
    );
  });

  test("a fence waits alone, and a row for any block can finish it", async () => {
    const text = `${edited(LENDING, [
      "  event Return",
      "  on Release {}\n  event Fenced\n  on Fenced if access is Release { finish }\n  event Return",
    ])}
invariant "alone": all c: L1 { c.access is Release => all block: Address { c.state != IM } }
cover "fenced": any c: L1 { c.access is Release }`;
    const { verdict, properties } = await checkProtocol(text, on(2));
    expect(verdict).toBe("pass");
    expect(properties.map(({ name }) => name)).toContain("fenced");
  });

  test("a core that always waits for some access does not starve", async () => {
    const text = `${LENDING}claim starvation-free\nfairness strong net`;
    expect(gist(await checkProtocol(text, on(2, { BLOCKS: 2 })))).toBe("pass");
    expect(gist(await checkProtocol(`${text}\nfairness none Data`, on(2, { BLOCKS: 2 })))).toBe(
      "starvation-free",
    );
  });

  test.each(["outstanding accesses 2", "enum Phase { IDLE, OUTSTANDING }"])(
    "a variant with '%s' loses the configurations that set the parameter",
    async (text) => {
      const outcome = async (more, config) =>
        gist(await checkVariant(`${text}\n${more}`, { config }, "snooping-msi"));
      expect(await outcome("")).toBe("pass");
      expect(await outcome("", "two-misses")).toContain("no configuration 'two-misses'");
      expect(await outcome("config own { OUTSTANDING = 2 }")).toContain("'OUTSTANDING'");
    },
  );

  test("the parameter is listed only if it is set, and a protocol may have the name", async () => {
    expect((await checkProtocol(LENDING)).configuration.parameters).not.toHaveProperty(
      "OUTSTANDING",
    );
    expect((await checkProtocol(LENDING, on(2))).configuration.parameters.OUTSTANDING).toBe(2);
    const own = await checkProtocol(`${LENDING + misses(2)}\nparam OUTSTANDING = 2`, on(2));
    expect(own.verdict).toBe("pass");
    expect(own.warnings[0].message).toContain("add 'outstanding accesses OUTSTANDING'");
    expect(gist(await checkProtocol(LENDING, on(0)))).toContain(
      "from 1 to 256 outstanding accesses",
    );
  });
});

test("the new words are still names", async () => {
  const text = edited(LENDING, [
    "  event Return",
    `  var retire: bool
  var bound: Kinds
  action retire() { retire = bound == OUTSTANDING }
  M on Return if depth > fifo { retire(); retire = false }
  event Return`,
  ]);
  const names = "const depth = 1\nconst fifo = 2\nenum Kinds { OUTSTANDING, atomic, outstanding }";
  const [ours, plain] = [await checkProtocol(text + names), await checkProtocol(LENDING)];
  expect(ours).toMatchObject({ verdict: "pass", states: plain.states });
});

describe("a bound", () => {
  const counting = (more) =>
    `${edited(LENDING, [
      "Free on Get -> Lent {",
      "var loans: 0..3\n  Free on Get -> Lent { loans += 1;",
    ])}bound "two loans": home.loans <= 2\n${more}`;

  test("makes a clean search that it cuts incomplete, and is named", async () => {
    const result = await checkProtocol(counting('cover "beyond": home.loans > 3'));
    expect(result).toMatchObject({ verdict: "incomplete", limit: "bound", complete: false });
    expect(result.statedBounds).toEqual([{ name: "two loans", exceeded: true }]);
    expect(result.properties.filter(({ holds }) => holds !== null)).toEqual([]);
  });

  test("changes nothing if it is never exceeded", async () => {
    const [ours, plain] = await Promise.all(
      ['bound "loose": true', ""].map((it) => checkVariant(it, { define: { TILES: 2 } })),
    );
    expect(ours).toMatchObject({ verdict: "pass", states: plain.states });
    expect(ours.statedBounds).toEqual([{ name: "loose", exceeded: false }]);
  });

  test("hides no failure within it, and makes none up", async () => {
    expect(gist(await checkProtocol(counting('invariant "few": home.loans < 3')))).toBe("few");
    expect(
      gist(
        await checkProtocol(
          edited(counting(""), ["Lent on Back -> Free { data = msg.data }", "Lent on Back {}"]),
        ),
      ),
    ).toBe("deadlock");
    expect(gist(await checkProtocol(counting("claim starvation-free\nfairness strong net")))).toBe(
      "incomplete",
    );
    expect(gist(await checkProtocol(counting("claim starvation-free\nfairness none Data")))).toBe(
      "starvation-free",
    );
  });

  test("ends a walk, a script and a program's search", async () => {
    const text = input(counting(""));
    const walked = await simulate(text, { threads: 1, steps: 500 });
    expect(walked).toMatchObject({ verdict: "pass", statedBounds: [{ exceeded: true }] });
    expect(run(text, "0 load a; 1 load a; 0 load a")).toMatchObject({
      verdict: "incomplete",
      limit: "bound",
    });
    expect(await litmus(["MP"], { on: text, threads: 1 })).toMatchObject({
      verdict: "incomplete",
      limit: "bound",
    });
  });

  test("is named in an export, with the setting that another checker needs", () => {
    const { text } = exportModel(input(counting("")), { to: "murphi" });
    expect(text).toMatch(/bound "two loans"\.\n-- .*deadlock detection off/);
  });

  test("is no fix for a saved failure", async () => {
    const { after } = await saved("count.coh", counting('invariant "few": home.loans < 2'));
    expect((await after([["<= 2", "<= 0"]])).outcome).toBe("undecided");
  });
});
