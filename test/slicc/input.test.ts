import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { verify } from "../../src/index.js";
import { scratchFolder } from "../support/folder.js";
import { projectPath } from "../support/models.js";
import { edited, turnstile, verifyEdited, type Edit } from "../support/slicc.js";

const LOAD = "action(load) {";

test.each<[Edit, string, string]>([
  [["nextAccess; }", "nextAcess; }"], "nextAcess", "there is no action 'nextAcess'"],
  [["(I, Load, IS)", "(I, Lode, IS)"], "Lode", "Event has no member 'Lode'"],
  [
    ["(I, Store, IM)", "(I, Load, IM)"],
    "transition(I, Load, IM)",
    "(I, Load) already has a transition",
  ],
  [
    ["line.state := state", "line.state := addr"],
    "addr",
    "expected State, but 'addr' has type Addr",
  ],
  [["line.block; }", "line.blok; }"], "blok", "Line has no field 'blok'"],
  [
    ["lines.cacheAvail(wanted)", "lines.cacheAvail()"],
    "lines.cacheAvail()",
    "does not take 0 arguments",
  ],
  [
    ["victim, lineAt(victim))", "victim)"],
    "trigger(Event:Evict, victim)",
    "takes Event, Addr, Line",
  ],
  [["enqueue(asks,", "enqueue(core,"], "core", "'core' is not an out_port"],
  [[LOAD, `${LOAD} if (false) { nonsense(); }`], "nonsense", "there is no function 'nonsense'"],
  [[LOAD, `${LOAD} int n := 99999999999;`], "99999999999", "does not fit in an int"],
  [[LOAD, `${LOAD} assert(${"(".repeat(500)}`], "(", "more than 400 levels"],
  [
    ["CacheMemory * lines;", "CacheMemory * lines; Sequencer * other;"],
    "other",
    "second sequencer",
  ],
  [
    ['include "RubySlicc_interfaces.slicc";', 'include "absent.sm";'],
    '"absent.sm"',
    "there is no 'absent.sm'",
  ],
  [
    [
      "enumeration(Event) { Load;",
      `enumeration(Event) { ${Array.from({ length: 15_000 }, (_, at) => `E${at};`).join("")} Load;`,
    ],
    "L1Cache",
    "over 100,000 pairs",
  ],
])("bad input %# is located", async (edit, place, message) => {
  const [error] = (await verifyEdited([edit])).errors;
  expect(error.message).toContain(message);
  const line = turnstile(edit).split("\n")[error.line - 1];
  expect(line.slice(error.column - 1, error.column - 1 + place.length)).toBe(place);
});

test.each([
  [{ define: { L1cache: 2 } }, "did you mean 'L1Cache'"],
  [{ define: { L1Cache: 65 } }, "from 0 to 64"],
  [{ define: { bug_lost_wakeup: 3 } }, "expected true or false"],
  [{ ordered: ["asksOt"] }, "no network buffer 'asksOt'"],
  [{ skip: ["unhandled-message"] }, "--list-missing"],
])("the options %j are refused", async (options, message) => {
  expect((await verifyEdited([], options)).errors[0].message).toContain(message);
});

test("other languages refuse the options of SLICC", async () => {
  expect((await verify("msi", { ordered: ["all"] })).errors[0].message).toContain(".slicc");
});

test("a parameter without a default is asked for", async () => {
  const edits: Edit[] = [
    ["bool send_evictions;", "bool send_evictions; int ways;"],
    [LOAD, `${LOAD} assert(ways == 4);`],
  ];
  expect((await verifyEdited(edits)).errors[0].message).toContain("-D ways=");
  expect((await verifyEdited(edits, { define: { "L1Cache.ways": 4 } })).verdict).toBe("pass");
});

test("without a configuration all is unordered, with a warning", async () => {
  const { verdict, warnings, assumptions } = await verify(edited(), { threads: 1 });
  expect(verdict).toBe("fail");
  expect(warnings[0].message).toContain("no Python configuration was found");
  expect(assumptions).toContain("Ordered buffers: none.");
});

/** A folder that is laid out as gem5 is. Gives the ordered buffers and the warnings. */
async function orderIn(script: string, path = "configs/ruby/turnstile.py") {
  const root = scratchFolder();
  for (const folder of ["configs/ruby", "configs/other", "src/mine"]) {
    mkdirSync(join(root, folder), { recursive: true });
  }
  writeFileSync(join(root, path), script);
  writeFileSync(join(root, "src/mine/p.slicc"), turnstile());
  const { assumptions, warnings } = await verify(join(root, "src/mine/p.slicc"), {
    threads: 1,
    maxStates: 5,
  });
  return [assumptions[1], warnings.map(({ message }) => message).join()];
}

const SCRIPT = readFileSync(projectPath("models/turnstile.py"), "utf8");
const BOTH = "Ordered buffers: L1Cache.ordersIn, Directory.ordersOut.";

test.each([
  ["plain assignments", SCRIPT],
  [
    "a call over several lines",
    SCRIPT.replace("(ordered=True)", "(\n buffer_size=4,  # ordered=False\n ordered = True,\n)"),
  ],
  [
    "a subclass",
    SCRIPT.replace(
      /def make_cache.*\n.*\n/,
      "class C(L1Cache_Controller):\n  def f(self):\n",
    ).replaceAll("cache.", "self."),
  ],
  [
    "a controller from a helper",
    SCRIPT.replace("home = Directory_Controller()", "for home in homes():"),
  ],
])("order is read from %s", async (_, script) => {
  expect(await orderIn(script)).toEqual([BOTH, ""]);
});

test("an order that is changed under another name puts every buffer in doubt", async () => {
  const [ordered] = await orderIn(`${SCRIPT}\nfor each in buffers: each.ordered = fast`);
  expect(ordered).toBe("Ordered buffers: none.");
});

test("a script of another name is found if it insists on the protocol", async () => {
  const script = `if buildEnv["PROTOCOL"] != "turnstile": fatal()\n${SCRIPT}`;
  expect(await orderIn(script, "configs/other/caches.py")).toEqual([BOTH, ""]);
});

test.each([
  ["depends on an option", SCRIPT.replace("ordered=True", "ordered=options.fifo")],
  [
    "differs between branches",
    SCRIPT.replace("    return cache", "    if fast: cache.ordersIn = MessageBuffer()"),
  ],
  ["is changed later", SCRIPT.replace("    return cache", "    cache.ordersIn.ordered = False")],
  ["is changed through a list", `${SCRIPT}\ncaches[0].ordersIn.ordered = False`],
  ["is replaced through a path", `${SCRIPT}\nsystem.l1.ordersIn = MessageBuffer()`],
  ["is only in a comment", SCRIPT.replace("cache.ordersIn", "# cache.ordersIn")],
])("order that %s counts as none, with a warning", async (_, script) => {
  const [ordered, warning] = await orderIn(script);
  expect(ordered).toBe("Ordered buffers: Directory.ordersOut.");
  expect(warning).toContain("unordered: L1Cache.ordersIn;");
});

test("a file that includes itself is refused", async () => {
  const folder = scratchFolder();
  cpSync(projectPath("models/turnstile"), folder, { recursive: true });
  writeFileSync(join(folder, "p.slicc"), 'protocol "p"; include "loop.sm";');
  writeFileSync(join(folder, "loop.sm"), 'include "./loop.sm";');
  expect((await verify(join(folder, "p.slicc"))).errors[0].message).toContain("included twice");
  expect((await verify(join(folder, "cache.sm"))).errors[0].message).toContain(
    "name the .slicc file",
  );
});
