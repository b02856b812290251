import { describe, expect, test } from "vitest";
import { outcomeOf, reachOf } from "../support/programs.js";

const table = (dialect, threads, end, init = "") => {
  const rows = Array.from({ length: Math.max(...threads.map(({ length }) => length)) }, (_, row) =>
    threads.map((cells) => cells[row] ?? "").join(" | "),
  );
  return `${dialect} T\n{ ${init} }\n${[threads.map((_, at) => `P${at}`).join(" | "), ...rows].join(" ;\n")} ;\n${end}`;
};
const functions = (threads, end, init = "") =>
  `C T\n{ ${init} }\n${threads.map((body, at) => `P${at}(int *x, int *y, int *z) {\n${body}\n}`).join("\n")}\n${end}`;

const MODELS = ["sisd", "si", "tso", "pso"];
async function allowedUnder(text) {
  const allowed = [];
  for (const model of MODELS)
    if ((await outcomeOf(text, model)).observation !== "Never") allowed.push(model);
  return allowed.join(" ");
}

// Each spelling is put where it alone decides: between the writes of MP, between its reads, and in SB.
describe("the meaning of fences", () => {
  const lisa = (threads, end) => table("LISA", threads, end);
  const x86 = (threads, end) =>
    table("X86", threads, end.replaceAll("r1", "EAX").replaceAll("r2", "EBX"));
  const c = (threads, end) =>
    functions(
      threads.map((lines) => lines.map((line) => `${line};`).join("\n")),
      end,
    );
  const dialects = {
    lisa: { file: lisa, write: (x) => `w[] ${x} 1`, read: (r, x) => `r[] r${r} ${x}`, full: "f[]" },
    x86: {
      file: x86,
      write: (x) => `MOV [${x}],$1`,
      read: (r, x) => `MOV E${" AB"[r]}X,[${x}]`,
      full: "MFENCE",
    },
    c: {
      file: c,
      write: (x) => `WRITE_ONCE(*${x}, 1)`,
      read: (r, x) => `int r${r} = READ_ONCE(*${x})`,
      full: "smp_mb()",
    },
  };
  const MP = "exists (1:r1=1 /\\ 1:r2=0)";
  const SB = "exists (0:r1=0 /\\ 1:r1=0)";
  const shapes = ({ file, write, read, full }, middle) => [
    file(
      [
        [write("x"), middle, write("y")],
        [read(1, "y"), full, read(2, "x")],
      ],
      MP,
    ),
    file(
      [
        [write("x"), full, write("y")],
        [read(1, "y"), middle, read(2, "x")],
      ],
      MP,
    ),
    file(
      [
        [write("x"), middle, read(1, "y")],
        [write("y"), middle, read(1, "x")],
      ],
      SB,
    ),
  ];
  const ALL = MODELS.join(" ");
  const FULL = ["", "", ""];
  const STORES = ["", "sisd si", ALL];
  const LOADS = ["sisd pso", "", "sisd tso pso"];
  const RELAXED_UPDATE = ["sisd pso", "sisd si", "sisd si pso"];

  test.each([
    ...["f[]", "f[mb]", "rmw[mb] r9 1 z"].map((middle) => ["lisa", middle, FULL]),
    ...["MFENCE", "XCHG [z],ECX", "lock; inc [z]"].map((middle) => ["x86", middle, FULL]),
    ...[
      "smp_mb()",
      "atomic_thread_fence(memory_order_seq_cst)",
      "xchg(z, 1)",
      "atomic_load(z)",
    ].map((middle) => ["c", middle, FULL]),
    ["lisa", "f[ss]", STORES],
    ["lisa", "f[wmb]", STORES],
    ["x86", "SFENCE", STORES],
    ["c", "smp_wmb()", STORES],
    ["c", "atomic_thread_fence(memory_order_release)", STORES],
    ["c", "smp_store_release(z, 1)", STORES],
    ["lisa", "f[ll]", LOADS],
    ["lisa", "f[rmb]", LOADS],
    ["x86", "LFENCE", LOADS],
    ["c", "smp_rmb()", LOADS],
    ["c", "atomic_thread_fence(memory_order_acquire)", LOADS],
    ["c", "atomic_load_explicit(z, memory_order_acquire)", LOADS],
    ["c", "atomic_fetch_add_explicit(z, 1, memory_order_relaxed)", RELAXED_UPDATE],
    ["lisa", "w[sync] z 1", RELAXED_UPDATE],
    ["x86", "inc [z]", ["sisd pso", "sisd si", ALL]],
  ])("%s: %s", async (dialect, middle, allowed) => {
    expect(await Promise.all(shapes(dialects[dialect], middle).map(allowedUnder))).toEqual(allowed);
  });

  test("a release comes before its store, and an acquire after its load", async () => {
    const threads = [
      "*x = 1; smp_store_release(y, 1);",
      "int r1 = smp_load_acquire(y); int r2 = *x;",
    ];
    expect(await allowedUnder(functions(threads, MP))).toBe("");
  });

  test.each([
    [table("LISA", [["f[gpu]"]], ""), "4:3 'f[gpu]' has no meaning under TSO"],
    [functions(["smp_store_mb(*x, 1);"], ""), "4:1 'smp_store_mb' has no meaning under TSO"],
    [
      functions(["atomic_load_explicit(x, memory_order_consume);"], ""),
      "4:25 'memory_order_consume' has no meaning",
    ],
  ])("what is not listed runs under SC alone %#", async (text, message) => {
    expect((await outcomeOf(text, "sc")).states).toEqual([""]);
    expect(await outcomeOf(text, "tso")).toContain(message);
  });
});

