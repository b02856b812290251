// The networks, the cores and the standard properties.

import { describe, expect, test } from "vitest";
import { checkProtocol, checkVariant, gist, LENDING } from "../support/protocols.js";

const edited = (from, to) => {
  expect(LENDING).toContain(from);
  return LENDING.replace(from, to);
};

test("one tile has the states that can be counted by hand", async () => {
  // For each of 2 values: idle and M; Get or Data in flight for 3 accesses; Back in flight with
  // no access, or with the Get of one of 3.
  const result = await checkProtocol(LENDING, { define: { TILES: 1 }, symmetry: "off" });
  expect(result).toMatchObject({ verdict: "pass", states: 2 * (2 + 2 * 3 + 4) });
  expect(result.properties.map(({ name, holds }) => holds && name)).toEqual([
    "swmr",
    "data-value",
    "unhandled-message",
    "deadlock",
    "network-overflow",
    "progress",
  ]);
});

describe("a model cannot pass by", () => {
  test.each([
    ["having no rows", "protocol idle cache L1 { stable I }", "progress"],
    [
      "refusing stores",
      edited("I on Load, Store", "I on Load").replace("M on Load, Store", "M on Load"),
      "progress",
    ],
    ["having no active core", `${LENDING} function active(core: L1): bool = false`, "progress"],
    ["never finishing", edited("msg.data; finish", "msg.data"), "deadlock"],
    ["declaring no permissions", edited("M: write", "M"), "swmr"],
    [
      "hitting without permission",
      edited(
        "transient IM",
        "transient IM, S  IM on Data if access is Load -> S { data = msg.data; finish }  S on Load { finish }  S on Return -> I { send Back(data) to home }",
      ).replace("Block in M", "Block in M, S"),
      "swmr",
    ],
    ["finishing with no data", edited("data = msg.data; finish", "finish"), "data-value"],
    [
      "dropping a write-back",
      edited("= memory in Free", "= memory").replace("{ data = msg.data }", "{}"),
      "data-value",
    ],
    [
      "finishing twice",
      edited("Store { finish }", "Store { finish; finish }"),
      "there is no access to finish here",
    ],
    [
      "reading the latest value",
      edited("data = msg.data; finish", "data = latest; finish"),
      /only a property/,
    ],
    [
      "writing the latest value",
      edited("{ data = msg.data }", "{ latest = data }"),
      /only a property/,
    ],
    [
      "writing it through a ghost's statement",
      `${edited("{ data = msg.data }", "{ g = latest; data = g }")} ghost g: Block`,
      /only a property/,
    ],
    [
      "reading another controller",
      edited("data = msg.data; finish", "data = home.data; finish"),
      /only a property/,
    ],
    [
      "writing another controller",
      edited("{ data = msg.data }", "{ L1(msg.from).state = I }"),
      /only a property/,
    ],
    [
      "holding a permission only within a row",
      edited(
        "IM on Data -> M { data = msg.data; finish }",
        "IM on Data { data = msg.data; state = M; finish; send Back(data) to home; state = I }",
      ),
      "swmr",
    ],
    [
      "naming another cache self",
      edited("M on Evict -> I {", "M on Evict -> I { for self: L1 { self.state = I }"),
      /'self' is built in/,
    ],
    [
      "reading another cache through its own variable",
      edited("M on Evict -> I {", "var peer: L1  M on Evict -> I { data = self.peer.data"),
      /only a property/,
    ],
    [
      "changing the home of another block",
      `${edited("{ data = msg.data }", "{ for block: Address { state = Free } }")} param BLOCKS = 2`,
      /another tile/,
    ],
    ["copying memory", edited("data = msg.data; finish", "data = memory; finish"), /initial value/],
  ])("%s", async (_, text, expected) => {
    expect(gist(await checkProtocol(text))).toMatch(expected);
  });
});

test("a store may be finished before its row sets the state, or under another name for its block", async () => {
  const options = { define: { BLOCKS: 2 } };
  for (const row of [
    "{ data = msg.data; finish; state = M }",
    "-> M { let block = access.block; data = msg.data; finish }",
  ]) {
    expect(
      gist(await checkProtocol(edited("-> M { data = msg.data; finish }", row), options)),
    ).toBe("pass");
  }
});

