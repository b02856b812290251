// Queues with head-of-line blocking and back-pressure, and the atomic bus.

import { describe, expect, test } from "vitest";
import { exportModel } from "../../src/commands/export.js";
import { readSpecification } from "../../src/commands/inputs/models.js";
import { run } from "../../src/commands/run.js";
import { simulate } from "../../src/commands/simulate.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { Random } from "../../src/core/random.js";
import { checkProtocol as checkNames } from "../../src/protocol/check/protocol.js";
import { lowerProtocol } from "../../src/protocol/lower/protocol.js";
import { snapshotOf } from "../../src/protocol/present/exchange.js";
import { Source } from "../../src/source/source.js";
import { check } from "../support/models.js";
import { checkProtocol, checkVariant, gist, LENDING } from "../support/protocols.js";
import { saved } from "../support/traces.js";

const input = (text) => ({ text, name: "test.coh" });
const lending = (network) => LENDING.replace("net unordered", `net ${network}`);

/** Controllers that do nothing but exchange messages, beside a cache that no core uses. */
const toy = (body) => `protocol toy
param TILES = 1
skip progress
cache L1 { stable I }
${body}`;

describe("fifo", () => {
  test("a stalled head holds up another sender, and the deadlock is a cycle", async () => {
    const { failure } = await checkProtocol(lending("fifo"));
    expect(failure.name).toBe("deadlock");
    expect(failure.cycle).toEqual([
      expect.stringMatching(/^Get from L1_. to Home is stalled in Lent, which waits for Back/),
      expect.stringMatching(/^Back.* to Home waits in net behind Get from L1_. to Home$/),
    ]);
  });

  test("a stalled head holds up another block, also at a home with slices", async () => {
    const options = { define: { TILES: 1, BLOCKS: 2 } };
    const text = (network) =>
      toy(`network net ${network}
message Wait, Go on net
ghost passed: bool
controller A {
  common var sent: 0..2
  event Send
  on Send if sent == 0 { send Wait to home; sent = 1 }
  on Send if sent == 1 { send Go to home; sent = 2 }
}
home H { stable S; S stalls Wait; on Go { assert "overtakes": false } }
skip deadlock`);
    expect(gist(await checkProtocol(text("ordered"), options))).toBe("overtakes");
    expect(gist(await checkProtocol(text("fifo"), options))).toBe("pass");
  });
});

