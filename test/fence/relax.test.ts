import fc from "fast-check";
import { expect, test } from "vitest";
import { dice } from "../support/dice.js";
import { fenceOf, reachOf, runs } from "../support/programs.js";
import { randomProgram } from "../support/random-program.js";

const relax = (text, options = {}) => fenceOf(text, { relax: true, write: true, ...options });
const fates = ({ relaxed }) =>
  relaxed.map(({ line, fate, becomes }) => [line, fate, ...becomes].join(" "));

test("an idle fence of store buffering can go, and the others stay", async () => {
  const table = (...rows) =>
    `X86 SB\n{ }\n P0          | P1          ;\n${rows.join("\n")}\nexists (0:EAX=0 /\\ 1:EAX=0)`;
  const rows = [
    " MOV [z],$1  | MOV [y],$1  ;",
    " MFENCE      |             ;",
    " MOV [x],$1  |             ;",
    " MFENCE      | MFENCE      ;",
    " MOV EAX,[y] | MOV EAX,[x] ;",
  ];
  const result = await relax(table(...rows));
  expect([result.cost, result.solutions.length]).toEqual([2, 1]);
  expect(fates(result)).toEqual(["5 removed", "7 kept fence", "7 kept fence"]);
  expect(result.fenced).toBe(table(...rows.toSpliced(1, 1)));
});

const messagePassing = (writer, reader) => `C MP
{}
P0(int *x, int *y) {
  WRITE_ONCE(*x, 1);${writer}
  WRITE_ONCE(*y, 1);
}
P1(int *x, int *y) {
  int r0 = READ_ONCE(*y);${reader}
  int r1 = READ_ONCE(*x); // No smp_mb() is needed here.
}
exists (1:r0=1 /\\ 1:r1=0)`;

test("full fences of message passing are weakened, as far as the model allows", async () => {
  const text = messagePassing("\n  smp_mb();", "\n  smp_mb();");
  const result = await relax(text, { model: "sisd", cost: "fence=10,ssfence=5,llfence=5" });
  expect(fates(result)).toEqual(["5 weakened ssfence", "10 weakened llfence"]);
  expect(result.fenced).toBe(messagePassing("\n  smp_wmb();", "\n  smp_rmb();"));
  expect(await relax(text, { model: "tso" })).toMatchObject({
    cost: 0,
    fenced: messagePassing("", ""),
  });
});

test("of two fences side by side, one stays", async () => {
  const text = messagePassing("\n  smp_mb();\n  smp_wmb();", "");
  expect(fates(await relax(text, { model: "pso" }))).toEqual(["5 removed", "6 kept ssfence"]);
});

test.each([
  ["#define PUBLISH() smp_wmb()", "PUBLISH()"],
  ["#define smp_mb() smp_wmb()", "smp_mb()"],
  ["#define barrier() assume(0)", "smp_wmb()"],
])("after '%s', %s is left alone", async (macro, call) => {
  const text = messagePassing(`\n  ${call};`, "").replace("P0", `${macro}\nP0`);
  expect(await relax(text, { model: "pso" })).toMatchObject({ cost: 0, relaxed: [], fenced: text });
});

test.each([
  ["tso", "x = 1, smp_mb(), r = y;"],
  ["tso", "r = (x = 1, smp_mb(), y);"],
  ["tso", "BOTH(x = 1; smp_mb();, r = y);"],
  ["tso", "y ? 0 : smp_mb(); x = 1, smp_mb(), r = y;"],
  ["sisd", "BOTH(syncwr(x = 1), r = syncrd(y));"],
])("under %s, the fences of '%s' stay, as none could be put back", async (model, code) => {
  const text = `C SB\n{}\n#define BOTH(a, b) do { a; b; } while (0)\nint x, y;
    P0() { int r; ${code} }\nP1() { y = 1, smp_mb(), r = x; }\nexists (0:r=0 /\\ 1:r=0)`;
  expect(await relax(text, { model })).toMatchObject({ cost: 0, relaxed: [], fenced: text });
});

