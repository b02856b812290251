// Rows, variants, symmetry and warnings.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { scratchFolder } from "../support/folder.js";
import { checkProtocol, checkVariant, gist, LENDING } from "../support/protocols.js";

/** Adds a controller that takes one step from Start. */
const probe = (members, rest = "", options = {}) =>
  checkProtocol(
    `${LENDING} controller Probe { stable Start, A, B, C  event Go  ${members} } ${rest}`,
    options,
  );

const messagesOf = ({ warnings }) => warnings.map(({ message }) => message);

test("the first row that matches is taken, with every choice that it allows", async () => {
  const rows = `var n: 0..3
    Start on Go choose k: 0..3 if k > LIMIT -> A { n = k }
    Start on Go -> B`;
  const reached = async (limit) => {
    const covers = ["Probe.n == 2", "Probe.n == 3", "Probe.state == B"].map(
      (test, at) => `cover "${at}" in other: ${test}`,
    );
    const result = await probe(
      rows,
      `param LIMIT = ${limit} config other { TILES = 1 } ${covers.join(" ")}`,
    );
    return result.properties.filter(({ kind }) => kind === "cover").map(({ name }) => Number(name));
  };
  expect(await reached(1)).toEqual([0, 1]);
  expect(await reached(2)).toEqual([1]);
  expect(await reached(3)).toEqual([2]);
});

test("a variable is forgotten outside its states, however the state is set", async () => {
  const rows = `var n: 0..3 = TILES > 1 ? 1 : 0 in A  var who: L1 in A  group Later = B, C
    Start on Go choose c: L1 -> A { n = 3; who = c }
    A on Go { state = n == 3 ? B : C }
    Later on Go { n = 2 }`;
  const forgotten =
    'invariant "forgotten": (Probe.state == A) == (Probe.n != 1) && (Probe.state == A) == (Probe.who != none) cover "later": Probe.state in Later';
  expect(gist(await probe(rows, forgotten))).toBe("pass");
});

test("an action's arguments and a let keep the value that they had", async () => {
  const rows = `var n: 0..3 = 1
    action bump(old: 0..3) { n += 1; assert "kept": old == n - 1 }
    Start on Go -> A { let before = n; bump(n); bump(n); assert "let": before == 1 && n == 3; cover "ran" }`;
  expect(gist(await probe(rows))).toBe("pass");
});

test("rows are counted by how often they fire, less those that parameters rule out", async () => {
  const { rules } = await probe(
    "var n: 0..1  Start on Go if TILES > 9 -> C  Start on Go if n == 1 -> B  Start on Go -> A",
  );
  const own = rules.filter(({ name }) => name.startsWith("Probe"));
  expect(own.map(({ name, fired }) => [name, fired > 0])).toEqual([
    ["Probe: Start on Go if n == 1 -> B", false],
    ["Probe: Start on Go -> A", true],
  ]);
});

test("unreachable states, shadowed rows and unsent messages earn warnings", async () => {
  const result = await probe(
    "Start, A on Go -> A  A on Go -> B  on Unused {}",
    "message Unused on net",
  );
  expect(messagesOf(result)).toEqual([
    "no run of rows leads to the state B",
    "no run of rows leads to the state C",
    expect.stringContaining("this row is never taken"),
    "nobody sends Unused",
  ]);
});

describe("symmetry", () => {
  const loop = (body, rest = "") =>
    probe(
      `var n: 0..3  var last: L1  var all: set of L1  var flag: bool  var own: array [L1] of L1
      Start on Go -> A { for c: L1 { ${body} } }  A on Go -> B  B on Go -> C`,
      `network side ordered  message Note(who: L1) on side  controller Sink[3] { on Note {} } ${rest}`,
    );

  test.each([
    "all += c; own[c] = c; n += 1; flag = true",
    "let x = own[c]; if x == none { own[c] = c }",
  ])("is kept where turns commute: %s", async (body) => {
    expect((await loop(body)).symmetry).toContain("L1");
  });

  test.each([
    "last = c",
    "if !flag { all += c; flag = true }",
    "if all == {} { all += c }",
    "own[c] = last; last = c",
    "n += 1; if n == 1 { all += c }",
    "for d: L1 { own[d] = c }",
    "send Note(c) to Sink(0)",
    'assert "first": quiet || c != last; send Data(none) to c',
  ])("is given up, with a warning, where they may not: %s", async (body) => {
    const result = await loop(body);
    expect(result.symmetry).not.toContain("L1");
    expect(result.symmetry).toContain("Value");
    expect(messagesOf(result)).toContainEqual(
      expect.stringContaining("symmetry over L1 is not used"),
    );
  });

  test("is given up where numbers are used, so a bug of one tile is found", async () => {
    for (const tile of [0, 1, 2]) {
      const result = await checkVariant(
        `cache L1 { S on Inv if tile(self) == ${tile} { send InvAck to msg.requester } }`,
      );
      expect(result).toMatchObject({
        failure: { name: "swmr", arguments: { other: `L1_${tile}` } },
        symmetry: ["Value"],
        warnings: [],
      });
    }
  });

  test("does not hide a failure behind a quantifier's early exit", async () => {
    for (const test of ["c == who", "c != who"]) {
      const rows = `var who: L1  var n: 0..1?  Start on Go choose c: L1 -> A { who = c }  A on Go if any c: L1 { ${test} || n > 0 } -> B`;
      expect(gist(await probe(rows))).toBe("'n' is none");
    }
  });

  test("is kept where a parameter rules that use out", async () => {
    expect(
      (
        await checkVariant(
          "param ODD = false cache L1 { S on Evict if ODD && tile(self) == 1 -> I }",
        )
      ).symmetry,
    ).toContain("L1");
  });
});