describe("depth", () => {
  const pingPong = (replies) =>
    toy(`network net fifo depth 1
network back fifo depth 1
message Ping on net
message Pong on ${replies}
controller P[2] {
  stable Idle, Asked
  event Ask
  Idle on Ask -> Asked { send Ping to P - self }
  on Ping { send Pong to msg.from }
  Asked on Pong -> Idle
}`);

  test("requests and replies deadlock in one queue, and not in two", async () => {
    const { failure } = await checkProtocol(pingPong("net"));
    expect(failure.trace.steps).toHaveLength(2);
    expect(failure.cycle).toEqual([
      expect.stringMatching(/^Ping from P_(.) to P_. needs room in net at P_\1, which holds Ping/),
      expect.stringMatching(/^Ping from P_(.) to P_. needs room in net at P_\1, which holds Ping/),
    ]);
    expect(gist(await checkProtocol(pingPong("back")))).toBe("pass");
    expect(gist(await checkProtocol(pingPong("net").replace("depth 1", "depth 2")))).toBe("pass");
  });

  const sender = (network, body) =>
    toy(`network net ${network}
message M on net
controller A { stable S, Done; var n: 0..3; event Go; S on Go -> Done { ${body} }; on M {} }
invariant "never sent": A.state == S`);

  test.each([
    ["send M to self; send M to self", 2],
    ["for i: 1..3 { send M to self }", 3],
    ["n = 2; for i: 1..3 { if n > 0 { send M to self; n -= 1 } }", 2],
    ["var k: 0..9 = 0; for i: 1..3 { if k == 2 { send M to self }; k += 1 }; send M to self", 2],
    ["if n == 1 { send M to self }; n = 1; if n == 1 { send M to self }; send M to self", 2],
  ])("%s needs a depth of %i", async (body, needed) => {
    const outcome = async (depth) => gist(await checkProtocol(sender(`fifo depth ${depth}`, body)));
    expect([await outcome(needed - 1), await outcome(needed)]).toEqual(["deadlock", "never sent"]);
  });

  test("a row's own message leaves room, and one that can never send is named", async () => {
    const echo = (copies) =>
      toy(`network net fifo depth 1
message M on net
controller A { stable S, T; event Go; S on Go -> T { send M to self }; on M { ${"send M to self; ".repeat(copies)} } }`);
    expect(gist(await checkProtocol(echo(1)))).toBe("pass");
    const { failure } = await checkProtocol(echo(2));
    expect(failure.cycle).toEqual([expect.stringContaining("needs room in net at A")]);
  });

  test("an access that can never send all its messages fails progress", async () => {
    const twice = lending("unordered depth 1").replace(
      "send Get to home",
      "send Get to home, home",
    );
    expect(gist(await checkProtocol(twice))).toBe("progress");
  });

  test.each([
    ["Evict", ""],
    ["Drop", "optional event Drop"],
    ["Drop", "event Drop"],
    ["Flush", ""],
  ])("a row on %s that can never send all its messages is a deadlock: %s", async (event, more) => {
    const text = (depth) => `protocol dropping
param TILES = 1
network net fifo depth ${depth}
message Note on net
operation Flush
cache L1 {
  stable M: write
  var data: Block = memory
  ${more}
  on Load, Store { finish }
  on ${event} { send Note to home; send Note to home; if access { finish } }
}
home Home { on Note {} }`;
    expect((await checkProtocol(text(1))).failure).toMatchObject({
      name: "deadlock",
      outstanding: [`${event} at L1_0 needs more room than there is in net at Home`],
    });
    expect(gist(await checkProtocol(text(2)))).toBe("pass");
  });

  // The reference is the same protocol with no depth, less the steps that overfill a queue.
  test.each([
    ["fifo", (letter) => letter.addressee],
    ["unordered", (letter) => letter.addressee],
    ["ordered", (letter) => [letter.addressee, letter.sender, slice(letter)].join()],
  ])("on %s networks, exactly the steps that fit are enabled", (discipline, queueOf) => {
    const [limited, free] = [" depth 1", ""].map((depth) => {
      const networks = ["request", "forward", "response"].map(
        (name) => `network ${name} ${discipline} capacity 8${depth}\n`,
      );
      const text = `protocol test extends "msi"\nparam BLOCKS = 2\n${networks.join("")}`;
      return lowerProtocol(checkNames(readSpecification(new Source("test.coh", text))));
    });
    const fits = ({ state }) =>
      free.chip.queues.every((queue) => {
        const places = snapshotOf(free, state).letters(queue).map(queueOf);
        return new Set(places).size === places.length;
      });
    const [ours, theirs] = [limited, free].map(({ model }) => new Interpreter(model));
    const statesOf = (firings) => firings.map(({ state }) => state.join());
    const random = new Random(1);
    let [{ state }] = ours.starts();
    let held = 0;
    for (let step = 0; step < 150; step++) {
      const [steps, all] = [ours, theirs].map((each) => each.successors(state));
      expect(statesOf(steps)).toEqual(statesOf(all.filter(fits)));
      held += all.length - steps.length;
      const sound = steps.filter(({ fault }) => !fault);
      ({ state } = sound.length > 0 ? sound[random.below(sound.length)] : ours.starts()[0]);
    }
    expect(held).toBeGreaterThan(20);
  });

  const slice = ({ addressee, sender, block }) =>
    [addressee, sender].includes("Directory") ? block : "";

  test("a sender that always loses the race for room starves, unless fairness is strong", async () => {
    const text = (fairness) =>
      toy(`network net fifo depth 1
message M on net
controller P[2] { stable Ready, Sent; event Go; Ready on Go -> Sent { send M to home }
  event Again; Sent on Again -> Ready }
home H { on M {} }
fairness ${fairness} Go
liveness "sends" for p: P: whenever p.state == Ready eventually p.state == Sent`);
    expect(gist(await checkProtocol(text("weak")))).toBe("sends");
    expect(gist(await checkProtocol(text("strong")))).toBe("pass");
  });
});