test("a kind that is taken out and has no price is named, if nothing else will do", async () => {
  const text = "C MP\n{}\nint x, y;\nP0() { x = 1; y = 1; }\nP1() { assert(!y || syncrd(x)); }";
  const { warnings } = await relax(text, { model: "sisd" });
  expect(warnings.at(-1).message).toContain("taken out every syncrd");
  expect((await relax(text, { model: "sisd", cost: "syncwr=1,syncrd=1" })).cost).toBe(2);
});

test("a fence that is the whole body of a branch leaves the branch in place", async () => {
  const text = `forbidden * BAD data x = 0 : [0:1]
process registers $r = 0 : [0:1] text if $r = 0 then fence; write: x := 1
process text read: x = 1; read: x = 0; BAD: nop`;
  expect((await relax(text)).fenced).toBe(text.replace("fence", "nop"));
});

test("synchronised accesses count as fences", async () => {
  const program = (flag, fence) => `data x = 0 flag = 0
process P0 begin
  syncwr: x := 1;
  ${flag}flag := 1;
end
process P1 registers $f $r begin
  $f := flag;
  assume($f = 1);
  ${fence};
  $r := x;
  assert($r = 1);
end`;
  const result = await relax(program("syncwr: ", "fence"));
  expect(result.cost).toBe(6);
  expect(fates(result)).toEqual(["3 kept syncwr", "4 removed", "9 weakened llfence"]);
  expect(result.fenced).toBe(program("", "llfence"));
});

test("a fenced program relaxes to the cost of the unfenced one, and keeps a cheapest set", async () => {
  let fenced = 0;
  const property = fc.asyncProperty(dice, async (d) => {
    const options = { model: d.pick(["sisd", "pso"]), spec: "sc", write: true };
    const plain = await fenceOf(randomProgram(d, { fences: false, loops: false }), options);
    fc.pre(plain.cost > 0);
    const again = await relax(plain.fenced, options);
    expect(again.cost, plain.fenced).toBeLessThanOrEqual(plain.cost);
    expect((await fenceOf(again.fenced, options)).cost, plain.fenced).toBe(0);
    fenced += again.relaxed.filter(({ fate }) => fate === "kept").length;
  });
  await fc.assert(property, { ...runs(12), endOnFailure: true });
  expect(fenced).toBeGreaterThan(0);
});

const orders = ({ relaxed }) =>
  relaxed.filter((own) => own.orders).map((own) => `${own.fate} ${own.orders.join("/")}`);

const publishing = (store, load) => `C MP
{}
P0(atomic_int *x, atomic_int *y) { *x = 1; ${store}; }
P1(atomic_int *x, atomic_int *y) { int e = 1; assert(!${load} || *x); }`;

// Under SiSD, message passing needs a release and an acquire, and under TSO neither.
test.each([
  [
    ["atomic_store(y, 1)", "atomic_load(y)"],
    ["atomic_store_explicit(y, 1, memory_order_#)", "atomic_load_explicit(y, memory_order_#)"],
  ],
  [
    ["atomic_fetch_add(y, 1)", "atomic_compare_exchange_strong(y, &e, 2)"],
    [
      "atomic_fetch_add_explicit(y, 1, memory_order_#)",
      "atomic_compare_exchange_strong_explicit(y, &e, 2, memory_order_#, memory_order_relaxed)",
    ],
  ],
  [
    ["atomic_fetch_add(1, y)", "cmpxchg(y, 1, 2)"],
    ["atomic_fetch_add_#(1, y)", "cmpxchg_#(y, 1, 2)"],
  ],
])("the orders of %j are lowered as far as the model allows", async (given, forms) => {
  const spelt = (...names) => publishing(...forms.map((form, at) => form.replace("#", names[at])));
  const weak = await relax(publishing(...given), { model: "sisd" });
  expect(weak).toMatchObject({ verdict: "pass", cost: 0, fenced: spelt("release", "acquire") });
  expect(weak.relaxed).toMatchObject([
    { line: 3, processes: [0], fate: "weakened", becomes: ["ssfence"] },
    { line: 4, processes: [1], fate: "weakened", becomes: ["llfence"] },
  ]);
  expect((await relax(weak.fenced, { model: "tso" })).fenced).toBe(spelt("relaxed", "relaxed"));
});

