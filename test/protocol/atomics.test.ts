import { expect, test } from "vitest";
import { checkProtocol, checkVariant, gist, LENDING } from "../support/protocols.js";

/** Nothing is cached: every access is done at the home. `changes` are tried before its rows. */
const remote = (cache = "", home = "", rest = "") => `protocol remote
param TILES = 2
network net unordered
message Read(word: Word), Write(word: Word), Old(value: Value) on net
cache L1 {
  stable I
  transient W
  ${cache}
  I on Load -> W { send Read(access.word) to home }
  I on Store, Atomic -> W { send Write(access.word) to home }
  W on Old -> I { finish with msg.value }
}
home Home {
  stable Valid
  var data: Block = memory
  ${home}
  on Read { send Old(data[msg.word]) to msg.from }
  on Write { send Old(data[msg.word]) to msg.from; perform msg.from on data }
}
invariant "current": home.data == latest
${rest}`;

test.each([false, true])("stores and atomics are performed at the home (DRF %s)", async (DRF) => {
  const result = await checkProtocol(remote(), { define: { DRF, WORDS: 2 } });
  expect(gist(result)).toBe("pass");
});

test.each([
  ["on Write { perform msg.from on data; send Old(data[msg.word]) to msg.from }", "data-value"],
  ["on Write { var copy: Block = data; perform msg.from on copy }", "current"],
  ["on Write { perform msg.from on data; perform msg.from on data }", /no store or atomic/],
  ["on Read { perform msg.from on data }", /no store or atomic/],
  ["on Write { send Old(data[msg.word]) to msg.from }", /no data here|not been performed/],
])("a home with '%s' fails", async (row, failure) => {
  expect(gist(await checkProtocol(remote("", row)))).toMatch(failure);
});

test("perform breaks swmr beside a reader, and data-value on an outdated copy", async () => {
  const shared = remote().replace("stable I", "stable I: read");
  expect(gist(await checkProtocol(shared))).toBe("swmr");
  const stale =
    "var old: Block = memory\n on Write if true { perform msg.from on old; old = data }";
  const text = remote("", stale, "cores { only Load, Store if false }");
  expect(gist(await checkProtocol(text, { skip: ["current", "deadlock"] }))).toBe("data-value");
});

const IN_CACHE = `${LENDING.replaceAll("on Load, Store", "on Load, Store, Atomic")}
ghost was: Value
cores {
  before Atomic { if state == M { was = data[access.word] } }
  after Atomic {
    let wrote = access.expected == none || access.expected == result
    assert "swaps": data[access.word] == (wrote ? access.value : result) && data == latest
    assert "returns the old value": was == none || result == was
    was = none
    cover "a swap": access.expected == none && access.value != result
    cover "a match": access.expected == result && access.value != result
    cover "a mismatch": !wrote && access.value != result
  }
}`;

test("an atomic in the cache swaps or compares, and needs write permission", async () => {
  expect(gist(await checkProtocol(IN_CACHE))).toBe("pass");
  expect(gist(await checkVariant("cache L1 { S on Atomic { finish } }"))).toBe("swmr");
});

test("an atomic that no state takes fails progress", async () => {
  expect(gist(await checkVariant("cache L1 { stalls Atomic }", { define: { TILES: 2 } }))).toBe(
    "progress",
  );
});

test("data-race-free atomics race with each other, and with nothing else", async () => {
  const rest = `param DRF = true
    cover "two atomics": all c: L1 { c.access is Atomic }
    invariant "none meets a later plain access": count c: L1 { c.access is Store } == 0 ||
      all c: L1 { !(c.access is Atomic) }`;
  expect(gist(await checkProtocol(remote("", "", rest)))).toBe("pass");
  const racy = await checkProtocol(remote("", "", rest), { define: { DRF: false } });
  expect(gist(racy)).toBe("none meets a later plain access");
});

test("a model's own Atomic, and its own perform, are as any other names", async () => {
  const own = (name) => `operation ${name}
    cache L1 { action perform() { finish }; I on ${name} { assert "no word": access.value == none; perform() } }`;
  const options = { define: { TILES: 2 } };
  const [atomic, other] = [
    await checkVariant(own("Atomic"), options),
    await checkVariant(own("Ping"), options),
  ];
  expect(atomic).toMatchObject({ verdict: "pass", transitions: other.transitions });
  expect(gist(await checkProtocol(LENDING.replaceAll("Get", "Atomic")))).toBe("pass");
});

test("a message that hides the access is warned of, and a result of the wrong type fails", async () => {
  const hiding = `message Atomic on request
    cache L1 { I on Atomic { send Atomic to home } } home Directory { on Atomic {} }`;
  const { warnings } = await checkVariant(hiding, { define: { TILES: 1 } });
  expect(warnings.map(({ message }) => message).join()).toContain("hides the access");
  const wrong = "operation Poll: bool cache L1 { I on Poll { finish with Value(0) } }";
  expect(gist(await checkVariant(wrong, { define: { TILES: 1 } }))).toContain(
    "no result that Poll can have",
  );
});
