// The C dialect beyond plain litmus tests: failures, shared code, locks, and how fences are written.

import { describe, expect, test } from "vitest";
import { loadProgram } from "../../src/commands/inputs/programs.js";
import { litmus } from "../../src/commands/litmus.js";
import { parseCosts } from "../../src/fence/costs.js";
import { candidatesOf } from "../../src/fence/positions.js";
import { withFences } from "../../src/program/fences.js";
import { readProgram, writeProgram } from "../../src/program/formats/index.js";
import { Source } from "../../src/source/source.js";
import { complaint, fenceOf, outcomeOf, reachOf, setsOf } from "../support/programs.js";

const c = (code, init = "") => `C T\n{ ${init} }\n${code}`;
const NODE = "struct node { int v; struct node *next; int pair[2]; int last; };\n";

describe("failures", () => {
  const [POINTER, INDEX] = ["follows a null or wild pointer", "has an index out of bounds"];
  test.each([
    ["int *p = NULL; *p = 1;", "error", `'*p = 1' ${POINTER}`],
    ["*(int *)8 = 1;", "error", `'*(int *)8 = 1' ${POINTER}`],
    ["int r = n->next->v;", "error", `'r = n->next->v' ${POINTER}`],
    [
      "((struct node *)a)->v = *a; struct node *m = (void *)a; m->v = 2;",
      "error",
      `'m->v = 2' ${POINTER}`,
    ],
    ["for (int i = 0; i <= 2; i++) a[i] = 1;", "error", `'a[i] = 1' ${INDEX}`],
    ["a[*a - 1] = 1;", "error", `'a[*a - 1] = 1' ${INDEX}`],
    ["n->pair[2] = 1;", "error", `'n->pair[2] = 1' ${INDEX}`],
    ["int own[2], i = 2; own[i] = 1;", "error", `'own[i] = 1' ${INDEX}`],
    ["int *p = a + 2; *p = 1;", "error", `'*p = 1' ${POINTER}`],
    ["assert(*a == 1);", "assertion", "assert(*a == 1)"],
    ["BUG_ON(!*a);", "assertion", "BUG_ON(!*a)"],
  ])("%s fails", async (body, kind, name) => {
    const text = c(`${NODE}P0(int *a, struct node *n) { ${body} }`, "int a[2];");
    expect((await reachOf(text, { model: "sc" })).failure).toMatchObject({ kind, name });
    const listed = await litmus({ text }, { model: "sc", threads: 1 });
    expect([listed.verdict, listed.tests[0].fault.name]).toEqual(["fail", name]);
  });

  test("an assumption, or a test, keeps a run from its failure", async () => {
    const text = c("P0(int *a) { if (*a) a[7] = 1; assume(*a); assert(0); }");
    expect((await reachOf(text, { model: "sc" })).verdict).toBe("pass");
  });

  test("LISA's bad address fails too", async () => {
    const { fault } = await outcomeOf("LISA T\n{}\nP0 ;\nr[] r1 r2 ;", "sc");
    expect(fault.name).toBe(`'r[] r1 r2' ${POINTER}`);
  });

  test("a fence repairs a pointer that is published too early, under --spec sc too", async () => {
    const text = c(`${NODE}P0(struct node **head, struct node *n) {\nn->next = n;\n*head = n; }
      P1(struct node **head) { struct node *p = *head; if (p) p->next->v = 1; }`);
    for (const spec of [undefined, "sc"]) {
      expect(setsOf(await fenceOf(text, { model: "pso", spec }))).toEqual(["P0 ssfence 6"]);
    }
  });
});