const statesOf = async (text, model = "sc") => {
  const outcome = await outcomeOf(text, model);
  return outcome.states ?? outcome;
};

test.each([
  ["X86", ["mov EAX,$-1", "add EAX,$3", "xor EAX,$7", "mov [x],EAX", "dec [x]"], "[x]=4;"],
  ["X86", ["mov [x],$2147483647", "inc [x]"], "[x]=-2147483648;"],
  [
    "X86",
    ["mov EAX,$-1", "cmp EAX,$1", "jl L", "mov [x],$1", "L: cmp EAX,$1", "jb M", "or [x],$2", "M:"],
    "[x]=2;",
  ],
  ["X86", ["mov ECX,$3", "L: add [x],$5", "dec ECX", "jne L"], "[x]=15;"],
  [
    "X86",
    [
      "mov EBX,$4",
      "lock cmpxchg [x],EBX",
      "mov EBX,$9",
      "lock cmpxchg [x],EBX",
      "lock xadd [x],EAX",
    ],
    "[x]=8;",
  ],
  [
    "X86_64",
    ["movq $-1,%rax", "movl $1,%eax", "shlq $40,%rax", "movq %rax,(x)"],
    "[x]=1099511627776;",
  ],
  [
    "X86_64",
    ["movl $0x1234,%eax", "movb $0xff,%al", "movl %eax,x(%rip)", "ret", "movl $1,(x)"],
    "[x]=4863;",
  ],
  ["X86_64", ["movq $x,%rbx", "movl $3,(%rbx)"], "[x]=3;"],
  [
    "LISA",
    ["r[] r1 y", "mov r2 (xor r1 r1)", "mov r3 (eq r2 0)", "w[] x+r2 r3", "rmw[] r4 (add r4 2) x"],
    "[x]=3;",
  ],
  [
    "X86_64",
    ["movq $x,%rax", "movq $y,%rbx", "cmpq %rbx,%rax", "je L", "movq $1,(x)", "L:"],
    "[x]=1;",
  ],
  [
    "X86_64",
    ["movq $y,%rbx", "movq %rbx,(x)", "movq $5,%rcx", "lock; cmpxchgq %rcx,(x)"],
    "[x]=y;",
  ],
  ["LISA", ["b[] L", "w[] x 1", "L:"], "[x]=0;"],
])("%s computes %j", async (dialect, code, state) => {
  expect(await statesOf(table(dialect, [code], "locations [x]"))).toEqual([state]);
});

test.each([
  [
    "int r = 0; for (int i = 0; i < 5; i++) { if (i == 1) continue; if (i == 4) break; r += i; } *x = r;",
    "5",
  ],
  ["int r = 0; do r++; while (r < 3 && READ_ONCE(*y) == 0); WRITE_ONCE(*x, r > 2 ? -r : 1);", "-3"],
  ["if (0 && xchg(x, 1)) return; if (1 || xchg(x, 2)) goto out; *x = 3; out: ;", "0"],
  [
    "atomic_add(2, x); atomic_inc(x); *x = atomic_fetch_add(4, x) + atomic_fetch_add(x, 1) + atomic_dec_return(x);",
    "17",
  ],
  [
    "int e = 1; if (!atomic_compare_exchange_strong(x, &e, 5)) atomic_compare_exchange_strong(x, &e, 6);",
    "6",
  ],
  ["*y = x; int *p = (int *)READ_ONCE(*y); *p = 8;", "8"],
  ["*x = z;", "z"],
  ["unsigned int r = *y - 1, *p = x; atomic_fetch_add(p, (r > 0) + (char)257);", "2"],
  ["{ int r = 1; *x = r; } { int r = 2; *x += r; }", "3"],
])("C computes %s", async (body, value) => {
  expect(await statesOf(functions([body], "locations [x]"))).toEqual([`[x]=${value};`]);
});

test("an increment with no lock can be lost, and a retry loop loses none", async () => {
  expect(await statesOf(table("X86", [["inc [x]"], ["inc [x]"]], "exists x=1"))).toEqual([
    "[x]=1;",
    "[x]=2;",
  ]);
  const retry = "int r; do { r = READ_ONCE(*x); } while (cmpxchg(x, r, r + 1) != r);";
  expect(await statesOf(functions([retry, retry, retry], "exists x=1"), "sisd")).toEqual([
    "[x]=3;",
  ]);
});