describe("variants", () => {
  test("can remove rows, states, messages and properties", async () => {
    const silent = `remove message PutS
      cache L1 { remove state SI  MI on FwdGetS -> II { send Data(data, 0) to msg.requester, home }  S on Evict -> I  I, IM, MI, II on Inv { send InvAck to msg.requester }  remove IS on Inv }
      remove cover "an upgrade loses its copy"`;
    const result = await checkVariant(silent);
    expect(result.failure).toMatchObject({
      name: "unhandled-message",
      message: expect.stringContaining("IS on Inv"),
    });
    expect(result.properties.map(({ name }) => name)).not.toContain("an upgrade loses its copy");
  });

  test("can move a cover from one row to another", async () => {
    const moved =
      'remove cover "an upgrade loses its copy" cache L1 { M on Load { finish; cover "an upgrade loses its copy": state == I } }';
    expect(gist(await checkVariant(moved))).toBe("an upgrade loses its copy");
  });

  test("take enum parameters from -D", async () => {
    const text =
      "enum Policy { Careful, Hasty } param POLICY = Careful cache L1 { IM on Data if POLICY == Hasty -> M { data = msg.data; finish } on InvAck if POLICY == Hasty {} }";
    expect(gist(await checkVariant(text))).toBe("pass");
    expect(gist(await checkVariant(text, { define: { POLICY: "Hasty" } }))).toBe("swmr");
    expect(gist(await checkVariant(text, { define: { POLICY: "3" } }))).toMatch(
      /expected a value of type Policy/,
    );
  });

  function inFolder(files) {
    const folder = scratchFolder();
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    return verify(join(folder, "main.coh"));
  }

  test("and imports read each file once, relative to the one that names it", async () => {
    const files = {
      "main.coh":
        'protocol main extends "base.coh" import "more.coh" invariant "later wins": SIZE == 2 && twice(2) == 4',
      "base.coh": `${LENDING} import "lib.coh" const SIZE = 2`,
      "more.coh": 'import "./lib.coh" function twice(n: int): int = SIZE * n',
      "lib.coh": "const SIZE = 1",
    };
    expect(gist(await inFolder(files))).toBe("pass");
  });

  test("and imports that go round or are missing are refused where they are named", async () => {
    const round = await inFolder({
      "main.coh": 'protocol main import "a.coh"',
      "a.coh": '\nimport "a.coh"',
    });
    expect(round.errors[0]).toMatchObject({
      file: expect.stringContaining("a.coh"),
      line: 2,
      message: expect.stringContaining("leads back"),
    });
    const missing = await inFolder({ "main.coh": 'protocol main\nimport "absent.coh"' });
    expect(missing.errors[0]).toMatchObject({
      line: 2,
      column: 8,
      message: expect.stringContaining("no such file"),
    });
  });
});

test("a trace speaks of tiles, states, messages and lines", async () => {
  const { failure } = await checkProtocol(LENDING.replace("Lent stalls Get", ""), {
    define: { BLOCKS: 2, TILES: 1, VALUES: 1 },
  });
  const [ask, grant] = failure.trace.steps;
  const { block } = ask.arguments;
  expect(ask).toMatchObject({ rule: expect.stringMatching(/^L1_0: I on (Load|Store)$/), line: 9 });
  expect(grant).toEqual({
    rule: "Home: Free on Get",
    arguments: { from: "L1_0" },
    line: 19,
    changes: [
      { path: "net", removed: `Get for ${block} from L1_0 to Home` },
      { path: `Home[${block}].state`, from: "Free", to: "Lent" },
      { path: `Home[${block}].data`, from: "Value_0", to: "none" },
      { path: "net", added: `Data(data: Value_0) for ${block} from Home to L1_0` },
    ],
  });
  expect(failure.message).toBe("there is no row for Home: Lent on Get");
});