test("conditions and start values name the parts of objects", async () => {
  const text = c(
    `#define N 2\n${NODE}P0(struct node *n) { struct node *r = n[1].next; int own[2] = { a[1] }; }
    locations [0:r; 0:own[0]; [n[0].pair[1]]; n[0].next]\nexists (0:r=n[0] /\\ a[0]=(N + 1))`,
    "int a[N] = { 3, 4 }; struct node n[N] = { { .next = &n[1] } }; n[1].next = n; n[0].pair[1] = 5;",
  );
  expect(await outcomeOf(text, "sc")).toMatchObject({
    observation: "Always",
    states: ["0:own[0]=4; 0:r=n[0]; [a[0]]=3; [n[0].next]=n[1]; [n[0].pair[1]]=5;"],
  });
});

test.each([
  "\n<< show 0 >>",
  " << show 0 >>",
  " exists (x=(1 << N)) << show {0} >>",
  "\nlocations [x;] // (\nexists x=4 << show 0 >>",
])("a drawing directive is told from a shift in %j", async (end) => {
  const text = c(`#define N 2\nP0(int *x) { assert(*x == 4); }${end}`, "x = (1 << N);");
  expect(await outcomeOf(text, "sc")).toMatchObject({ observation: "Always", fault: undefined });
});

describe("shared code", () => {
  const SB = "P[0..1](int f[2]) {\nf[tid] = 1;\nint r = f[1 - tid]; }\nexists (0:r=0 /\\ 1:r=0)";

  test("a fence in one body for several threads is paid for and written once", async () => {
    const result = await fenceOf(c(SB), { model: "tso", write: true });
    expect(result).toMatchObject({ cost: 1, solutions: [[{ line: 5, processes: [0, 1] }]] });
    expect(result.fenced).toBe(c(SB).replace("int r", "smp_mb();\nint r"));
  });

  test("so is one in a helper, which beats one at each call", async () => {
    const text = c(`void set(int *p) { *p = 1; }
      P0(int *x, int *y) { set(x); int r = *y; }
      P1(int *x, int *y) { set(y); int r = *x; }\nexists (0:r=0 /\\ 1:r=0)`);
    const result = await fenceOf(text, { model: "tso", write: true, minimal: "subset" });
    expect(setsOf(result)).toEqual(["P0 fence 3", "P0 fence 4, P1 fence 5"]);
    expect(result.fenced).toContain("{ *p = 1; smp_mb(); }");
  });

  test("a fence at a helper's end does not stand in the way of an early return", async () => {
    const text = c(`void set(int *p, int early) { *p = 1; if (early) return; }
      P0(int *x, int *y) { set(x, 1); int r = *y; }
      P1(int *x, int *y) { set(y, 0); int r = *x; }\nexists (0:r=0 /\\ 1:r=0)`);
    const result = await fenceOf(text, { model: "tso", write: true });
    expect(result.solutions).toHaveLength(1);
    expect(result.fenced).toContain("*p = 1; smp_mb(); if (early)");
  });
});