describe("an atomic bus", () => {
  /** Each node broadcasts once, and all note whom they heard first. */
  const vote = (network, more = "") =>
    toy(`network bus ${network}
message Hello on bus
controller P[3] {
  stable New, Old
  var first: Node
  event Speak
  New on Speak -> Old { send Hello to P }
  ${more}
  on Hello if first == none { first = msg.from }
  on Hello {}
}
invariant "agree": all a: P, b: P { a.first == none || b.first == none || a.first == b.first }`);

  test("orders broadcasts for all, and keeps symmetry", async () => {
    expect(gist(await checkProtocol(vote("unordered capacity 9")))).toBe("agree");
    const [reduced, full] = await Promise.all(
      ["exact", "off"].map((symmetry) =>
        checkProtocol(vote("atomic capacity 3"), { symmetry, define: { VALUES: 1 } }),
      ),
    );
    // Each node is silent, waiting or heard, and one of those heard was the first: 2^3 + 3 * 3^2.
    expect(full).toMatchObject({ verdict: "pass", states: 35 });
    expect(reduced).toMatchObject({ verdict: "pass", states: 4 + 6, symmetry: ["P"] });
  });

  test("waits while any target stalls", async () => {
    const more = "New stalls Hello";
    const early = `\ninvariant "late": all a: P, b: P { a.first != none => b.state == Old }`;
    expect(gist(await checkProtocol(vote("atomic capacity 3", more) + early))).toBe("pass");
    expect(gist(await checkProtocol(vote("atomic capacity 3") + early))).toBe("late");
    const stuck = await checkProtocol(vote("atomic capacity 3", "Old stalls Hello"));
    expect(gist(stuck)).toBe("deadlock");
  });

  test("counts a broadcast once for each target, and lists the rows that never fire", async () => {
    const counts = `
invariant "counts": count m: Hello { true } == 3 * count p: P { any m: bus { m.from == p } }
invariant "targets": all p: P { count m: Hello { m.to == p } * 3 == count m: bus { true } }`;
    const never = "New on Hello if first == self {}";
    const { verdict, rules } = await checkProtocol(vote("atomic capacity 3", never) + counts);
    expect(verdict).toBe("pass");
    expect(rules.filter(({ fired }) => fired === 0).map(({ name }) => name)).toEqual([
      "P: New on Hello if first == self",
    ]);
  });

  test("fails at the target that has no row, and points at the sender's row", async () => {
    const text = vote("atomic capacity 3").replace("  on Hello {}", "");
    const { found, after } = await saved("vote.coh", text);
    expect(found.failure).toMatchObject({ name: "unhandled-message", location: { line: 11 } });
    expect(found.failure.trace.steps.at(-1).rule).toMatch(/^P_.: \w+ on Hello$/);
    expect((await after()).outcome).toBe("reproduced");
    expect((await after([["msg.from }", "msg.from }\non Hello {}"]])).outcome).toBe("clean");
  });

  test("gives up symmetry where the order of the targets matters", async () => {
    const text = vote("atomic capacity 3", "on Hello if msg.from != self { send Ack to home }");
    const acks = (network) => `${text}
network acks ${network} capacity 6
message Ack on acks
home H { on Ack {} }`;
    expect((await checkProtocol(acks("ordered"))).symmetry).toContain("P");
    const { symmetry, warnings } = await checkProtocol(acks("fifo"));
    expect(symmetry).not.toContain("P");
    expect(warnings[0].message).toContain("symmetry over P is not used");
  });

  test("waits until the answers of all targets have room", async () => {
    const text = (depth) => `${vote("atomic capacity 3", "on Hello { send Ack to home }")}
network acks unordered depth ${depth}
message Ack on acks
home H { on Ack {} }`;
    expect(gist(await checkProtocol(text(3)))).toBe("pass");
    const { failure } = await checkProtocol(text(2));
    expect(failure.outstanding.at(-1)).toContain("needs more room than there is in acks at H");
  });

  test("is one step of a run, with a message for each target", () => {
    const { accesses, exchange } = run(input(vote("atomic")), "P_1 Speak");
    expect(accesses).toMatchObject([{ messages: 3, hops: 1 }]);
    expect(exchange.moves[1].others).toHaveLength(2);
    expect(exchange.flights.map(({ received }) => received)).toEqual([2, 2, 2]);
  });

  test.each([
    [vote("atomic depth 1"), "a bus has no queues"],
    [vote("atomic", "on Hello choose b: bool {}"), "a row cannot choose on Hello"],
    [vote("fifo depth 0"), "a queue must hold at least one message"],
  ])("bad declaration %#", async (text, message) => {
    expect(gist(await checkProtocol(text))).toContain(message);
  });

  test("is exported, and so is back-pressure", async () => {
    const text = `${vote("atomic capacity 3", "New on Hello if msg.from != self { send Ack to msg.from }; on Ack {}")}
network acks ordered depth 1
message Ack on acks`;
    const { verdict, states, transitions } = await checkProtocol(text);
    const exported = exportModel(input(text), { to: "murphi" }).text;
    expect(await check(exported)).toMatchObject({ verdict, states, transitions });
  });
});

