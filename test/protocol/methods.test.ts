import { expect, test } from "vitest";
import { checkProtocol, gist, LENDING } from "../support/protocols.js";

const FUNCTIONS = `
  function holds(): bool = state == M
  function equals(other: L1): bool = self == other
  function busy(): bool = access
  function twice(n: int): int { return 2 * n }
  function sender(): Node = msg.from`;

async function outcome({ cache = "", home = "", claim = "true" }) {
  const text = LENDING.replace("cache L1 {", `$& ${FUNCTIONS}\n${cache}`).replace(
    "home Home {",
    `$& function isOut(): bool = state == Lent\n${home}`,
  );
  const invariant = `invariant "claim": all c: L1, d: L1, b: Address { ${claim} }`;
  return gist(await checkProtocol(text + invariant, { define: { BLOCKS: 2, VALUES: 1 } }));
}

test.each([
  "c.holds() == (c.state == M)",
  "c[b].holds() == (c[b].state == M)",
  "home[b].isOut() == (home[b].state == Lent)",
  "c.equals(d) == (c == d)",
  "c.busy() == c.access",
  "c.twice(2) == 4",
])("a property calls a controller's function: %s", async (claim) => {
  expect(await outcome({ claim })).toBe("pass");
});

test("the function is that of the controller named, and its arguments are the caller's", async () => {
  expect(await outcome({ claim: "!c.holds()" })).toBe("claim");
  const row = (claim) => ({ cache: `M on Load { assert "a": all c: L1 { ${claim} }; finish }` });
  expect(await outcome(row("c.holds() == c.equals(self)"))).toBe("pass");
  expect(await outcome(row("c.holds()"))).toBe("a");
});

test("a row calls its own functions for another line", async () => {
  const claim = "count a: Address { c[a].state == M } < 2";
  expect(await outcome({ claim })).toBe("claim");
  const cache = "IM stalls Data if any b: Address { self[b].holds() }";
  expect(await outcome({ claim, cache })).toBe("pass");
});

test.each([
  [{ cache: "I stalls Load if home.isOut()" }, /only a property.*'home.isOut\(\)'/],
  [{ home: "Free stalls Get if any b: Address { self[b].isOut() }" }, /another tile/],
  [{ claim: "home.isOot()" }, /no function 'isOot'.*isOut/],
  [{ claim: "home.isOut(1)" }, /takes 0 arguments/],
  [{ claim: "block.isOut()" }, /one kind of controller/],
  [{ claim: "c.sender() == home" }, /no 'msg'/],
])("%j is refused", async (parts, message) => {
  expect(await outcome(parts)).toMatch(message);
});

test("a cache needs data only if it has rows for loads, stores or atomics", async () => {
  const bare = (event) => `protocol bare
    operation Touch
    skip progress
    cache L1 { stable I, T; I on ${event} -> T { finish } }`;
  const define = { VALUES: 1 };
  expect(await checkProtocol(bare("Touch"), { define })).toMatchObject({
    verdict: "pass",
    states: 4,
  });
  expect(gist(await checkProtocol(bare("Store")))).toMatch(/needs 'var data: Block'/);
});
