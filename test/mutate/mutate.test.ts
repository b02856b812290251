import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { loadMutable, mutantsOf } from "../../src/commands/mutants.js";
import { mutate, verify } from "../../src/index.js";
import { applyEdit } from "../../src/mutate/edit.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";

// The outcomes below are worked out from these rows. Nothing tells Left from Right.
const DIAL = `protocol dial
param TILES = 1
param FANCY = false
network wires unordered
message Ping on wires
cache L1 {
  stable M: write
  var data: Block = memory
  M stalls Ping
  M on Load, Store { finish }
}
home Memory { on Ping {} }
controller Dial {
  stable Rest, Left, Right, Broken
  var turns: 0..3
  event Turn, Back
  Rest on Turn if turns < 2 -> Left { turns += 1; if FANCY { turns = 0 } }
  Left, Right on Back -> Rest { turns = turns }
  Broken on Back { turns = 3 }
}
invariant "few turns": all d: Dial { d.turns <= 2 }
config fancy { FANCY = true }
`;
const dial = (text = DIAL) => ({ name: "dial.coh", text });
const ONE = { threads: 1 };
const OWN = { ...ONE, own: true };

function find({ mutants }, edit) {
  const found = mutants.filter((each) => each.edit.startsWith(edit));
  expect(found, edit).toHaveLength(1);
  return found[0];
}

function variant(rows) {
  const folder = scratchFolder();
  writeFileSync(join(folder, "dial.coh"), DIAL);
  const text = `protocol variant extends "dial.coh"\n${rows}`;
  return { name: join(folder, "variant.coh"), text };
}

describe("outcomes", () => {
  let result;
  beforeAll(async () => {
    result = await mutate(dial(), ONE);
  }, 60_000);

  test("an edit that breaks a property is caught, at its line", () => {
    expect(find(result, "use '<=' for '<'")).toMatchObject({
      ...{ file: "dial.coh", line: 17, kind: "guard" },
      ...{ outcome: "caught", by: "few turns" },
    });
    expect(result.verdict).toBe("pass");
  });

  test("equal counts do not make a mutant equivalent", async () => {
    const mutant = find(result, "use 'Right' for 'Left'");
    const { start, end, text } = mutant.replacement;
    const edited = await verify(dial(DIAL.slice(0, start) + text + DIAL.slice(end)), ONE);
    const { states, transitions, depth } = await verify(dial(), ONE);
    expect(edited).toMatchObject({ verdict: "pass", states, transitions, depth });
    expect(mutant.outcome).toBe("survived");
  });

  test.each([
    ["drop 'turns = turns'", "same-transitions"],
    ["drop 'turns = 0'", "same-code"],
    ["drop 'turns = 3'", "never-runs"],
  ])("%s is equivalent", (edit, evidence) => {
    expect(find(result, edit)).toMatchObject({ outcome: "equivalent", evidence });
  });

  test("the score leaves the equivalent mutants out", () => {
    const { caught, survived, equivalent, undecided } = result.counts;
    expect([caught + survived + equivalent, undecided]).toEqual([result.mutants.length, 0]);
    expect(result.score).toBe(Math.floor((100 * caught) / (caught + survived)));
  });
});

test("a firing that changes no state is behaviour too", async () => {
  const result = await mutate(variant("controller Dial { event Tap; Rest on Tap {} }"), OWN);
  expect(result.mutants).toMatchObject([{ kind: "drop-row", outcome: "survived" }]);
});

test("what a load returns is behaviour, also where no property looks at it", async () => {
  const rows = `cache L1 {
    M on Load { var found: Value; found = data[access.word]; finish with found }
  }
  skip data-value`;
  expect(find(await mutate(variant(rows), OWN), "drop 'found =").outcome).toBe("survived");
});

test("a row that never has room may fire once it sends less", async () => {
  // The queue is full whenever the bell is in Rung.
  const rows = `network wires unordered depth 1
  controller Bell {
    stable Still, Rung
    event Ring, Echo
    Still on Ring -> Rung { send Ping to self }
    Rung on Ping -> Still
    Rung on Echo { send Ping to self; assert "no echo": false }
  }`;
  const { mutants } = await mutate(variant(rows), OWN);
  expect(mutants.findLast(({ kind }) => kind === "drop-send")).toMatchObject({ by: "no echo" });
});

test("a cover that is dropped with its row is missed, if it belongs to the configuration", async () => {
  const dropped = async (scope) => {
    const rows = `controller Dial { event Wait\n Rest on Wait { cover "idles" ${scope} } }`;
    return find(await mutate(variant(rows), OWN), "drop the row");
  };
  expect(await dropped("")).toMatchObject({ outcome: "caught", by: "idles", failure: "cover" });
  expect(await dropped("in fancy")).toMatchObject({ outcome: "survived" });
});

test("another configuration can catch what the default does not run", async () => {
  const model = variant("controller Dial { Rest on Turn if FANCY { turns = 3; turns = 1 } }");
  expect(find(await mutate(model, OWN), "drop 'turns = 1'").outcome).toBe("equivalent");
  const all = await mutate(model, { ...OWN, allConfigs: true });
  expect(find(all, "drop 'turns = 1'")).toMatchObject({ outcome: "caught", config: "fancy" });
});

