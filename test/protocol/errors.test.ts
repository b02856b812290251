import { expect, test } from "vitest";
import { checkProtocol, checkVariant, gist } from "../support/protocols.js";

// Each is added to MSI. The error must point at the character after the section sign.
test.each([
  ["§mesage Foo on request", "did you mean 'message'"],
  [
    'param BLOCKS = 2; layout function far(c: L1): bool = §distance(c, home) > 1; cover "c": any c: L1 { far(c) }',
    "block",
  ],
  ["message Foo on §reqest", "did you mean 'request'"],
  ["message Foo(§from: L1) on request", "already has 'from'"],
  ["cache L1 { §stabel E }", "did you mean 'stable'"],
  ["cache L1 { §SM_B on Load {} }", "did you mean 'SM_A'"],
  ["cache L1 { S on §Lod {} }", "did you mean 'Load'"],
  ["cache L1 { S on Load -> §Q }", "has no state 'Q'"],
  ["cache L1 { S on Load §}", "'->' or '{'"],
  ["cache L1 { S on Load if acks §= 0 {} }", "compare with '=='"],
  ["cache L1 { S on Load { §sned GetS to home } }", "did you mean 'send'"],
  ["cache L1 { S on Load { send §GetX to home } }", "there is no message 'GetX'"],
  ["cache L1 { S on Load { §send PutM to home } }", "takes 1 argument, not 0"],
  ["cache L1 { S on Load { send GetS to §acks } }", "expected a controller"],
  ["cache L1 { S on Load { acks = §data } }", "has type Block"],
  ["cache L1 { S on Load { §ack = 1 } }", "did you mean 'acks'"],
  ["cache L1 { S on Load { acks = §msg.acks } }", "no 'msg' outside"],
  ["cache L1 { S on Inv { acks = msg.§acks } }", "Inv has no field 'acks'"],
  ["cache L1 { S on Inv { §msg.requester = self } }", "cannot be changed"],
  ["cache L1 { S on Inv -> §I { state = M } }", "also assigns to 'state'"],
  ["cache L1 { §S on Release { finish } }", "concerns no block"],
  ["cache L1 { on Release { §acks = 0 } }", "needs a block"],
  ["cache L1 { action again() { §again() } S on Load { again() } }", "expands without end"],
  ["home Directory { S on GetS { §finish } }", "only a row of the cache"],
  ["home Directory { S on GetS { perform msg.from on §sharers } }", "expected a Block"],
  ["cache L1 { IS on Data { perform self on §msg.data } }", "cannot be changed here"],
  ["cache L1 { S on Load if access.§scope == 0 {} }", "an access has no 'scope'"],
  ["operation Ping(§word: bool)", "already has 'word'"],
  ["operation Ping(to: §set of L1)", "a range, an enum"],
  ["operation Ping(n: bool), Pong(§n: 0..2)", "another type"],
  ["operation §Acquire(wide: bool)", "is a common operation"],
  ["cores { only §Lod if true }", "did you mean 'Load'"],
  ["cores { only §Inv if true }", "a core issues no 'Inv'"],
  ["cores { must §Evict }", "an eviction is no access"],
  ["cores { §on Load {} }", "'only'"],
  ["cores { before Load { §acks = 0 } }", "cannot be changed"],
  ["cores { before Load { §send GetS to home } }", "change only ghosts"],
  ["cores { after Load { §finish } }", "change only ghosts"],
  ["cores { function mine(): bool = true } cache L1 { S on Load if §mine() {} }", "no function"],
  ["waive swmr if §TILES", "bool"],
  ["cache §L2 { stable I }", "the cache is already 'L1'"],
  ["const A = §B + 1", "means nothing here"],
  ["const §A = A + 1", "in terms of itself"],
  ["param TILES = §0", "from 1 to 256"],
  ["param X = 1 param §X = 2", "already declared"],
  ["config c { §TILE = 1 }", "did you mean 'TILES'"],
  ['cover "x" in §four-tile: true', "did you mean 'four-tiles'"],
  ["waive §swrm", "did you mean 'swmr'"],
  ["waive §progress", "cannot be waived"],
  ["expect fail §data-valu", "did you mean 'data-value'"],
  ['invariant §"swmr": true', "already a property"],
  ['invariant "x": §home.sharers', "expected a boolean"],
  ['invariant "x": all c: L1 { §c < c }', "expected an integer"],
  ['remove cover §"absent"', "no inherited cover"],
  ["cache L1 { S on Load {§", "to close the '{' of line 2"],
])("%s is refused: %s", async (marked, cause) => {
  const { errors } = await checkVariant(marked.replace("§", ""));
  expect(errors[0].message).toContain(cause);
  expect(errors[0]).toMatchObject({ file: "test.coh", line: 2, column: marked.indexOf("§") + 1 });
});

test("a misspelt parameter, configuration or property on the command line suggests the nearest", async () => {
  expect(gist(await checkVariant("", { define: { TILE: 2 } }))).toContain("did you mean 'TILES'");
  expect(gist(await checkVariant("", { config: "two-block" }))).toContain(
    "did you mean 'two-blocks'",
  );
  expect(gist(await checkVariant("", { skip: ["progres"] }))).toContain("did you mean 'progress'");
  expect(gist(await checkProtocol(""))).toContain("protocol NAME");
});

test("a protocol's own names do not change what is built in", async () => {
  const text = `function links(c: L1): bool = true
    invariant "a diagonal is two links": distance(L1(1), L1(2)) == 2`;
  expect((await checkVariant(text, { maxStates: 10 })).verdict).toBe("incomplete");
});

test("a run-time failure quotes the protocol's own text", async () => {
  const { failure } = await checkVariant("cache L1 { IM on Data { acks += 9 } }");
  expect(failure).toMatchObject({
    kind: "range",
    name: expect.stringContaining("'acks += 9' is"),
    within: 'rule "L1: IM on Data"',
  });
});
