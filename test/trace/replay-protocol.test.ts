import { expect, test } from "vitest";
import { LENDING } from "../support/protocols.js";
import { expectOutcome, saved } from "../support/traces.js";

const seeded = ([good, bad], more = "") => {
  expect(LENDING).toContain(good);
  return LENDING.replace(good, bad) + more;
};
const STALLS = "Lent stalls Get";
const LENDS_TWICE = [STALLS, "Lent on Get { send Data(data) to msg.from }"];
const KEEPS_DATA = ["= memory in Free", "= memory"];
const RETURNS = "M on Return -> I { send Back(data) to home }";

test.each([
  ["unhandled-message", [STALLS, "// no row"], "blocked"],
  [
    "data-value",
    ["Back(data) to home }\n  event", "Back([w: Word => Value(0)]) to home }\n  event"],
    "clean",
  ],
  ["deadlock", [RETURNS, "M on Return if data != data -> I { send Back(data) to home }"], "clean"],
  [
    "progress",
    ["Lent on Back -> Free { data = msg.data }", "Lent on Back { send Back(msg.data) to home }"],
    "clean",
  ],
  [
    "network-overflow",
    ["event Return", "event Return\n IM on Return { send Get to home }"],
    "blocked",
  ],
  [
    "mine",
    ["Free on Get -> Lent {", 'Free on Get -> Lent { assert "mine": data != data;'],
    "stale",
  ],
])("%s goes the whole way round", async (name, [good, bad], outcome) => {
  const { found, after } = await saved("a.coh", seeded([good, bad]));
  expect(found.failure.name).toBe(name);
  const again = await after([], { expect: undefined });
  expect(again).toMatchObject({ verdict: "pass", outcome: "reproduced", warnings: [] });
  expect(again.failure).toEqual(found.failure);
  expectOutcome(await after([[bad, good]]), outcome);
});

test("a run-time fault goes the whole way round", async () => {
  const text = seeded(["Free on Get -> Lent {", "var n: 0..1\n Free on Get -> Lent { n += 1;"]);
  const { found, after } = await saved("a.coh", text);
  expect(found.failure.kind).toBe("range");
  expectOutcome(await after(), "reproduced");
  expectOutcome(await after([["n += 1", "n = 1"]]), "clean");
});

const TWO_WRITERS = seeded(LENDS_TWICE)
  .replace(...KEEPS_DATA)
  .replace("TILES = 2", "TILES = 2\nparam EAGER = true")
  .replace("Lent on Get {", "Lent on Get if EAGER {")
  .replace("  Lent on Back", `  ${STALLS} if !EAGER\n  on Back`);
const also = (text) => [["network net", `${text}\nnetwork net`]];

test.each([
  [
    "comments and new rows",
    [["  I on Load,", "// note\n\n  IM on Evict {}\n  I on Load,"]],
    "reproduced",
  ],
  [
    "renamed states",
    [
      ["IM", "Waiting"],
      ["Lent", "Out"],
    ],
    "reproduced",
  ],
  [
    "a split row",
    [["I on Load, Store -> IM {", "I on Store -> IM { send Get to home }\n I on Load -> IM {"]],
    "reproduced",
  ],
  ["a new free choice", [["Free on Get", "Free on Get choose b: bool"]], "reproduced"],
  [
    "a new field",
    [
      ["Get, ", "Get(hot: bool), "],
      ["send Get", "send Get(true)"],
    ],
    "reproduced",
  ],
  ["fewer tiles by default", [["TILES = 2", "TILES = 1"]], "reproduced"],
  ["a parameter that is made a constant", [["param EAGER", "const EAGER"]], "reproduced"],
  [
    "a renamed parameter with a new value",
    [
      ["EAGER = true", "EAGER = false"],
      ["EAGER", "HASTY"],
    ],
    "stale",
  ],
  ["a renamed message", [["Get", "Ask"]], "stale"],
  ["a renamed controller", [["L1", "Cache"]], "stale"],
  ["a skip", also("skip swmr"), "stale"],
  ["a waiver", also("waive swmr"), "stale"],
  ["a mend", [["Lent on Get if EAGER { send Data(data) to msg.from }", STALLS]], "blocked"],
  [
    "a mend that leaves no row",
    [["Lent on Get if EAGER { send Data(data) to msg.from }", ""]],
    "different",
  ],
])("a trace after %s", async (_, edits, outcome) => {
  const { found, after } = await saved("a.coh", TWO_WRITERS, { define: { VALUES: 1 } });
  expect(found.failure.name).toBe("swmr");
  expectOutcome(await after(edits), outcome);
});

test("a new default hides no bug, and only -D replaces a saved value", async () => {
  const { after } = await saved("a.coh", TWO_WRITERS);
  const flipped = await after([["EAGER = true", "EAGER = false"]]);
  expectOutcome(flipped, "reproduced");
  expect(flipped.warnings).toMatchObject([
    { line: 3, message: expect.stringContaining("keeps EAGER=true") },
  ]);
  expect(await after([], { define: { EAGER: false } })).toMatchObject({
    outcome: "blocked",
    reason: expect.stringMatching(/Home does not take Get from L1_\d in Lent$/),
  });
});

test("a configuration that changes or goes does not change the run", async () => {
  const config = "config wide { BLOCKS = 2, EAGER = true }";
  const text = TWO_WRITERS.replace("EAGER = true", "EAGER = false") + config;
  const { after, json } = await saved("a.coh", text, { config: "wide" });
  expect(json.steps.every((step) => "block" in step.arguments)).toBe(true);
  expectOutcome(await after([[config, "config wide { TILES = 1 }"]]), "reproduced");
  expectOutcome(await after([[config, ""]]), "reproduced");
});

test("a run may break a waived property on its way to another failure", async () => {
  const { found, after } = await saved("a.coh", `${TWO_WRITERS}waive swmr`);
  expect(found.failure.name).toBe("data-value");
  expectOutcome(await after(), "reproduced");
  expectOutcome(await after([["waive swmr", "waive swmr\nwaive data-value"]]), "stale");
  expectOutcome(await after([], { define: { EAGER: false } }), "blocked");
});

test("a waived property that holds goes the whole way round", async () => {
  const text = `${LENDING}invariant "free": home.state in {Free, Lent}\nwaive "free"`;
  const { found, after, json } = await saved("a.coh", text);
  expect(json).toMatchObject({ failure: { kind: "cover", name: "free" }, steps: [] });
  expect((await after()).failure).toEqual(found.failure);
  expectOutcome(await after([["{Free, Lent}", "{Free}"]]), "clean");
  expectOutcome(await after([['waive "free"', ""]]), "stale");
  expectOutcome(await after([], { maxStates: 2 }), "undecided");
});

test("a livelock that is turned into a standstill is not fixed", async () => {
  const bounce = "Lent on Back { send Back(msg.data) to home }";
  const text = seeded(["Lent on Back -> Free { data = msg.data }", bounce]);
  const { after } = await saved("a.coh", text);
  expectOutcome(await after([[bounce, "Lent stalls Back"]]), "reproduced");
  expectOutcome(await after(also("skip progress")), "stale");
});
