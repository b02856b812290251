import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { quote } from "../../src/source/source.js";
import { work } from "../../src/web/engine/jobs.js";
import { Standings } from "../../src/web/play/standings.js";
import { hand } from "../support/explorer.js";
import { scratchFolder } from "../support/folder.js";
import { LENDING } from "../support/protocols.js";

const variant = (text) => ({ name: "mine.coh", text: `protocol mine extends "msi"\n${text}` });
const TWO = { define: { TILES: 2 } };
const OWNED = ["L1_0: Store", "Directory: GetM", "L1_0: Data"];
/** L1_0 writes back while the directory forwards L1_1's read to it. */
const LATE_WRITE_BACK = [
  ...OWNED,
  "L1_1: Load",
  "L1_0: Evict",
  "Directory: GetS",
  "Directory: PutM",
];

describe("why a step is not enabled", () => {
  test("a stall names its row", () => {
    const table = hand("msi").take(
      "L1_0: Store",
      "Directory: GetM",
      "L1_1: Load",
      "Directory: GetS",
    );
    const { reason, span } = table.whyNot("L1_0: FwdGetS");
    expect([reason, quote(span)]).toEqual([
      "IM stalls FwdGetS",
      "IM, IM_A, SM, SM_A stalls FwdGetS, FwdGetM",
    ]);
    expect(table.whyNot("L1_1: Store").reason).toBe("the core still waits for its Load");
    expect(table.whyNot("L1_2: Evict").reason).toBe("there is no row for I on Evict");
  });

  test("the message ahead is that of the same channel", () => {
    const table = hand("msi").take(...LATE_WRITE_BACK);
    expect(table.whyNot("L1_0: PutAck").reason).toBe(
      "it is behind FwdGetS(requester: L1_1) from Directory",
    );
    expect(table.take("L1_0: FwdGetS").whyNot("L1_0: PutAck")).toBeUndefined();
  });

  test("a row's condition, a clause of the cores and a full cache", () => {
    const text = `cache L1 { event Nap\n I on Nap if !(acks == 0) { } }
      cores { only Store if !(self.state == I) }`;
    const table = hand(variant(text), { config: "two-blocks" });
    expect(table.whyNot("L1_0: Nap").reason).toBe("I on Nap is taken only 'if !(acks == 0)'");
    expect(table.whyNot("L1_0: Store").reason).toBe(
      "the cores issue it only if '!(self.state == I)'",
    );
    table.take("L1_0: Load a", "Directory: GetS", "L1_0: Data");
    expect(table.whyNot("L1_0: Load b").reason).toMatch(/^the cache is full/);
  });

  test("in a fifo, the stalled head holds up the others, and a full one holds up its senders", () => {
    const table = hand(variant("network request fifo depth 2"), { define: { TILES: 5 } });
    table.take(...OWNED, "L1_1: Load", "Directory: GetS", "L1_2: Load", "L1_3: Store");
    expect(table.whyNot("Directory: GetS").reason).toBe("S_D stalls GetS");
    expect(table.whyNot("Directory: GetM").reason).toBe("it is behind GetS from L1_2");
    expect(table.whyNot("L1_4: Load").reason).toBe(
      "what it sends has no room in request at Directory",
    );
  });

  test("a broadcast waits for the one target that stalls it", () => {
    const table = hand(variant("network forward atomic"));
    table.take("L1_0: Load", "Directory: GetS", "L1_0: Data", "L1_1: Load", "Directory: GetS");
    table.take("L1_2: Store", "Directory: GetM");
    expect(table.whyNot("L1_1: Inv").reason).toBe("IS stalls Inv");
    expect(table.whyNot("L1_0: Inv").reason).toBe("at L1_1, IS stalls Inv");
    const offers = table
      .take("L1_1: Data")
      .enabled()
      .map((each) => table.playable.describe(each));
    expect(offers.find(({ text }) => text.startsWith("Inv"))).toMatchObject({
      owner: "L1_0",
      others: ["L1_1"],
    });
  });

  test("in Murphi, the first part of the guard that is false for that instance", () => {
    const text = `var a: array [0..1] of 0..2; bag: multiset [1] of boolean;
      startstate begin a[0] := 0; a[1] := 1; end;
      ruleset i: 0..1 do rule "up" a[i] != 0 & a[i] = 2 ==> begin end; end;
      choose m: bag do rule "take" begin end; end;
      rule "stay" begin end;`;
    const reasons = hand({ name: "m.m", text })
      .blocked()
      .map(({ text, reason }) => [text, reason]);
    expect(reasons).toEqual([
      ["i = 0", "'a[i] != 0' is false"],
      ["i = 1", "'a[i] = 2' is false"],
      ["fire", "there is no element to choose"],
    ]);
  });

  test("in SLICC, a waiting core and a parked message", () => {
    const table = hand("turnstile").take("L1Cache_0: LD", "L1Cache_1: ST", "Directory_0: GetS");
    expect(table.whyNot("L1Cache_0: ST").reason).toBe("the core still waits for its load a");
    expect(table.take("Directory_0: GetM").whyNot("Directory_0: GetM").reason).toMatch(/parked/);
  });
});

