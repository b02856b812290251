// The built language server, over its real protocol.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, describe, expect, test } from "vitest";
import { startEditor } from "../support/editor.js";
import { projectPath } from "../support/models.js";

const BASE = `protocol base
import "lib/parts.coh"
network net unordered
message Get, Put(data: Block), Data(data: Block) on net
cache L1 {
  stable I, M: write
  transient IM
  var data: Block
  I on Load, Store -> IM { send Get to home }
  IM on Data -> M { data = msg.data; finish }
  M on Load, Store { finish }
  M on Evict -> I { send Put(data) to home }
}
home Dir {
  stable I, M
  // The cache that has the block.
  var owner: L1
  var copy: Block = memory
  action grant() { owner = L1(msg.from); send Data(copy) to owner }
  I on Get -> M { grant() }
  M stalls Get
  M on Put -> I { let sender = L1(msg.from); copy = msg.data; assert "own": sender == owner; owner = none }
}
invariant "one owner": all c: L1 { c.state == M => home.state == M && isSmall(1) }
config two { TILES = 2, LIMIT = 1 }
expect run "0 load a with late Data" messages 2 in two
`;
const PARTS = "param LIMIT = 3\nfunction isSmall(n: int): bool = n <= LIMIT\n";
const VARIANT = `protocol variant extends "../base.coh"
home Dir {
  action grant() { send Data(copy) to msg.from; owner = L1(msg.from) }
}
cache L1 {
  remove M on Evict
}
expect fail "one owner"
`;
const OTHER = 'protocol other extends "msi"\nimport "lib/parts.coh"\nrequire "x": isSmall(2)\n';

const folder = realpathSync(mkdtempSync(join(tmpdir(), "fenceline é ")));
const editor = await startEditor(folder);
editor.write({
  ...{ "base.coh": BASE, "lib/parts.coh": PARTS },
  ...{ "base/variant.coh": VARIANT, "other.coh": OTHER },
});
afterEach(editor.closeAll);
afterAll(() => {
  editor.child.kill();
  rmSync(folder, { recursive: true });
});

const bundled = (path) => readFileSync(projectPath(path), "utf8");