test.each([
  ["exists (x=1 /\\ y=1 \\/ y=0)", "[x]=1 /\\ [y]=1 \\/ [y]=0", "Always", true],
  ["exists x=0 => y=1 /\\ y=1", "[x]=0 => [y]=1 /\\ [y]=1", "Never", false],
  ["~ exists P0:r1 <> 0", "not (0:r1=0)", "Never", true],
  [
    "forall ~(x==1 /\\ (true \\/ 0:r1=0:r2))",
    "not ([x]=1 /\\ (true \\/ 0:r1=0:r2))",
    "Never",
    false,
  ],
  ["final x=1;\nwith tso: ~exists;\n<< show 0 {", "[x]=1", "Always", true],
  ["", "true", "Always", true],
])("the condition %j", async (condition, proposition, observation, holds) => {
  expect(await outcomeOf(table("LISA", [["w[] x 1"]], condition))).toMatchObject({
    proposition,
    observation,
    holds,
  });
});

test("states show registers in herd7's order, sorted by value, after the filter", async () => {
  const text = table(
    "LISA",
    [
      ["w[] x 10", "w[] x 9", "w[] x -1"],
      ["r[] r10 x", "r[] r2 b"],
    ],
    "locations [b; 1:r2]\nfilter ~1:r10=0\nexists 1:r10=9 /\\ a=0",
  );
  expect(await statesOf(text)).toEqual(
    [-1, 9, 10].map((value) => `1:r2=0; 1:r10=${value}; [a]=0; [b]=0;`),
  );
});

test("the initial state can give a C thread a register, and a wide constant is not cut", async () => {
  expect(await statesOf(functions(["*r = 4;"], "locations [x; 0:r*]", "0:r=x"))).toEqual([
    "0:r=x; [x]=4;",
  ]);
  expect(
    (await outcomeOf(table("X86_64", [["movl $1,%eax"]], "exists 0:rax=0x100000001"))).observation,
  ).toBe("Never");
});

test.each([
  [
    functions(["while (!READ_ONCE(*x)); *x = 1;"], "forall x=5"),
    "this holds trivially, as the program has no final state",
  ],
  [
    functions(["int r = *x;"], "exists 0:q=1"),
    "nothing sets 'q', so it is always 0; did you mean 'r'?",
  ],
])("a pass that says little has a warning %#", async (text, message) => {
  expect(await reachOf(text, { model: "sisd" })).toMatchObject({
    verdict: "pass",
    warnings: [{ message }],
  });
});

test("reach forbids exists and ~exists, and enforces forall", async () => {
  const verdict = async (condition) =>
    (await reachOf(table("LISA", [["w[] x 1"]], condition))).verdict;
  const conditions = ["exists x=1", "exists x=0", "~exists x=1", "forall x=1", "forall x=0"];
  expect(await Promise.all(conditions.map(verdict))).toEqual([
    "fail",
    "pass",
    "fail",
    "pass",
    "fail",
  ]);
});

test.each([
  ["AArch64 SB\n{}", "1:1 the architecture 'AArch64' is not supported"],
  ...["AArch64", "ARM", "PPC", "RISCV"].map((name) => [`${name} SB\n{}`, "herd7 runs tests for"]),
  ["X86 T\n P0 ;", "the test has no initial state"],
  ["X86 T\n(* open {}", "2:1 this comment is never closed"],
  [table("X86", [["CLFLUSH [x]"]], ""), "4:1 the instruction 'CLFLUSH' is not supported"],
  [table("X86", [["LOCK MOV [x],$1"]], ""), "4:1 this 'MOV' cannot be locked"],
  [table("X86", [["jmp L"]], ""), "4:5 P0 has no label 'L'"],
  [table("X86", [["nop"]], "exists 1:EAX=0"), "5:8 there is no thread 1"],
  [
    table("X86_64", [["movl $1,(x)", "movq (x),%rax"]], ""),
    "5:1 'x' is accessed with different sizes",
  ],
  [table("X86", [["L: inc [x]", "jmp L"]], ""), "4:4 this gives ever more values"],
  ["LISA T\n{}\nP0 | P1 ;\nw[] x 1 ;", "4:9 this row has fewer cells than the 2 threads"],
  [
    functions(["synchronize_srcu(x);"], ""),
    "4:1 the primitive 'synchronize_srcu' is not supported",
  ],
  [functions(["int r = *x; *y = 1 / r;"], ""), "4:13 this can be reached with a division by zero"],
  [
    functions(["*x = y - z;"], ""),
    "4:1 this can be reached with a division by zero, a shift out of range, or arithmetic on an address",
  ],
  [functions(["int r; { int r; }"], ""), "4:14 'r' hides another local"],
  [
    table("X86_64", [["movl $2,(x)"]], "", "x=0x100000001"),
    "2:3 'x' starts with more than the 32 bits",
  ],
  [functions(["*w = 1;"], ""), "4:2 'w' is not declared"],
])("refusal %#", async (text, message) => expect(await statesOf(text)).toContain(message));
