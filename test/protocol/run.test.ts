import { describe, expect, test } from "vitest";
import { checkRunExpectation, run, runExpectations } from "../../src/commands/run.js";
import { specOf } from "../support/catalogue.js";
import { checkVariant, gist } from "../support/protocols.js";

const variant = (text, base = "msi") => ({
  text: `protocol test extends "${base}"\n${text}`,
  name: "test.coh",
});
const counts = ({ accesses }) => accesses.map(({ messages, hops }) => [messages, hops]);
const last = (result) => counts(result).at(-1);
const labels = ({ exchange }) => exchange.moves.map(({ label }) => label);
const loads = (cores) => Array.from({ length: cores }, (_, core) => `${core} load a`).join("; ");

describe("races", () => {
  // By hand: the loser's request is forwarded to the winner, or waits for the winner's unblock.
  test.each([
    ["msi", "0 store a & 1 store a", [2, 2], [3, 3]],
    ["msi", "0 store a & 1 store a & deliver GetM from 1", [3, 3], [2, 2]],
    ["msi", "0 store a &\n 1 store a & deliver getm a from L1_1 to home", [3, 3], [2, 2]],
    ["directory-cmp", "0 store a & 1 store a", [3, 2], [4, 5]],
    ["snooping-msi", "0 store a & 1 load a", [5, 2], [6, 3]],
    ["msi/two-accesses", "1 store b; 0 load b & 0 load a", [4, 3], [2, 2]],
  ])("%s: %s", (model, script, ...expected) => {
    expect(counts(run(model, script)).slice(-2)).toEqual(expected);
  });

  test("a chosen order shows a bug that the order of sending hides", () => {
    const race = "0 store a; 0 evict a & 1 store a & deliver GetM & deliver PutM";
    expect(run("msi/unordered-forwards", race).verdict).toBe("pass");
    expect(run("msi/unordered-forwards", `${race} & deliver PutAck`)).toMatchObject({
      failure: { name: "unhandled-message" },
      accesses: [{ access: "0 store a" }],
    });
    expect(gist(run("msi", `${race} & deliver PutAck`))).toContain("it is behind FwdGetM");
  });

  test.each([
    ["0 load a & deliver Inv", "no such message is in flight; there is GetS for Address_0"],
    ["0 load a & deliver GetS & 1 store a & deliver GetM & deliver Inv", "it is stalled"],
    ["0 load a & 0 load b", "it still waits for its Load"],
    ["0 load a; deliver GetS", "join 'deliver' to its access with '&'"],
    ["0 load a & deliver GetS from nobody", "there is none called 'nobody'"],
    ["0 load a &; 1 load a", "expected a core's number"],
  ])("%s is refused", (script, message) => {
    expect(gist(run("msi", script, { define: { BLOCKS: 2 } }))).toContain(message);
  });
});

describe("counts", () => {
  test.each(["msi", "mesi", "directory-cmp", "hammer-cmp", "vips-m"])(
    "%s meets the counts that it states",
    (name) => {
      const checks = runExpectations(specOf(name)).map((each) => checkRunExpectation(name, each));
      expect(checks.length).toBeGreaterThan(1);
      expect(checks.filter(({ verdict }) => verdict !== "pass")).toEqual([]);
    },
  );

  test.each([1, 2, 7])("an owner's upgrade with %i sharers takes 3 + 2k messages", (k) => {
    const result = run("directory-cmp", `${loads(k + 1)}; 0 store a`, { define: { TILES: 8 } });
    expect(last(result)).toEqual([3 + 2 * k, 3]);
  });

  test("a broadcast on 16 tiles takes 32 messages, and still 3 hops", () => {
    expect(last(run("hammer-cmp", "0 store a; 15 load a", { define: { TILES: 16 } }))).toEqual([
      32, 3,
    ]);
  });

  test("the critical path ends where the access is performed", () => {
    const { accesses, exchange } = run("directory-cmp", "0 store a; 1 load a; 1 load a");
    expect(accesses[1].path.map((at) => exchange.flights[at].kind)).toEqual([
      "GetS",
      "FwdS",
      "DataX",
    ]);
    expect(accesses[1].chain).toBe(4);
    expect(accesses[2]).toMatchObject({ messages: 0, hops: 0 });
  });

  test("a full cache evicts first, which costs messages but no hops", () => {
    const options = { define: { BLOCKS: 3, CAPACITY: 2 } };
    const script = "0 store a; 0 store b; 1 store c; 0 load c";
    const result = run("directory-cmp", script, options);
    expect(last(result)).toEqual([3 + 4, 3]);
    expect(labels(result)).toContain("Evict a");
    expect(labels(run("directory-cmp", `${script} with victim = b`, options))).toContain("Evict b");
    expect(gist(run("directory-cmp", `${script} with victim = c`, options))).toBe(
      "the victim can be a, b",
    );
  });

  test("messages to oneself count, and so do two that are alike", () => {
    const echo = variant(`operation Ping
      message Echo on response
      cache L1 {
        common var heard: bool
        on Ping { send Echo to self; send Echo to self }
        on Echo { if heard { finish }; heard = !heard }
      }`);
    const result = run(echo, "1 ping");
    expect(last(result)).toEqual([2, 1]);
    expect(result.exchange.flights).toMatchObject([
      { from: 1, to: 1, sent: 1, received: 2 },
      { from: 1, to: 1, sent: 1, received: 3 },
    ]);
  });
});