test("gcc's orders, the kernel's accesses and LISA's tags are lowered too", async () => {
  const load = (order) => `__atomic_load_n(y, __ATOMIC_${order})`;
  const gcc = await relax(publishing("smp_store_release(y + 0, 1)", load("SEQ_CST")), {
    model: "tso",
  });
  expect(gcc.fenced).toBe(publishing("WRITE_ONCE(*(y + 0), 1)", load("RELAXED")));
  const release = "smp_store_release(y, 1)";
  const kernel = await relax(publishing(release, "smp_load_acquire(&y[0])"), { model: "pso" });
  expect(orders(kernel)).toEqual(["kept release", "removed relaxed"]);
  expect(kernel.fenced).toBe(publishing(release, "READ_ONCE(y[0])"));
  const lisa = (first, last) => `LISA MP
{}
 P0 | P1 ;
 w[${first}] x 1 | r[acquire] r0 y ;
 w[release] y 1 | r[${last}] r1 x ;
exists (1:r0=1 /\\ 1:r1=0)`;
  expect((await relax(lisa("release", "acquire"))).fenced).toBe(lisa("", ""));
  const tagged = await relax(lisa("once, release", "acquire,once"), { model: "sisd" });
  expect(tagged.fenced).toBe(lisa("once", "once"));
});

test("a helper with a primitive's name, and an order in unused code, are left alone", async () => {
  const text = publishing("xchg(y, 1)", "*y").replace(
    "P0",
    `static void xchg(int *p, int v) { *p = v; }
static int unused(int *p) { return smp_load_acquire(p); }
P0`,
  );
  expect(await relax(text, { model: "tso" })).toMatchObject({ relaxed: [], fenced: text });
});

test("an order that prevents a hang stays", async () => {
  const text = `C wake
{}
atomic_int sleeping, work, wake;
P0() { atomic_store(&sleeping, 1); if (!work) while (!wake) {} }
P1() { atomic_store(&work, 1); if (sleeping) atomic_store(&wake, 1); }
forall (work=1)`;
  for (const spec of [undefined, "progress"]) {
    const result = await relax(text, { model: "tso", spec });
    expect(orders(result)).toEqual(["kept seq_cst", "kept seq_cst", "removed relaxed"]);
  }
});

test("random orders and fences relax to a safe program whose orders are all needed", async () => {
  const seen = new Set();
  const property = fc.asyncProperty(dice, async (d) => {
    const row = (at) => {
      const cell = (own, other) =>
        d.pick([
          `w[${d.pick(["", "release"])}] ${d.pick([own, other])} ${at + 1}`,
          `r[${d.pick(["", "acquire"])}] r${at} ${d.pick([own, other])}`,
          `rmw[${d.pick(["mb", "acquire", "release"])}] r${at} ${at + 1} ${own}`,
          ...(at === 1 ? ["f[mb]"] : []),
        ]);
      return `${cell("x", "y")} | ${cell("y", "x")} ;`;
    };
    const text = `LISA T\n{}\nP0 | P1 ;\n${[0, 1, 2].map(row).join("\n")}\n`;
    const options = { model: d.pick(["sisd", "pso"]), spec: "sc" };
    const result = await relax(text, options);
    expect((await reachOf(result.fenced, options)).verdict, text).toBe("pass");
    const tags = [
      ...result.fenced.matchAll(/(?<=\b(?:r|w|rmw)\[(?:sync,)?)(?:acquire|release|mb)/g),
    ];
    const needed = result.relaxed.filter((own) => own.orders && own.fate !== "removed");
    expect(
      tags.map(([tag]) => tag.replace("mb", "seq_cst")),
      text,
    ).toEqual(needed.map((own) => own.orders[0]));
    for (const { 0: tag, index } of tags) {
      const less = result.fenced.slice(0, index) + result.fenced.slice(index + tag.length);
      expect((await reachOf(less.replace(",]", "]"), options)).verdict, less).toBe("fail");
    }
    for (const { fate } of result.relaxed) seen.add(fate);
  });
  await fc.assert(property, { ...runs(30), endOnFailure: true });
  expect([...seen]).toEqual(expect.arrayContaining(["kept", "removed"]));
});
