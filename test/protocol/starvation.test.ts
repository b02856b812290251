import { describe, expect, it } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { repeatable } from "../support/models.js";
import { checkProtocol, checkVariant, gist, LENDING } from "../support/protocols.js";
import { expectOutcome, saved } from "../support/traces.js";

const CLAIMED = `${LENDING}claim starvation-free\n`;
const FAIR = `${CLAIMED}fairness strong Get\n`;
const holds = (result, name = "starvation-free") =>
  result.properties.filter((each) => each.name === name).map((each) => each.holds);

describe("starvation-free", () => {
  it("fails where a request is stalled now and then, and only weakly fair", async () => {
    const result = await checkProtocol(CLAIMED);
    const { loop, steps } = result.failure.trace;
    expect(result.failure).toMatchObject({ kind: "liveness", name: "starvation-free" });
    expect([holds(result), holds(result, "progress")]).toEqual([[false], [true]]);
    // One core asks; the other asks, is served, gets its data and gives it back.
    expect([loop, steps.length]).toEqual([1, 6]);
  });

  it.each(["Get", "net"])("holds with strong fairness for %s", async (name) => {
    const result = await checkProtocol(`${CLAIMED}fairness strong ${name}`, {
      define: { TILES: 3 },
    });
    expect([gist(result), holds(result)]).toEqual(["pass", [true]]);
    expect(result.fairness.strong).toContain("Get");
  });

  it("states its assumptions, and keeps the symmetry", async () => {
    const result = await checkProtocol(FAIR);
    expect(result.fairness).toEqual({
      strong: ["Get"],
      weak: ["Back", "Data", "Return"],
      unpermuted: [],
    });
    expect(result.symmetry).toEqual(["L1", "Value"]);
    const skipped = await checkProtocol(FAIR, { skip: ["starvation-free"] });
    expect([skipped.symmetry, skipped.fairness]).toEqual([["L1", "Value"], undefined]);
  });

  it.each([
    ["an optional event", FAIR.replace("event Return", "optional event Return")],
    ["an event without fairness", `${FAIR}fairness none Return`],
    ["a message without fairness", `${FAIR}fairness strong net\nfairness none Data`],
  ])("does not count on %s", async (_, text) => {
    const { failure } = await checkProtocol(text, { skip: ["deadlock", "progress"] });
    expect(failure.name).toBe("starvation-free");
    expect(failure.trace.loop).toBe(failure.trace.steps.length);
  });

  it("counts on evictions where it is told to", async () => {
    const text = `${FAIR}fairness none Return\nfairness weak Evict`;
    expect(gist(await checkProtocol(text))).toBe("pass");
  });

  it("is fair to each message, and not to its kind", async () => {
    const retrying = FAIR.replace("Lent stalls Get", "Lent on Get { send Nack to msg.from }")
      .replace("message Get,", "message Get, Nack,")
      .replace("event Return", "event Return\nIM on Nack { send Get to home }");
    expect(gist(await checkProtocol(retrying))).toBe("starvation-free");
  });

  it("sees an access that is stalled for ever, and so never issued", async () => {
    const napping = FAIR.replace("stable I,", "stable I, Nap,").replace(
      "event Return",
      "event Return\noptional event Doze, Wake\nI on Doze -> Nap\nNap on Wake -> I",
    );
    const { failure } = await checkProtocol(napping, { skip: ["progress"] });
    expect(failure.message).toBe("the Load of L1_0 is stalled for ever");
  });

  it("gives the same lasso on any number of threads", async () => {
    const [one, many] = await Promise.all(
      [1, 5].map((threads) =>
        checkProtocol(CLAIMED, { threads, symmetry: "off", define: { TILES: 5 } }),
      ),
    );
    expect(repeatable(many)).toEqual(repeatable(one));
  });

  it("is undecided if its graph does not fit", async () => {
    const define = { TILES: 4 };
    const { resources } = await checkProtocol(FAIR, { define });
    const result = await checkProtocol(FAIR, { define, memory: 0.8 * resources.memory });
    expect([result.verdict, result.limit, holds(result)]).toEqual(["incomplete", "memory", [null]]);
  });

  it("can be claimed for some parameters alone", async () => {
    const text = `${LENDING}claim starvation-free if TILES > 2`;
    expect(await checkProtocol(text)).toMatchObject({ unclaimed: ["starvation-free"] });
    expect(holds(await checkProtocol(text, { define: { TILES: 3 } }))).toEqual([false]);
  });

  it("stays claimed when -D changes its configuration", async () => {
    const text = `${LENDING}claim starvation-free in default`;
    expect(holds(await checkProtocol(text, { define: { VALUES: 1 } }))).toEqual([false]);
  });

  it("lets a variant remove a message that has a fairness", async () => {
    const text = "param TILES = 2\nremove message GetX";
    expect(gist(await checkVariant(text, {}, "dico-cmp"))).not.toContain("network or event");
  });

  it("is named as left out of an export", () => {
    const { text } = exportModel({ text: FAIR, name: "a.coh" }, { to: "murphi", dialect: "rumur" });
    expect(text).toContain('no fairness: "starvation-free"');
  });

  it.each([
    ["fairness strong Gett", "there is no message, network or event 'Gett'"],
    ["claim fast", "only starvation-free can be claimed"],
    ["claim starvation-free\nwaive starvation-free", "cannot be waived"],
    ['liveness "a": eventually quiet', "'whenever'"],
  ])("refuses %s", async (line, message) => {
    expect(gist(await checkProtocol(LENDING + line))).toContain(message);
  });
});

describe("a liveness declaration", () => {
  it.each([
    ["for c: L1: whenever c.state == M eventually c.state == I", "pass"],
    ["for c: L1: whenever c.state == I eventually c.state == M", "own"],
    ["for c: L1: whenever false eventually false", "pass"],
    [": whenever any m: Get { true } eventually home.state == Lent", "pass"],
    [": whenever home.state == Lent eventually quiet", "own"],
  ])("%s", async (rest, expected) => {
    expect(gist(await checkProtocol(`${LENDING}liveness "own" ${rest}`))).toBe(expected);
  });
});

describe("a saved lasso", () => {
  it("reproduces until the starvation is mended", async () => {
    const { json, after } = await saved("a.coh", CLAIMED);
    expect([json.version, json.failure.loop]).toEqual([2, 1]);
    expectOutcome(await after(), "reproduced");
    const assumed = await after([["claim", "fairness strong Get\nclaim"]]);
    expectOutcome(assumed, "clean");
    expect(assumed.warnings[0].message).toContain("has itself been edited");
    expectOutcome(await after([["claim starvation-free", ""]]), "stale");
  });

  it("notices an edit of its trigger", async () => {
    const text = `${LENDING}liveness "own": whenever home.state == Lent eventually quiet`;
    const { after } = await saved("a.coh", text);
    const { warnings } = await after([["whenever home.state == Lent", "whenever false"]]);
    expect(warnings[0].message).toContain("has itself been edited");
  });

  it("is not mended by a loop that merely takes longer to close", async () => {
    const { after } = await saved("a.coh", CLAIMED);
    const result = await after([
      ["stable Free, Lent", "stable Free, Lent\nvar odd: bool"],
      ["Free { data = msg.data }", "Free { data = msg.data; odd = !odd }"],
    ]);
    expectOutcome(result, "reproduced");
    expect(result.failure.trace.steps.length - result.failure.trace.loop).toBe(10);
  });
});