describe("scripts", () => {
  test("name words and values, and a store takes a new value unless it is given one", () => {
    const script = "0 store a[1] = 2\n0 STORE a[1] // a comment; not an access\n0 store;";
    const result = run("vips-m", script, { define: { VALUES: 4 } });
    expect(labels(result).filter((each) => each.startsWith("Store"))).toEqual([
      "Store a[1] = 2",
      "Store a[1] = 3",
      "Store a[0] = 1",
    ]);
  });

  test("an event occurs when the script says so, or when nothing else ends the access", () => {
    expect(labels(run("vips-m", "0 store a"))).toEqual(["Store a[0] = 1", "Get", "Data"]);
    expect(last(run("vips-m", "0 store a; L1_0 timer a"))).toEqual([2, 2]);
    // TlbEvict can occur throughout, and does not help.
    const recovery = run("vips-m", "0 translate; 0 store a; 1 translate", { config: "pages" });
    expect(labels(recovery).slice(-10)).toEqual(
      "Translate Walk Recover Flush WB Ack Recovered RecoverAck Map Done".split(" "),
    );
  });

  const relay = variant(`operation Visit
    message Knock(left: 0..2, origin: L1), Back on response
    cache L1 {
      on Visit choose via: L1 if via != self { send Knock(1, self) to via }
      on Knock if msg.left == 0 { send Back to msg.origin }
      on Knock choose via: L1 if via != self { send Knock(0, msg.origin) to via }
      on Back { finish }
    }`);
  const route = ({ exchange }) => exchange.flights.map(({ to }) => exchange.lanes[to].name);

  test("make free choices in turn, and otherwise the first is taken", () => {
    expect(route(run(relay, "0 visit"))).toEqual(["L1_1", "L1_0", "L1_0"]);
    expect(route(run(relay, "0 visit with via = 2"))).toEqual(["L1_2", "L1_0", "L1_0"]);
    expect(route(run(relay, "0 visit with via = 2, via = L1_1"))).toEqual(["L1_2", "L1_1", "L1_0"]);
    expect(gist(run(relay, "0 visit with via = 0"))).toMatch(/via can be L1_1, L1_2$/);
  });

  test("can hold a message back", () => {
    const arrivals = (choice) => labels(run("msi", `0 load a; 1 store a ${choice}`)).slice(-2);
    expect(arrivals("")).toEqual(["Data", "InvAck"]);
    expect(arrivals("with late Data")).toEqual(["InvAck", "Data"]);
  });

  test.each([
    ["", 1, /the script is empty/],
    ["0", 2, /expected an access such as 'load', found the end/],
    ["3 load a", 1, /no core 3: they are 0 to 2; -D TILES/],
    ["-1 load a", 1, /no core -1/],
    ["load a", 1, /starts with a core's number/],
    ["0 laod a", 3, /did you mean 'Load'/],
    ["home load a", 6, /Directory has no access or event 'load'/],
    ["0 load b", 8, /no block b: the only one is a; -D BLOCKS/],
    ["0 load a[1]", 10, /no word 1/],
    ["0 load a[0", 11, /expected ']'/],
    ["0 load a = 1", 12, /Load takes no value/],
    ["0 store a = 2", 13, /no value 2/],
    ["0 acquire a", 11, /concerns no block/],
    ["0 load a, 1 load a", 9, /expected ';'/],
    ["0 load a with x = 1", 15, /has a choice 'x'/],
    ["0 load a with late Dta", 20, /did you mean 'Data'/],
    ["0 load a; 1 evict a", 11, /L1_1 cannot issue this: it has no row for Evict in I/],
  ])("%j is refused at column %i", (script, column, message) => {
    expect(run("msi", script).errors).toMatchObject([
      { file: "<script>", line: 1, column, message: expect.stringMatching(message) },
    ]);
  });

  test("say why an access cannot be issued", () => {
    expect(gist(run("vips-m", "0 store a; 1 load a"))).toMatch(/data race/);
    expect(gist(run("vips-m", "0 load a", { config: "pages" }))).toMatch(/stalled/);
    const idle = variant("function active(core: L1): bool = number(core) == 0");
    expect(gist(run(idle, "0 load a; 1 load a"))).toMatch(/^L1_1 .* does not allow it/);
    expect(gist(run("german", "0 load a"))).toMatch(/needs a protocol/);
  });
});

describe("properties", () => {
  test.each([
    ["swmr", "msi/no-wait-for-acks", "0 load a; 1 store a with late Inv"],
    [
      "data-value",
      "msi/lost-write-back",
      "0 store a; 0 evict a; 1 load a",
      ["readable copies are current"],
    ],
    ["unhandled-message", variant("cache L1 { remove S on Inv }"), "0 load a; 1 store a"],
    ["deadlock", variant("cache L1 { S stalls Inv }"), "0 load a; 1 store a"],
    ["never-quiet", variant("cache L1 { S stalls Inv }"), "0 load a; 1 store a", ["deadlock"]],
    ["no sharer", variant('invariant "no sharer": home.state != S'), "0 store a; 1 load a"],
    [
      "'home.owner' is none",
      variant('invariant "x": home.state == S => home.owner.state == M'),
      "0 store a; 1 load a",
    ],
  ])("%s fails a run", (name, model, script, skip = []) => {
    const result = run(model, script, { skip });
    expect(gist(result)).toBe(name);
    expect(result).toMatchObject({ verdict: "fail", unfinished: script.split("; ").at(-1) });
    expect(result.accesses).toHaveLength(script.split(";").length - 1);
    expect(result.failure.trace).toEqual(result.trace);
  });

  test("a fault in a step that the script does not take is not the run's", () => {
    const model = variant('cache L1 { I on Store { assert "never": false } }');
    expect(gist(run(model, "0 load a"))).toBe("pass");
    expect(gist(run(model, "2 store a"))).toBe("never");
  });

  const bouncing = (more) =>
    variant(`message Nack on response
      cache L1 { IS on Nack { send GetS to home } }
      home Directory { common var open: bool\n ${more} }`);

  test("messages that go round for ever are a failure, unless an event ends that", () => {
    const row = "on GetS if !open { send Nack to msg.from }";
    expect(run(bouncing(row), "0 load a").failure.message).toMatch(/circles/);
    const helped = run(bouncing(`${row}\ncommon event Open\non Open { open = true }`), "0 load a");
    expect([helped.verdict, labels(helped).includes("Open")]).toEqual(["pass", true]);
  });
});

describe("expect run", () => {
  const checked = (text) => {
    const model = variant(text);
    return runExpectations(specOf(model)).map((each) => ({
      ...each,
      ...checkRunExpectation(model, each),
    }));
  };

  test("is checked in each of its configurations, and is not inherited", () => {
    expect(
      checked('expect run "3 load a" hops 2 messages 2 in four-tiles, five-tiles'),
    ).toMatchObject([
      { verdict: "pass", config: "four-tiles", isDeep: false, location: { line: 2 } },
      { verdict: "pass", config: "five-tiles", isDeep: true },
    ]);
    expect(runExpectations(specOf("msi")).length).toBeGreaterThan(0);
  });

  test("fails on either count, or on a broken property", () => {
    const lines = `expect run "0 load a" messages 3 hops 2
      expect run "0 load a" hops 0
      invariant "no writer": home.state != M
      expect run "0 store a" hops 2`;
    expect(checked(lines)).toMatchObject([
      { verdict: "fail", message: "expected messages 3 hops 2, found messages 2 hops 2" },
      { verdict: "fail", message: "expected hops 0, found hops 2" },
      { verdict: "fail", message: "'0 store a' fails no writer" },
    ]);
  });

  test("has its errors placed in the model", async () => {
    expect(checked('expect run "0 load a; 9 load a" hops 2')[0].errors).toMatchObject([
      { file: "test.coh", line: 2, column: 23 },
    ]);
    expect(gist(await checkVariant('expect run "0 load a"'))).toMatch(
      /expected 'messages' or 'hops'/,
    );
    expect(gist(await checkVariant('expect run "0 load a" hops 2 in big'))).toMatch(
      /no configuration 'big'/,
    );
  });
});
