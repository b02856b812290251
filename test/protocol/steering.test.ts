import { expect, test } from "vitest";
import { checkProtocol, checkVariant, gist, LENDING } from "../support/protocols.js";

const steered = async (text, options = {}) => gist(await checkProtocol(LENDING + text, options));

const LOCKED = `common operation Lock, Unlock
common ghost holder: L1
invariant "one at a time": count c: L1 { c.access } <= 1
cover "a load": any c: L1 { c.access is Load }
cores {
  only Lock if holder == none
  only Unlock if holder == self
  after Lock { holder = self }
  after Unlock { holder = none }
}`;

test("only restricts the cores, and operations with no rows finish at once", async () => {
  expect(await steered(LOCKED)).toBe("one at a time");
  expect(await steered(`${LOCKED} cores { only Load, Store if holder == self }`)).toBe("pass");
  const never = "cores { only Load, Store if holder == self; only Load if false }";
  expect(await steered(LOCKED + never)).toBe("a load");
});

test("only applies to evictions", async () => {
  const text = `cache L1 { M on Evict { assert "evicted": false } }`;
  const options = { define: { TILES: 2 }, skip: ["progress"] };
  expect(gist(await checkVariant(text, options))).toBe("evicted");
  const { failure } = await checkVariant(`${text} cores { only Evict if state != M }`, options);
  expect(failure?.name).not.toBe("evicted");
});

test("steering excuses no missing row", async () => {
  const text = LENDING.replaceAll("Load, Store", "Load") + "cores { only Store if false }";
  expect(gist(await checkProtocol(text))).toBe("progress");
});

test("before and after bracket an access, and see what a load returns", async () => {
  const text = `ghost waits: set of L1
    invariant "bracketed": all c: L1 { (c in waits) == c.access }
    cores {
      action note() { waits += self }
      before Load, Store { note() }
      after Load, Store { waits -= self }
      after Load { assert "result": result RELATION latest[access.word] }
    }`;
  expect(await steered(text.replace("RELATION", "=="))).toBe("pass");
  expect(await steered(text.replace("RELATION", "!="))).toBe("result");
});

test("fields take every value, and stay with the access while it waits", async () => {
  const text = `operation Load(level: 1..2)
    ghost asked: array [L1] of 1..2
    cores {
      before Load { asked[self] = access.level }
      after Load { assert "kept": access.level == asked[self]; cover "two": access.level == 2 }
      after Store { assert "a store has none": access.level == none }
    }`;
  expect(await steered(text)).toBe("pass");
  expect(await steered(`${text} cores { only Load if access.level == 1 }`)).toBe("two");
});

// One core waits at the home until the other signals.
const WAITING = `protocol waiting extends "msi"
param TILES = 2
common operation Wait, Signal
common message Park, Wake, Go on request
common ghost waiter: L1
cache L1 {
  on Wait { send Park to Gate }
  on Signal { send Wake to Gate; finish }
  on Go { finish }
}
common controller Gate {
  stable Empty, Full
  var parked: L1 in Full
  Empty on Park -> Full { parked = msg.from }
  Full on Wake -> Empty { send Go to parked }
}
common ghost signalled: bool
cores {
  only Wait if waiter == none
  only Signal if Gate.state == Full && !signalled
  before Wait { waiter = self }
  before Signal { signalled = true }
  after Wait { waiter = none; signalled = false }
}`;

test("an access that a core must issue is a move, and is work to be done", async () => {
  expect(gist(await checkProtocol(WAITING))).toBe("deadlock");
  expect(gist(await checkProtocol(`${WAITING} cores { must Signal }`))).toBe("pass");
  expect(await steered("common operation Spin cores { must Spin }")).toBe("progress");
});

test("location makes two blocks one, so that a cache that keeps them apart is wrong", async () => {
  const define = { BLOCKS: 2, TILES: 1 };
  const mapped = (to) => `cores { function location(b: Address): Address = ${to} }`;
  expect(await steered(mapped("b"), { define })).toBe("pass");
  expect(await steered(mapped("Address(0)"), { define })).toBe("data-value");
  expect(await steered(mapped("b == Address(0) ? b : none"), { define })).toBe("pass");
  expect(await steered(mapped("none"), { define })).toBe("progress");
});