test("expressions see what an invariant sees, and the page's names for members", () => {
  const table = hand("msi", { config: "two-blocks" }).take("L1_1: Store b = 1", "Directory: GetM");
  expect(table.value("L1_1.state")).toBe("a: I, b: IM");
  expect(table.value("home[Address_1].owner")).toBe("L1_1");
  expect(table.value("count m: Data { true }")).toBe("a: 0, b: 1");
  expect(() => table.value("L1_1.stat")).toThrow(
    "L1 has no variable 'stat'; did you mean 'state'?",
  );
  expect(hand("german").value("forall n: Node do cache[n].permission = Invalid end")).toBe("true");
  expect(hand("turnstile").take("L1Cache_1: LD").value("L1Cache_1.access")).toBe("load a");
});

test("a cover in a row counts only for the step that was taken", () => {
  const table = hand("msi").take(...OWNED, "L1_1: Store", "L1_0: Evict", "Directory: GetM");
  const standings = new Standings(table.playable, table.game.interpreter);
  const since = () => standings.of(table.run).find(({ name }) => /too late/.test(name)).since;
  expect(table.take("L1_2: Load").run).toHaveLength(8);
  expect(since()).toBeUndefined();
  table.take("L1_0: FwdGetM");
  expect(since()).toBe(8);
});

test("a run outlives an edit as far as its steps can still be taken", () => {
  const broken = hand("msi/unordered-forwards").take(
    ...LATE_WRITE_BACK,
    "L1_0: PutAck",
    "L1_0: FwdGetS",
  );
  expect(broken.game.failureOf(broken.run).failure.name).toBe("unhandled-message");
  const { run, obstacle } = hand("msi").game.play(
    broken.run.map((each) => broken.game.keyOf(each)),
  );
  expect(run).toHaveLength(1 + LATE_WRITE_BACK.length);
  expect(obstacle).toMatch(/does not take PutAck/);
});

describe("searching from here", () => {
  async function search(path, steps, { cover, choices = TWO, ...limits } = {}) {
    const table = hand(path, choices).take(...steps);
    const keys = table.run.map((each) => table.game.keyOf(each));
    const outcome = await work(
      { path, choices },
      { kind: "search", steps: keys, cover },
      { threads: 1, ...limits },
    );
    const found = outcome.run?.steps ?? keys;
    expect(found.slice(0, keys.length)).toEqual(keys);
    const { run } = table.game.play(found);
    expect(run.map((each) => table.game.keyOf(each))).toEqual(found);
    return { ...outcome, table, run, finding: outcome.run?.finding };
  }

  test("finds the failure that two more steps lead to", async () => {
    const { summary, table, run } = await search("msi/unordered-forwards", LATE_WRITE_BACK);
    expect(summary).toMatch(/^unhandled-message after 9 steps/);
    expect(table.game.failureOf(run).failure.name).toBe("unhandled-message");
  });

  test("covers all that verify does, as MSI can always return to its start", async () => {
    const { states } = await verify("msi", { ...TWO, threads: 1 });
    const { verdict, summary } = await search("msi", OWNED);
    expect([verdict, summary.replace(",", "")]).toEqual([
      "none",
      `No failure in all ${states} states from step 3 on. Only Verify tries every start and checks the covers.`,
    ]);
  });

  test("gives no verdict at a limit", async () => {
    expect((await search("msi", OWNED, { maxStates: 20 })).verdict).toBe("incomplete");
  });

  test.each([
    ["a write-back comes too late", 4],
    ["an invalidation waits for a fill", 6],
  ])("reaches the cover '%s' by a shortest run", async (cover, more) => {
    const { verdict, table, run } = await search("msi", OWNED, { cover });
    expect([verdict, run.length]).toEqual(["found", 4 + more]);
    const standings = new Standings(table.playable, table.game.interpreter).of(run);
    expect(standings.find(({ name }) => name === cover).since).toBe(3 + more);
  });

  test("says that a cover cannot be reached", async () => {
    expect((await search("msi", [], { cover: "three acks are awaited" })).verdict).toBe("none");
  });

  test("does not say so of a cover that lies beyond a bound", async () => {
    const path = join(scratchFolder(), "bounded.coh");
    const more = 'bound "no loan": home.state == Free\ncover "held": any c: L1 { c.state == M }';
    writeFileSync(path, LENDING + more);
    expect((await search(path, [], { choices: {}, cover: "held" })).verdict).toBe("incomplete");
  });

  test("counts a lasso's loop from the start of the whole run", async () => {
    const path = join(scratchFolder(), "lending.coh");
    writeFileSync(path, `${LENDING}claim starvation-free\n`);
    const { finding, run } = await search(path, ["L1_0: Load", "Home: Get"], { choices: {} });
    expect(finding.failure.loop).toBeGreaterThanOrEqual(2);
    expect(run[finding.failure.loop].state).toEqual(run.at(-1).state);
  });

  test("finds a deadlock of a SLICC protocol", async () => {
    const choices = { define: { bug_lost_wakeup: true } };
    const { summary } = await search("turnstile", ["L1Cache_1: LD"], { choices });
    expect(summary).toMatch(/^deadlock/);
  });
});