describe("written fences", () => {
  const mp = (writer, reader, before = "") =>
    c(
      `${before}\nP0(int *x, int *y) { ${writer} }\nP1(int *x, int *y) { ${reader} }\nexists (1:r=1 /\\ 1:s=0)`,
    );
  const READER = "int r = *y; int s = *x;";
  const written = async (text, cost) =>
    (await fenceOf(text, { model: "sisd", write: true, cost })).fenced;

  test.each([
    [
      "atomic_store_explicit(x, 1, memory_order_relaxed);",
      "atomic_thread_fence(memory_order_#);",
      "release",
      "acquire",
      "seq_cst",
    ],
    [
      "__atomic_store_n(x, 1, __ATOMIC_RELAXED);",
      "__atomic_thread_fence(__ATOMIC_#);",
      "RELEASE",
      "ACQUIRE",
      "SEQ_CST",
    ],
    ["atomic_fetch_add_relaxed(0, y); *x = 1;", "smp_#();", "wmb", "rmb", "mb"],
  ])("follow the primitives of %s", async (store, form, ss, ll, full) => {
    const fenced = (first, second) =>
      mp(
        `${store} ${form.replace("#", first)} *y = 1;`,
        `int r = *y; ${form.replace("#", second)} int s = *x;`,
      );
    const text = mp(`${store} *y = 1;`, READER);
    expect(await written(text, "ssfence=1,llfence=1")).toBe(fenced(ss, ll));
    expect(await written(text, "fence=1")).toBe(fenced(full, full));
  });

  test.each([
    ["WRITE_ONCE(*x, 1);", "syncwr(WRITE_ONCE(*x, 1));"],
    ["if (0) ; else*x += 1;", "if (0) ; else syncwr(*x += 1);"],
    ["SET(x);", "syncwr(SET(x));"],
  ])("a syncwr on %s is %s, and a syncrd is alike", async (plain, marked) => {
    const macro = "#define SET(p) (*(p) = 1)";
    expect(await written(mp(`${plain} *y = 1;`, READER, macro), "syncwr=1,syncrd=1")).toBe(
      mp(`${marked} *y = 1;`, "int r = *y; int s = syncrd(*x);", macro),
    );
  });

  test("avoid a name that the test has redefined", async () => {
    const idle = "#define smp_mb()";
    const full = "__atomic_thread_fence(__ATOMIC_SEQ_CST);";
    expect(await written(mp("*x = 1; *y = 1;", READER, idle), "fence=1")).toBe(
      mp(`*x = 1; ${full} *y = 1;`, `int r = *y; ${full} int s = *x;`, idle),
    );
  });

  test("none goes inside a macro", async () => {
    const text = mp("BOTH;", READER, "#define BOTH do { *x = 1; *y = 1; } while (0)");
    expect((await fenceOf(text, { model: "sisd" })).unrepairable).toBe("kinds");
  });
});

test.each(["sc", "tso", "pso", "si", "sisd"])(
  "locks and waits order data under %s",
  async (model) => {
    const locked = c(`P0(spinlock_t *l, int *x) { spin_lock(l); ++*x; spin_unlock(l); }
    P1(spinlock_t *l, int *x) { while (!spin_trylock(l)) {} ++*x; spin_unlock(l); }\nforall (x=2)`);
    expect((await reachOf(locked, { model })).verdict).toBe("pass");
    const waiting = (order) =>
      c(`P0(int *x, int *y) { *x = 1; smp_store_release(y, 2); }
    P1(int *x, int *y) { assert(smp_cond_load_${order}(y, VAL > 0) == 2); assert(*x); }`);
    expect((await reachOf(waiting("acquire"), { model })).verdict).toBe("pass");
    expect((await reachOf(waiting("relaxed"), { model })).verdict).toBe(
      model.startsWith("si") ? "fail" : "pass",
    );
  },
);