describe("diagnostics", () => {
  test("all errors come at once, with warnings, and go when they are fixed", async () => {
    const broken = BASE.replace("-> IM", "-> IN").replace("send Put", "send Putt");
    expect(await editor.type("base.coh", broken)).toEqual([
      "error 'IN': L1 has no state 'IN'; did you mean 'I'?",
      "error 'Putt': there is no message 'Putt'; did you mean 'Put'?",
    ]);
    expect(await editor.type("base.coh", `${BASE}message Idle on net`)).toEqual([
      "warning 'Idle': nobody sends Idle",
    ]);
    expect(await editor.type("base.coh", BASE)).toEqual([]);
  });

  test.each([
    ["models/german.m", "Invalid", "Invalidd", "a.m"],
    ["litmus/algorithms/dekker.sisd", "want0 := 1", "wont0", "a.sisd"],
    ["litmus/algorithms/mcslock.rmm", "waiting", "wanting", "a.rmm"],
  ])("%s is checked", async (path, old, wrong, name) => {
    const text = bundled(path);
    expect(await editor.type(name, text)).toEqual([]);
    const at = text.lastIndexOf(old);
    const rest = text.slice(at).replace(/\w+/, wrong);
    expect((await editor.type(name, text.slice(0, at) + rest))[0]).toContain(`error '${wrong}'`);
  });

  test.each([
    ["X86 a\n{ x=0; }\n P0 ;\n MOVE [x],$1 ;\nexists (x=1)", "MOVE"],
    ["C a\n{}\nP0(int *x) { WRITE_ONCE(*z, 1); }\nexists (x=1)", "z"],
  ])("the litmus test %j is checked", async (text, wrong) => {
    expect((await editor.type("a.litmus", text))[0]).toMatch(new RegExp(`^error '${wrong}`));
  });

  test("a buffer with no name is known by its language", async () => {
    expect(await editor.type("untitled:1", 'protocol p extends "msi"\nconst A = B', "coh")).toEqual(
      [expect.stringContaining("error 'B': 'B' means nothing here")],
    );
  });

  test("an import is read from its unsaved buffer, until that is closed", async () => {
    expect(await editor.type("base.coh")).toEqual([]);
    expect(await editor.type("lib/parts.coh", PARTS.replace("<= LIMIT", "<= LIMT"))).toEqual([
      "error 'LIMT': 'LIMT' means nothing here; did you mean 'LIMIT'?",
    ]);
    await expect
      .poll(() => editor.problems("base.coh")[0])
      .toMatch("error 'lib/parts.coh': parts.coh:2: 'LIMT' means nothing");
    const [{ location }] = editor.diagnostics("base.coh")[0].relatedInformation;
    expect(editor.places([location])).toEqual(["lib/parts.coh:2 LIMT"]);
    await editor.close("lib/parts.coh");
    await expect.poll(() => editor.problems("base.coh")).toEqual([]);
    expect(editor.problems("lib/parts.coh")).toEqual([]);
  });

  test("a file that was never saved can be imported, also through a link", async () => {
    symlinkSync("lib", join(folder, "link"));
    const text = 'protocol p extends "msi"\nimport "link/new.coh"';
    expect((await editor.type("p.coh", text))[0]).toMatch(/^error '"link\/new.coh"'.*no such file/);
    expect(await editor.type("lib/new.coh", "const A = 1")).toEqual([]);
    await expect.poll(() => editor.problems("p.coh")).toEqual([]);
  });

  test("a library that nothing imports gets its syntax checked", async () => {
    expect(await editor.type("lone.coh", "const A = B")).toEqual([]);
    expect((await editor.type("lone.coh", "const A B"))[0]).toMatch("error 'B': expected '='");
  });

  test("a part of a gem5 protocol is checked within the whole", async () => {
    const [whole, part] = ["turnstile.slicc", "turnstile/cache.sm"].map((it) =>
      projectPath(`models/${it}`),
    );
    const text = editor.textOf(part);
    expect(await editor.type(part, text)).toEqual([]);
    const wrong = text.replace(/transition\(I, /, "transition(Nowhere, ");
    expect((await editor.type(part, wrong))[0]).toMatch("error 'Nowhere'");
    expect((await editor.type(whole))[0]).toMatch(/^error 'turnstile\/cache.sm': cache.sm:\d+/);
  });

  test("an import of a pipe does not block the server", async () => {
    execFileSync("mkfifo", [join(folder, "pipe")]);
    expect((await editor.type("p.coh", 'protocol p import "pipe"'))[0]).toMatch("not read a pipe");
  });

  test("columns count UTF-16 units, whatever the line ends, and after a byte-order mark", async () => {
    for (const end of ["\n", "\r\n", "\r"]) {
      const text = `\ufeffprotocol p extends "msi" /* 🙂 */ const 𝒜 = Oops${end}${end}/* 🙂 */ const B = 𝒜 + Nope`;
      expect((await editor.type("p.coh", text)).map((it) => it.split(":")[0])).toEqual([
        "error 'Oops'",
        "error 'Nope'",
      ]);
      for (const where of ["const |𝒜", "= 𝒜| +"]) {
        expect(await editor.renamed("p.coh", where, "C")).toEqual({
          "p.coh": text.replaceAll("𝒜", "C"),
        });
      }
    }
  });

  test("an edit of a range is applied", async () => {
    await editor.type("base.coh");
    const range = { start: { line: 2, character: 8 }, end: { line: 2, character: 11 } };
    await editor.connection.sendNotification("textDocument/didChange", {
      textDocument: { uri: editor.uriOf("base.coh"), version: 1e6 },
      contentChanges: [{ range, text: "web" }],
    });
    await expect.poll(() => editor.problems("base.coh")[0]).toMatch("no network 'net'");
  });
});

describe("navigation", () => {
  test.each([
    ["base/variant.coh", "Data(|copy)", ["base.coh:18 copy"]],
    ["base/variant.coh", "action |grant", ["base.coh:19 grant"]],
    ["base/variant.coh", "= |L1(", ["base.coh:5 L1", "base/variant.coh:5 L1"]],
    ["base/variant.coh", "remove M| on", ["base.coh:6 M"]],
    ["base/variant.coh", 'fail "one| owner"', ["base.coh:24 one owner"]],
    ["base/variant.coh", '"../ba|se.coh"', ["base.coh:1 "]],
    ["base.coh", "home.state == |M", ["base.coh:15 M"]],
    ["base.coh", "c.state == |M", ["base.coh:6 M"]],
    ["base.coh", "copy = msg.|data", ["base.coh:4 data"]],
    ["base.coh", "|sender == owner", ["base.coh:22 sender"]],
    ["base.coh", "is|Small", ["lib/parts.coh:2 isSmall"]],
    ["base.coh", "in t|wo", ["base.coh:25 two"]],
    ["base.coh", "|memory", []],
    ["other.coh", '"m|si"', ["bundled/msi.coh:1 "]],
  ])("in %s, %j is defined at %j", async (path, where, places) => {
    expect(editor.places(await editor.ask("definition", path, where))).toEqual(places);
  });

  test("references reach into variants that are not open", async () => {
    const context = { includeDeclaration: false };
    const found = await editor.ask("references", "base.coh", "var |copy", { context });
    expect(editor.places(found)).toEqual([
      "base.coh:19 copy",
      "base.coh:22 copy",
      "base/variant.coh:3 copy",
    ]);
  });

  test("a built-in name's references are those in this protocol", async () => {
    const context = { includeDeclaration: true };
    const found = await editor.ask("references", "base.coh", "|TILES", { context });
    expect(editor.places(found)).toEqual(["base.coh:25 TILES"]);
  });

  test("hover shows the declaration with its comment, and the type", async () => {
    const hover = async (where) => (await editor.ask("hover", "base.coh", where))?.contents.value;
    expect(await hover("to |owner")).toBe(
      "```coh\n// The cache that has the block.\nvar owner: L1\n```\n\n" +
        "owner: variable of Dir, with the type L1, declared at base.coh:17.",
    );
    expect(await hover("let |sender")).toContain("local, with the type L1");
    expect(await hover("msg.|from")).toContain("The message's sender.");
    expect(await hover("|stalls")).toBeUndefined();
    await editor.type("base.coh", BASE.replace("The cache", "``` <b>"));
    expect(await hover("to |owner")).toMatch(/^````coh\n/);
  });

  test("the outline nests members, and each range holds its declaration", async () => {
    const outline = await editor.ask("documentSymbol", "base.coh");
    const names = (entries) => entries.map(({ name }) => name).join(" | ");
    expect(names(outline)).toBe("net | Get | Put | Data | L1 | Dir | one owner | two");
    expect(names(outline[5].children)).toBe(
      "I | M | owner | copy | grant | I on Get -> M | M stalls Get | M on Put -> I",
    );
    expect(outline[5].range).toEqual({
      start: { line: 13, character: 5 },
      end: { line: 22, character: 1 },
    });
  });
});

describe("completion", () => {
  test.each([
    ["I on Load { send | }", "Get Put Data", "I data"],
    ["I on Load { send Pu|", "Put", "I"],
    ["I on Load { send Put(d| }", "data self LIMIT isSmall", "owner send"],
    ["I on Load { send Get to |", "home self", "send"],
    ["I on Load { | }", "send finish data", "LIMIT grant"],
    ["I on Load { let mine = 1; if m| }", "mine", "sender"],
    ["I on |", "Load Evict Data", "I"],
    ["I on Load -> |", "IM M", "Readable Load"],
    ["|", "stable action on IM Readable", "Get"],
    ["I |", "on stalls", "I"],
    ["I on Data { data = msg.| }", "data from", "owner"],
    ["I on Get if msg.|", "from", "data"],
    ["I on Load if access.|", "word value", "from"],
    ["I on Get, Put if msg is |", "Put", "Load"],
    ["var x: |", "Block L1 set", "I"],
    ['}\ninvariant "i": home.|\ncores {', "owner state", "data"],
    ["}\nnetwork bus |\ncores {", "ordered fifo atomic", "net"],
    ["}\nwaive data-|\ncores {", "data-value swmr", "net"],
    ["}\nmes|\ncores {", "message invariant import", "stable"],
    ['}\nimport "../lib/|"\ncores {', "parts.coh", "msi"],
    ["// I on |", "", "Load"],
  ])("at %j it offers %j and not %j", async (line, wanted, unwanted) => {
    const text = `protocol p extends "../base.coh"\ncache L1 {\n  ${line}\n}\n`;
    await editor.type("base/p.coh", text.replace("|", ""));
    const items = await editor.ask("completion", "base/p.coh", text);
    const labels = items.map(({ label }) => label);
    expect(labels).toEqual(expect.arrayContaining(wanted.match(/\S+/g) ?? []));
    expect(labels.filter((label) => unwanted.split(" ").includes(label))).toEqual([]);
  });
});

describe("renaming", () => {
  test("a state is renamed in its own controller only, and in the variant", async () => {
    const texts = await editor.renamed("base.coh", "I, |M: write", "Mod");
    const [cache, home] = BASE.split("home Dir");
    expect(texts).toEqual({
      "base.coh": `${cache.replace(/\bM\b/g, "Mod")}home Dir${home.replace("c.state == M", "$&od")}`,
      "base/variant.coh": VARIANT.replace("remove M", "remove Mod"),
    });
  });

  test.each([
    ["lib/parts.coh", "|isSmall", "isSmall", "fits", ["base.coh", "lib/parts.coh", "other.coh"]],
    ["base/variant.coh", "|grant", "grant", "give", ["base.coh", "base/variant.coh"]],
    ["base.coh", "send |Data", "Data", "Reply", ["base.coh", "base/variant.coh"]],
    ["base.coh", "|LIMIT", "LIMIT", "MOST", ["base.coh", "lib/parts.coh"]],
    ["base.coh", '"|one owner"', "one owner", "a single one", ["base.coh", "base/variant.coh"]],
  ])("from %s, %j is renamed everywhere", async (path, where, old, name, files) => {
    const expected = files.map((file) => [file, editor.textOf(file).replaceAll(old, name)]);
    expect(await editor.renamed(path, where, name)).toEqual(Object.fromEntries(expected));
  });

  test.each([
    ["var |copy", "owner", "The variable 'owner' is already declared at base.coh:17."],
    ["let |sender", "owner", "'owner' would cause an error. base.coh:22"],
    ["isSmall(|n", "LIMIT", "'LIMIT' would change what 'LIMIT' means at parts.coh:2."],
    ["transient |IM", "on", "'on' would cause an error"],
    ["transient |IM", "Readable", "would change what 'IM' means"],
    ["message |Get", "Load", "'Load' would cause an error"],
    ["|isSmall", "active", "'active' would"],
    ["var |copy", "2x", "'2x' is not a valid name."],
    ["var |data", "line", "'data' has a built-in meaning"],
    ["|TILES", "N", "'TILES' has a built-in meaning"],
    ["|stalls", "x", "There is no declared name here."],
  ])("%j is not renamed to %s", async (where, name, reason) => {
    const path = where.endsWith("|n") ? "lib/parts.coh" : "base.coh";
    await expect(editor.renamed(path, where, name)).rejects.toThrow(reason);
  });

  test("a clash or a syntax error in a variant stops it", async () => {
    await editor.type("base/variant.coh", VARIANT.replace("action", "var spare: bool\n  action"));
    const attempt = () => editor.renamed("base.coh", "var |copy", "spare");
    await expect(attempt()).rejects.toThrow("already declared at variant.coh:3");
    await editor.type("base/variant.coh", VARIANT.replace("send", "send send"));
    await expect(attempt()).rejects.toThrow(/Fix this error first.*variant.coh:3/);
  });

  test("a bundled model is never edited", async () => {
    await editor.type("p.coh", 'protocol p extends "msi"\ncache L1 { IS stalls Inv }');
    const refusal = "occurs in the bundled msi.coh";
    await expect(editor.ask("prepareRename", "p.coh", "|Inv")).rejects.toThrow(refusal);
    await expect(editor.renamed("p.coh", "|IS", "Waiting")).rejects.toThrow(refusal);
  });
});

test("no other command loads the server", () => {
  const has = (script) => bundled(`dist/${script}`).includes("textDocument/rename");
  const scripts = [
    "cli/language-server.cjs",
    "cli/commands.cjs",
    "cli/explorer.cjs",
    "worker/commands.js",
  ];
  expect(scripts.map(has)).toEqual([true, false, false, false]);
});

test("it ends when it is told to", async () => {
  const exit = once(editor.child, "exit");
  await editor.stop();
  expect(await exit).toEqual([0, null]);
});