describe("networks", () => {
  const twoMessages = (
    order,
    rows,
    rest = "",
  ) => `${LENDING} network side ${order} message First, Second on side
    controller Sender[2] { stable Ready, Done  event Go  Ready on Go -> Done { send First to Receiver; send Second to Receiver } }
    controller Receiver { var got: set of Sender  ${rows} } ${rest}`;
  const IN_ORDER = "on First { got += msg.from }  on Second if msg.from in got {}";

  test("an ordered one keeps each sender's order, and an unordered one does not", async () => {
    expect(gist(await checkProtocol(twoMessages("ordered", IN_ORDER)))).toBe("pass");
    expect(gist(await checkProtocol(twoMessages("unordered", IN_ORDER)))).toBe("unhandled-message");
  });

  test("a stalled message holds up only those behind it in its channel", async () => {
    const firstWaits =
      "on Second { got += msg.from }  on First if msg.from in got {}  stalls First";
    expect(gist(await checkProtocol(twoMessages("unordered", firstWaits)))).toBe("pass");
    expect(gist(await checkProtocol(twoMessages("ordered", firstWaits)))).toBe("deadlock");
    const overtaken =
      'cover "overtaken": count(Receiver.got) == 1 && count m: Second { true } == 1 && any m: Second { !(m.from in Receiver.got) }';
    expect(gist(await checkProtocol(twoMessages("ordered", IN_ORDER, overtaken)))).toBe("pass");
  });

  test("a full one is a failure exactly when it is exceeded", async () => {
    expect(gist(await checkProtocol(twoMessages("ordered capacity 4", IN_ORDER)))).toBe("pass");
    expect(gist(await checkProtocol(twoMessages("ordered capacity 3", IN_ORDER)))).toBe(
      "network-overflow",
    );
  });

  test("the homes of two blocks share no channel, unless they share a tile", async () => {
    const text = `${edited(
      "cache L1 {",
      `cache L1 {
        common var first: Address  common var done: bool  common event Go
        on Go choose a: Address, b: Address if !done && a != b {
          done = true
          if true { let block = a; send First to home }
          if true { let block = b; send Second to home }
        }`,
    ).replace(
      "home Home {",
      'home Home { on First { g = true }  on Second { assert "in order": g }',
    )}
      network side ordered message First, Second on side  common ghost g: bool`;
    const define = { TILES: 1, BLOCKS: 2 };
    expect(gist(await checkProtocol(text, { define }))).toBe("in order");
    expect(gist(await checkProtocol(text, { define: { ...define, ONE_HOME: true } }))).toBe("pass");
  });

  test.each([
    ["a controller with no row for it at all", "send Get to msg.from", "unhandled-message"],
    [
      "none",
      "var nobody: L1; send Data(data) to nobody",
      "Data is sent to 'nobody', which is none",
    ],
  ])("a message to %s fails", async (_, statement, expected) => {
    expect(gist(await checkProtocol(edited("send Data(data) to msg.from", statement)))).toBe(
      expected,
    );
  });
});

describe("cores", () => {
  test("a load may return any value that was current while it waited", async () => {
    const useOnce = `cache L1 {
      transient ISI
      IS on Inv -> ISI { send InvAck to msg.requester }
      ISI on Inv { send InvAck to msg.requester }
      ISI on Data -> I { cover "stale, but legal": msg.data != latest; finish with msg.data }
    } remove cover "an invalidation waits for a fill"`;
    expect(gist(await checkVariant(useOnce))).toBe("pass");
  });

  test("a full cache evicts a victim first", async () => {
    const bothHeld = `${LENDING} invariant "one line": all c: L1 { count b: Address { c[b].state != I } <= 1 }`;
    expect(gist(await checkProtocol(bothHeld, { define: { BLOCKS: 2, CAPACITY: 1 } }))).toBe(
      "pass",
    );
    expect(gist(await checkProtocol(bothHeld, { define: { BLOCKS: 2 } }))).toBe("one line");
  });

  test("an idle core issues nothing, and its cache still answers", async () => {
    const text = `function active(core: L1): bool = tile(core) != 1
      cache L1 { I on Inv { send InvAck to msg.requester; cover "answers": tile(self) == 1 } }
      home Directory { I on GetM -> M { send Inv(msg.from) to L1(1); send Data(data, 1) to msg.from; owner = msg.from } }
      invariant "idle": L1(1).state == I && !L1(1).access`;
    expect(gist(await checkVariant(text))).toBe("pass");
  });

  const SELF_INVALIDATING = (acquire) => `protocol si  param TILES = 2  param DRF = true  waive swmr
    network net unordered  message Get, Data(data: Block), Put(data: Block), Ack on net
    cache L1 {
      stable I, V: write  transient IV, VA: write
      var data: Block in V, VA
      I on Load, Store -> IV { send Get to home }
      IV on Data if access is Load -> V { data = msg.data; finish }
      IV on Data -> VA { data = msg.data; finish; send Put(data) to home }
      V on Load { finish }
      V on Store -> VA { finish; send Put(data) to home }
      VA on Ack -> V
      on Release if all block: Address { state != VA } { finish }
      on Acquire if all block: Address { state != VA } { ${acquire}; finish }
    }
    home Home { var data: Block = memory
      on Get { send Data(data) to msg.from }
      on Put { data = msg.data; send Ack to msg.from }
    }`;
  const INVALIDATE = "for block: Address { state = I }";

  test("data-race-free cores see stale data only if a fence is broken", async () => {
    const result = await checkProtocol(SELF_INVALIDATING(INVALIDATE), { define: { BLOCKS: 2 } });
    expect(result).toMatchObject({ verdict: "pass", symmetry: ["L1", "Address", "Value"] });
    expect(result.properties[0]).toEqual({
      name: "swmr",
      kind: "invariant",
      holds: false,
      expected: false,
    });
    expect(gist(await checkProtocol(SELF_INVALIDATING("")))).toBe("data-value");
    expect(
      gist(
        await checkProtocol(
          SELF_INVALIDATING(INVALIDATE).replace(/Release if .*\} \{/, "Release {"),
        ),
      ),
    ).toBe("data-value");
    expect(
      gist(await checkProtocol(SELF_INVALIDATING(INVALIDATE), { define: { DRF: false } })),
    ).toBe("data-value");
  });

  test("a protocol with no fences still lets data-race-free cores hand data on", async () => {
    const text = `${edited("IM on Data -> M {", 'IM on Data -> M { cover "handed on": access is Load && writer != none && writer != self; if access is Store { writer = self }')}
      param DRF = true  ghost writer: L1`;
    expect(gist(await checkProtocol(text))).toBe("pass");
  });

  test("a model's own operation is issued and finished like any other", async () => {
    const text = (row) => `${edited("event Return", `${row} event Return`)} operation Prefetch`;
    expect(
      gist(await checkProtocol(text('I on Prefetch -> IM { send Get to home; cover "issued" }'))),
    ).toBe("pass");
    expect(gist(await checkProtocol(text("I on Prefetch {}")))).toBe("deadlock");
  });
});

describe("waivers, skips and configurations", () => {
  test("a waived property that holds is a failure", async () => {
    for (const name of ["swmr", "data-value", "deadlock"]) {
      const result = await checkProtocol(`${LENDING} waive ${name}`);
      expect(result.failure).toMatchObject({ name, message: expect.stringContaining("waived") });
      expect(result.properties).toContainEqual(
        expect.objectContaining({ name, holds: true, expected: false }),
      );
    }
  });

  test("what is skipped is named in the result, and not listed as holding", async () => {
    const result = await checkProtocol(`${LENDING} skip progress`, {
      skip: ["swmr"],
      deadlock: "off",
    });
    expect(result.skipped.toSorted()).toEqual(["deadlock", "progress", "swmr"]);
    expect(result.properties.map(({ name }) => name)).toEqual([
      "data-value",
      "unhandled-message",
      "network-overflow",
    ]);
  });

  test("a cover is required only with the parameters of its configuration", async () => {
    const text = (tiles) =>
      `${LENDING} config big { TILES = ${tiles} } cover "three wait" in big: count c: L1 { c.access } == 3`;
    expect(await checkProtocol(text(3))).toMatchObject({
      verdict: "pass",
      unreached: ["three wait"],
    });
    expect(await checkProtocol(text(3), { config: "big" })).toMatchObject({
      verdict: "pass",
      unreached: [],
      configuration: { name: "big", parameters: { TILES: 3 } },
    });
    expect(gist(await checkProtocol(text(1), { config: "big" }))).toBe("three wait");
    expect(gist(await checkProtocol(text(1), { define: { TILES: 1 } }))).toBe("three wait");
    expect((await checkProtocol(text(1), { define: { TILES: 3 } })).configuration.name).toBe(null);
  });

  test("a cover in a row that the parameters rule out is missed, not dropped", async () => {
    expect(
      gist(
        await checkProtocol(
          edited("event Return", 'I on Evict if TILES > 5 { cover "never" } event Return'),
        ),
      ),
    ).toBe("never");
  });
});