test.each([
  ["int f(int n) { return f(n); }\nP0() { f(1); }", "3:23 'f' calls itself"],
  ["void f(int n) {}\nP0() { f(); }", "4:8 'f' takes 1 argument, not 0"],
  ["void f() { r = 1; }\nP0() { f(); }", "3:12 'r' is not declared"],
  ["void f() { static int n; }\nP0() {}", "3:12 'static' is not supported in a function"],
  ["P0() { volatile static int n; }", "3:17 'static' is not supported in a function"],
  ["P0() { for (static int n; ;) ; }", "3:13 'static' is not supported in a function"],
  ["enum { A };\nP0() { int A = 1; }", "4:12 'A' hides an enumerator"],
  ["enum { A };\nvoid f(int A) {}\nP0() {}", "4:12 'A' hides an enumerator"],
  ["P0() { case 1: ; }", "3:8 'case' stands outside a switch"],
  ["P0() { switch (1) { case 1: case 2 - 1: ; } }", "3:29 the switch has this case twice"],
  ["P0() { switch (1) { default: continue; } }", "3:30 'continue' stands outside a loop"],
  ["#if 1\nP0() {}", "3:2 '#if' is not supported"],
  ["#define A 1\n#define A 2\nP0() {}", "4:9 the macro 'A' is defined twice"],
  ["#define F(a) a\nP0() { F(1, 2); }", "4:8 'F' takes 1 argument, not 2"],
  ["#define A A\nP0() { int r = A; }", "4:16 'A' is not declared"],
  [
    `${NODE}P0(struct node *n) { n->nxt = 0; }`,
    "4:25 'struct node' has no member 'nxt'; did you mean 'next'?",
  ],
  [`${NODE}P0(struct node *n) { *n = *n; }`, "4:27 a whole array or structure cannot be copied"],
  [
    "P0(struct other *n) { n->v = 0; }",
    "3:26 'v' is taken from something that is not a defined structure",
  ],
  ["struct s { struct s self; };\nP0() {}", "3:21 this has no complete type"],
  ["int a[0];\nP0() {}", "3:7 the length of an array must be from 1 to 256"],
  ["int a[100][100];\nP0() {}", "3:5 an array or a structure can hold 256 values at most"],
  ["int a[1] = { 1, 2 };\nP0() {}", "3:17 there are too many values here"],
  ["int a[2];\nP0() {}\nexists (a=0)", "5:9 this is a whole array or structure"],
  ["int a[2];\nP0() {}\nexists (a[2]=0)", "5:11 this index must be from 0 to 1"],
  ["P0(int *n) { int a[*n]; }", "3:20 expected a constant"],
  ["P[1..2]() {}", "3:1 expected the thread P0, found 'P1'"],
  ["P0(int *x) { int r = syncwr(*x); }", "3:22 'syncwr' must stand directly around a plain write"],
  ["P0(int *x) { WRITE_ONCE(syncwr(*x), 1); }", "3:25 write 'syncwr' around the whole access"],
  [
    "P0(int **p) { int v; *p = &v; }\nP1(int **p) { if (*p) **p = 1; }",
    "4:23 'v' is a local of P0",
  ],
])("%s is refused", async (code, message) => {
  expect(complaint(await litmus({ text: c(code) }, { model: "sc", threads: 1 }))).toContain(
    message,
  );
});

test.each([
  ["atomic_int x;", "x++", "pass"],
  ["_Atomic(long) x;", "x += 1", "pass"],
  ["int x; struct { int _Atomic n; } s;", "if (s.n++) x = 2", "pass"],
  ["int x;", "x++", "fail"],
  ["atomic_int x;", "x = x + 1", "fail"],
])("with %s, '%s' in two threads gives %s", async (declaration, increment, verdict) => {
  const text = c(`${declaration}\nP[0..1]() { ${increment}; }\nforall (x=2)`);
  expect((await reachOf(text, { model: "sisd" })).verdict).toBe(verdict);
});

const SWITCH = c(`P0(int *x, int *y) {
  for (int i = 0; i < 2; i++)
    switch (*x) {
      case 0: case 1: *y = 1;
      case 2: { *y = 2; break; }
      case 3: switch (*y) default: continue;
      default: *x = 0;
    }
  *y = 3;
}`);

test.each(["chase-lev", "ms-queue", "ring-buffer", "treiber-stack", "a switch"])(
  "each fence of %s, once written, stands at just the places that it was paid for",
  (name) => {
    const program = readProgram(loadProgram(name === "a switch" ? { text: SWITCH } : name));
    const kindsIn = ({ processes }) =>
      processes.map(({ edges }) =>
        edges
          .map(({ instruction: step }) => step.barrier ?? step.mode ?? "")
          .filter(Boolean)
          .sort(),
      );
    for (const fence of candidatesOf(
      program,
      parseCosts("llfence=1,syncwr=1,syncrd=1", {}),
      "state",
    )) {
      const text = writeProgram(program, [fence]);
      const written = readProgram(new Source("written.litmus", text));
      expect(kindsIn(written), text).toEqual(kindsIn(withFences(program, [fence])));
    }
  },
);