test("a mutant that outgrows the limit is undecided, and a low score fails", async () => {
  const model = variant(`controller Dial {
    var ticks: 0..50
    event Tick
    Rest on Tick if ticks < 1 { ticks = min(50, ticks + 1) }
  }`);
  const { states } = await verify(model, ONE);
  const options = { ...OWN, maxStates: 3 * states };
  const result = await mutate(model, options);
  expect(result).toMatchObject({ verdict: "incomplete", limit: "states" });
  expect(find(result, "make 'ticks < 1' true")).toMatchObject({ outcome: "undecided" });
  expect((await mutate(model, { ...options, minScore: 100 })).verdict).toBe("fail");
});

test("a failure beyond a cut search of the model is not blamed on the edit", async () => {
  // The model fails after three steps. Without the noise, a search gets there within the limit.
  const model = variant(`invariant "one turn": all d: Dial { d.turns <= 1 }
    controller Dial { var noise: 0..40; event Hum; on Hum choose n: 0..40 { noise = n } }`);
  const result = await mutate(model, { ...OWN, maxStates: 30 });
  expect(result.verdict).toBe("incomplete");
  expect(result.mutants.map(({ outcome }) => outcome)).toEqual(["undecided", "undecided"]);
});

test("a model that fails as it is has no mutants", async () => {
  const result = await mutate("msi/unordered-forwards", ONE);
  expect(result).toMatchObject({ verdict: "fail", failure: { name: "unhandled-message" } });
  expect(result.mutants).toEqual([]);
});

test("an interrupt leaves the rest undecided", async () => {
  const controller = new AbortController();
  const onProgress = ({ mutants }) => mutants?.done === 2 && controller.abort();
  const result = await mutate(dial(), { ...ONE, onProgress, signal: controller.signal });
  expect(result).toMatchObject({ verdict: "incomplete", limit: "interrupt" });
  expect(result.counts.undecided).toBe(result.mutants.length - 2);
});

test("the mutants of a variant include those of its base, but not of rows that it hides", async () => {
  const mutants = [...mutantsOf(variant("controller Dial { Broken on Back {} }"))];
  expect(mutants.filter(({ edit }) => edit.line === 19)).toEqual([]);
  const loosened = mutants.find(({ edit }) => edit.edit.startsWith("use '<='"));
  expect(loosened.edit.file).toMatch(/dial\.coh$/);
  expect(await verify(loosened.model, ONE)).toMatchObject({ failure: { name: "few turns" } });
});

test.each(["turns == 3", "FANCY"])("an edit that does not compile is no mutant: if %s", (guard) => {
  // A spontaneous event has no `msg`, so `msg.from` cannot be the other target.
  const model = variant(`controller Dial { Broken on Turn if ${guard} { send Ping to home } }`);
  const edits = [...mutantsOf(model)].map(({ edit }) => edit.edit);
  expect(edits).toContain("drop 'send Ping to home'");
  expect(edits.filter((edit) => edit.includes("msg.from"))).toEqual([]);
});

describe("SLICC", () => {
  const { model, sites } = loadMutable("turnstile");

  test("every kind of edit is made", () => {
    expect(new Set(sites.map(([{ kind }]) => kind)).size).toBe(8);
  });

  test.each([
    ["drop 'transition(IS, Grant, S)'", "unhandled-message"],
    ["drop 'fill' from 'transition(IS, Grant, S)'", "data-value"],
    ["drop 'tellCore' from 'transition(S, Inv, I)'", "eviction-notice"],
    ["drop 'enqueue(replies, Note, 1)'", "deadlock"],
  ])("%s in an included file breaks %s", async (words, name) => {
    const edit = sites.flat().find((each) => each.edit.startsWith(words));
    expect(await verify(applyEdit(model, edit), ONE)).toMatchObject({ failure: { name } });
  });
});

test("the command lists survivors, and writes a page", () => {
  const cwd = scratchFolder();
  const { name, text } = variant("controller Dial { event Tap; Rest on Tap if turns < 1 {} }");
  writeFileSync(name, text);
  const args = ["mutate", name, "--own", "--threads", "2", "--html", "page.html"];
  const { status, stdout } = fenceline(args, { cwd });
  expect(stdout).toContain("variant.coh:2  make 'turns < 1' true");
  expect(status).toBe(0);
  expect(readFileSync(join(cwd, "page.html"), "utf8")).toContain("turns &#60; 1&#39; true");
});

test.each([
  [{ name: "a.m", text: "var x: boolean;" }, {}, "not Murphi"],
  ["msi", { config: "four-tiles", allConfigs: true }, "does not go with"],
  ["msi", { config: "four-tile" }, "did you mean"],
])("bad input is refused", async (input, options, message) => {
  const { errors } = await mutate(input, { ...ONE, ...options });
  expect(errors[0].message).toContain(message);
});