test("random walks find a deadlock of queues", async () => {
  const { failure } = await simulate(input(lending("fifo depth 2")), { threads: 1, steps: 2000 });
  expect(failure.cycle).toHaveLength(2);
});

describe("small things", () => {
  test("a message named as a built-in access is told so", async () => {
    expect(gist(await checkVariant("message Release on request"))).toContain(
      "'Release' is built in",
    );
  });

  test("a field named kind hides the message's kind, for that message alone", async () => {
    const text = toy(`network net unordered
enum Sort { Big, Small }
message A(kind: Sort), B on net
controller C {
  stable S, T
  event Go
  S on Go -> T { send A(Small) to self; send B to self }
  on A { assert "own": msg.kind == Small && msg is A; cover "A" }
  on B { assert "built in": msg.kind == B; cover "B" }
}`);
    expect(gist(await checkProtocol(text))).toBe("pass");
  });

  test("min and max take any number of arguments from two", async () => {
    const text = (call) => toy(`invariant "is 7": all x: 7..7 { ${call} == 7 }`);
    for (const call of ["max(1, x, 3)", "max(1, 2, 3, 4, x)", "min(9, 8, x, 10)"]) {
      expect(gist(await checkProtocol(text(call))), call).toBe("pass");
    }
    expect(gist(await checkProtocol(text("max(7, 1, 8)")))).toBe("is 7");
    expect(gist(await checkProtocol(text("max(1, 2, true)")))).toContain("expected");
  });

  test("an unhandled message points at the row that sent it", async () => {
    const { failure } = await checkProtocol(LENDING.replace("  Lent stalls Get\n", ""));
    expect(failure.location.excerpt.text).toContain("I on Load, Store -> IM");
    expect(failure.outstanding).toEqual([expect.stringMatching(/^Get from .* sent in step \d/)]);
  });

  test("a chart's caption has the message's fields", () => {
    const { flights } = run("msi", "0 load a").exchange;
    expect(flights.map(({ caption }) => caption)).toEqual(["GetS", "Data(data: 0, acks: 0)"]);
  });
});
