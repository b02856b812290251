// `networks`: the search for an assignment, and what the command reports.

import fc from "fast-check";
import { expect, test } from "vitest";
import { networks } from "../../src/commands/networks.js";
import { nextAssignment } from "../../src/protocol/assign/assignments.js";
import { partitionsOf } from "../support/partitions.js";
import { gist } from "../support/protocols.js";
import { runs } from "../support/programs.js";

const find = (input, options = {}) => networks(input, { threads: 1, ...options });
const variant = (base, text) => ({ text: `protocol v extends "${base}"\n${text}`, name: "v.coh" });

test("an assignment that no nogood rules out is found whenever there is one", () => {
  const kinds = [..."abcdef"];
  const all = partitionsOf(kinds);
  const pair = fc.shuffledSubarray(kinds, { minLength: 2, maxLength: 2 });
  const nogood = fc.array(fc.record({ kinds: pair, isShared: fc.boolean() }), {
    minLength: 1,
    maxLength: 3,
  });
  const isOpen = (assignment, nogoods) =>
    !nogoods.some((relations) =>
      relations.every(
        ({ kinds: [a, b], isShared }) =>
          assignment.some((it) => it.includes(a) && it.includes(b)) === isShared,
      ),
    );
  const nogoodLists = fc.array(nogood, { maxLength: 16, size: "max" });
  const property = fc.property(nogoodLists, fc.integer({ min: 1, max: 4 }), (nogoods, count) => {
    const found = nextAssignment([kinds.slice(0, 2), kinds.slice(2)], count, nogoods);
    expect(!!found).toBe(all.some((each) => each.length <= count && isOpen(each, nogoods)));
    if (!found) return;
    expect(found.length).toBeLessThanOrEqual(count);
    expect(found.flat().sort()).toEqual(kinds);
    expect(isOpen(found, nogoods)).toBe(true);
  });
  fc.assert(property, runs(300));
});

test("a blocking home needs its requests apart from the unblocks", async () => {
  const result = await find("directory-cmp", { define: { TILES: 2, VALUES: 1 } });
  expect(result).toMatchObject({ verdict: "pass", networks: 2, atLeast: 2, queueDepth: null });
  expect(result.assignment[0]).toEqual(["GetS", "GetX", "Put"]);
  expect(result.oneFewer.assignment).toEqual([result.assignment.flat()]);
  expect(result.oneFewer.failure.cycle.join("\n")).toMatch(/Unblock.* waits in vn1 behind Get/);
});

test("a bus is kept, and a property of a declared network keeps its meaning", async () => {
  const text = `network stray unordered
message Hint on stray
cache L1 { on Hint {} }
invariant "nobody hints": count m: stray { true } == 0
invariant "no data is ever sent": count m: reply { true } == 0`;
  const options = { define: { TILES: 2, VALUES: 1 } };
  const input = variant("snooping-msi", text);
  expect(await find(input, { ...options, skip: ["no data is ever sent"] })).toMatchObject({
    networks: 1,
    buses: ["bus"],
    assignment: [["Data", "Hint"]],
    skipped: ["no data is ever sent", "starvation-free"],
  });
  expect(await find(input, options)).toMatchObject({
    verdict: "fail",
    networks: null,
    failure: { name: "no data is ever sent" },
  });
});

test.each([
  ["states", "msi", { maxStates: 20 }],
  [
    "buffer",
    variant("snooping-msi", "network reply unordered capacity 1"),
    { config: "two-blocks" },
  ],
])("an undecided assignment gives no number: %s", async (limit, input, options) => {
  const result = await find(input, options);
  expect(result).toMatchObject({ verdict: "incomplete", limit, networks: null, atLeast: 1 });
});

test.each([
  ["german", {}, "'networks' needs a protocol"],
  ["msi", { skip: ["deadlock"] }, "'deadlock' cannot be skipped or waived"],
])("%s is refused", async (input, options, message) => {
  expect(gist(await find(input, options))).toContain(message);
});

test("an assignment does not pass by leaving an eviction no room", async () => {
  const text = `protocol dropping
param TILES = 1
network net unordered depth 2
message Note, Farewell on net
cache L1 {
  stable M: write
  var data: Block = memory
  on Load, Store { finish }
  on Evict { send Note to home; send Farewell to home }
}
home Home { on Note, Farewell {} }`;
  const needed = async (depth) =>
    (await networks({ name: "test.coh", text }, { threads: 1, depth })).networks;
  expect([await needed(1), await needed(2)]).toEqual([2, 1]);
});