test("a set that is built from the messages in flight can be stored", async () => {
  const text = `ghost asking: set of L1
    cores { after Load {
      asking = {c: L1 if any m: Get { m.from == c }}
      assert "counted": count(asking) == count m: Get { true }
      cover "another asks": asking != {}
    } }`;
  expect(await steered(text)).toBe("pass");
});

test("an operation returns what it declares", async () => {
  const asking = async (rows) => {
    const text = `common operation Ask: 0..2
      cache L1 { ${rows} }
      cores { after Ask { assert "two": result == 2 } }`;
    return gist(await checkVariant(text, { define: { TILES: 2 } }));
  };
  expect(await asking("on Ask { finish with 2 }")).toBe("pass");
  expect(await asking("on Ask { finish with 1 }")).toBe("two");
  expect(await asking("on Ask { finish with true }")).toMatch(/Block/);
  expect(await asking("on Ask { finish with 2 }; S on Load { finish with 2 }")).toMatch(/no data/);
});

test("a conditional can choose between kinds of controller", async () => {
  const text = `function holder(c: L1): Node = c.state == M ? c : home
    invariant "held": all c: L1 { (holder(c) is L1) == (c.state == M) }`;
  expect(await steered(text)).toBe("pass");
});

test("a loop keeps its symmetry when it hands its variable to an action", async () => {
  const text = (body) => `ghost told: set of L1
    cores { action tell(c: L1) { told += c }; after Store { for c: L1 { ${body} } } }`;
  const { states } = await checkProtocol(LENDING + text("told += c"));
  expect(await checkProtocol(LENDING + text("tell(c)"))).toMatchObject({ states, warnings: [] });
});

test("a waiver can depend on the parameters", async () => {
  const text = `invariant "alone": count(L1) == 1\n waive "alone" if TILES > LIMIT`;
  expect(await steered(`${text} const LIMIT = 1`)).toBe("pass");
  expect(await steered(`${text} const LIMIT = 1`, { define: { TILES: 1 } })).toBe("pass");
  expect(await steered(`${text} const LIMIT = 2`)).toBe("alone");
});

test("an optional event is no way out of a deadlock", async () => {
  const stuck = (kind) => `${WAITING} cores { only Signal if false }
    common controller Clock { ${kind} event Tick; on Tick {} }`;
  expect(gist(await checkProtocol(stuck("")))).toBe("progress");
  expect(gist(await checkProtocol(stuck("optional")))).toBe("deadlock");
});

test("a configuration that is removed takes what is its alone", async () => {
  const define = { TILES: 2, WORDS: 1 };
  const names = async (text) => {
    const { unreached, errors } = await checkVariant(text, { define }, "vips-m");
    return errors?.[0].message ?? unreached;
  };
  const inPages = ["PrivateSurvives", "DirtyRecovery", "a recovery meets the owner's own Walk"];
  const [before, after] = [await names(""), await names("remove config pages, racy")];
  expect(before.filter((name) => !after.includes(name)).toSorted()).toEqual(inPages.toSorted());
  expect(await names("remove config pages\nconfig pages { TILES = 4 }")).toEqual(before);
  expect(await names('remove config pages\ncover "mine" in pages: true')).toMatch(
    /no configuration/,
  );
});

test("a variant that makes a constant of a parameter loses the configurations that set it", async () => {
  const checked = async (text, options = {}) =>
    gist(
      await checkVariant(`const WORDS = 1\n${text}`, { define: { TILES: 2 }, ...options }, "msi"),
    );
  expect(await checked("")).toBe("pass");
  expect(await checked("remove config paper")).toBe("pass");
  expect(await checked("", { config: "paper" })).toMatch(/no configuration 'paper'/);
  expect(await checked("config mine { WORDS = 2 }")).toMatch(/no parameter 'WORDS'/);
});
