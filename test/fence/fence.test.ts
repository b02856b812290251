import { describe, expect, test } from "vitest";
import { complaint, fenceOf, setsOf } from "../support/programs.js";

const SB = `forbidden END END
data x = 0 : [0:1] y = 0 : [0:1]
process text write: x := 1;
  read: y = 0; END: nop
process text write: y := 1;
  read: x = 0; END: nop`;

const MP = `data x = 0 y = 0
process P0 begin
  L0: x := 1;
  L1: y := 1;
end
process P1 registers $a $b begin
  L2: $a := y;
  cbranch($a = 0) L2;
  L4: $b := x; // the data
  assert($b = 1);
end`;

test.each([
  [{}, 12, ["P0 syncwr 3, P0 llfence 4, P1 syncwr 5, P1 llfence 6"]],
  [{ model: "si" }, 10, ["P0 llfence 4, P1 llfence 6"]],
  [{ model: "tso" }, 2, ["P0 fence 4, P1 fence 6"]],
  [{ model: "tso", cost: "locked=3" }, 6, ["P0 locked 3, P1 locked 5"]],
  [{ model: "sc" }, 0, [""]],
  // An llfence before an ssfence is weaker than a full fence.
  [{ cost: "fence=10,ssfence=1,llfence=1" }, 20, ["P0 fence 4, P1 fence 6"]],
  [
    { cost: { ssfence: 2, syncrd: 1 } },
    6,
    ["P0 ssfence 4, P0 syncrd 4, P1 ssfence 6, P1 syncrd 6"],
  ],
  [{ cost: "fence@P1:1-9=2" }, 8, ["P0 syncwr 3, P0 llfence 4, P1 fence 6"]],
  [{ cost: "syncwr@3=off" }, 16, ["P0 fence 4, P1 syncwr 5, P1 llfence 6"]],
])("store buffering with %j", async (options, cost, sets) => {
  const result = await fenceOf(SB, options);
  expect([result.verdict, result.cost, setsOf(result)]).toEqual(["pass", cost, sets]);
});

test("all cheapest sets come in order and factored, or only as many as are asked for", async () => {
  const all = await fenceOf(MP);
  expect(setsOf(all)).toEqual(["P0 syncwr 3, P1 llfence 8", "P0 syncwr 3, P1 llfence 9"]);
  expect([all.factored.common.length, all.factored.choices[0].length, all.truncated]).toEqual([
    1,
    2,
    false,
  ]);
  expect(await fenceOf(MP, { maxSolutions: 1 })).toMatchObject({
    solutions: [{ length: 2 }],
    truncated: true,
  });
});

test("subset-minimal sets ignore costs, but are listed cheapest first", async () => {
  const result = await fenceOf(SB, { minimal: "subset" });
  // Each process needs a fence, or a syncwr and an llfence.
  expect(result.solutions.map((set) => set.reduce((sum, { cost }) => sum + cost, 0))).toEqual([
    12, 16, 16, 20,
  ]);
});

test("finer positions add sets of the same cost", async () => {
  const text = SB.replace(
    "process text write: x := 1;",
    "process text either { write: x := 1 or assume: false };",
  );
  const counts = [];
  for (const positions of ["state", "edge"]) {
    const { cost, solutions } = await fenceOf(text, { cost: "fence=1", positions });
    counts.push([cost, solutions.length]);
  }
  expect(counts).toEqual([
    [2, 1],
    [2, 2],
  ]);
});

test("a bug under SC is told apart from kinds that are too weak", async () => {
  const wrong = await fenceOf(SB.replace("read: y = 0", "read: y = 1"));
  expect(wrong).toMatchObject({
    verdict: "fail",
    unrepairable: "sc",
    solutions: [],
    failure: { reorderings: [] },
  });
  const weak = await fenceOf(SB, { cost: "ssfence=1,syncwr=1" });
  expect(weak).toMatchObject({ verdict: "fail", unrepairable: "kinds", solutions: [] });
  expect(weak.failure.reorderings).not.toEqual([]);
});

test("sets found with a full store buffer carry the caveat", async () => {
  const text = SB.replace("y = 0 : [0:1]", "y = 0 : [0:1] z = 0 : [0:1]").replace(
    "END: nop",
    "END: write: z := 1; goto END",
  );
  expect(await fenceOf(text, { model: "tso" })).toMatchObject({ verdict: "pass", cost: 2 });
  expect(await fenceOf(text, { model: "tso", buffer: 4 })).toMatchObject({
    verdict: "incomplete",
    limit: "buffer",
    buffer: 4,
    cost: 2,
  });
});

test("a limit gives no verdict", async () => {
  expect(await fenceOf(SB, { maxStates: 3 })).toMatchObject({
    verdict: "incomplete",
    limit: "states",
    solutions: [],
  });
  expect(await fenceOf(SB, { signal: AbortSignal.abort() })).toMatchObject({
    verdict: "incomplete",
    limit: "interrupt",
  });
});

test("each fence is explained by a run that has the others", async () => {
  const { explanations } = await fenceOf(MP, { explain: true, solution: 2 });
  const told = explanations.map(({ fence, without }) => [
    fence.kind,
    without.reorderings.map(({ process }) => process),
    without.trace.steps.some(({ inserted }) => inserted),
  ]);
  expect(told).toEqual([
    ["syncwr", [0], true],
    ["llfence", [1], false],
  ]);
});

test("--spec sc needs no property", async () => {
  const text = "LISA MP\n{}\nP0 | P1 ;\nw[] x 1 | r[] r1 y ;\nw[] y 1 | r[] r2 x ;";
  expect(complaint(await fenceOf(text))).toContain("the program forbids nothing");
  expect(setsOf(await fenceOf(text, { spec: "sc" }))).toEqual(["P0 syncwr 4, P1 llfence 5"]);
  expect(
    complaint(await fenceOf("forbidden * process text L: nop; goto L", { spec: "sc" })),
  ).toContain("under SC this program has none");
});

test.each([
  ["fense=1", "there is no kind 'fense'; did you mean 'fence'?"],
  ["fence=0", "must be a whole number from 1"],
  ["fence=1.5", "write 'fence=1.5' as KIND=COST"],
  ["fence=1,fence=2", "'fence' is given twice"],
  ["syncwr@4=2", "'syncwr@4=2' matches no place where a syncwr could go"],
])("--cost %s is refused", async (cost, message) =>
  expect(complaint(await fenceOf(SB, { cost }))).toContain(message),
);

describe("the written program", () => {
  const written = async (text, options) =>
    (await fenceOf(text, { write: true, ...options })).fenced;

  test("of .sisd has labels on its fences, and keeps comments and line ends", async () => {
    const wanted = MP.replace("L0: x", "L0: syncwr: x").replace("  L4:", "  F1: llfence;\n  L4:");
    expect(await written(MP.replaceAll("\n", "\r\n"), { solution: 2 })).toBe(
      wanted.replaceAll("\n", "\r\n"),
    );
  });

  const SIDE =
    "macro side(own, peer) process text\n  write: own := 1; /* announce */\n  read: peer = 0; END: nop\nendmacro\n";
  const HEAD = `forbidden END END data x = 0 : [0:1] y = 0 : [0:1]\n${SIDE}`;

  test("changes a macro whose uses all need the fence, and else spells out the one that does", async () => {
    const text = `${HEAD}side(x, y)\nside(y, x)`;
    expect(await written(text, { cost: "fence=1" })).toBe(
      text.replace("  read", "  fence;\n  read"),
    );
    const spelt =
      "process text\n  syncwr: y := 1; /* announce */\n  llfence;\n  read: x = 0; END: nop";
    const other =
      "process text\n  write: x := 1; /* announce */\n  fence;\n  read: y = 0; END: nop";
    expect(await written(text, { cost: "fence@P0:1-9=1" })).toBe(`${HEAD}${other}\n${spelt}`);
  });

  test("splits process(N) only if the copies differ", async () => {
    const text =
      "forbidden END END\nprocess(2) data f = 0 : [0:1] text write: f[my] := 1; read: f[0] = 0; END: nop";
    expect(await written(text, { cost: "fence=1" })).toBe(text.replace("read", "fence; read"));
    expect((await written(text, { cost: "fence@P0:2=1" })).match(/process\b\S*|\w*fence/g)).toEqual(
      ["process", "fence", "process", "llfence"],
    );
  });

  test("spells out a pointer whose targets differ", async () => {
    const text = SB.replace(
      "process text write: x",
      "process registers $p = 0 : [0:1] text write: [$p]",
    );
    expect(await written(text)).toContain(
      "text either { assume: $p = 0; syncwr: x := 1 or assume: $p = 1; write: y := 1 };",
    );
  });

  test("of a table gets new rows, and a fence takes over the label of its instruction", async () => {
    const text =
      "X86 SB\n{}\n P0            | P1          ;\n MOV [x],$1    | MOV [y],$1  ;\n L: MOV EAX,[y] | MOV EAX,[x] ;\nexists (0:EAX=0 /\\ 1:EAX=0)";
    expect(await written(text)).toBe(
      text.replace(" L: MOV", " L: MFENCE      | MFENCE      ;\n    MOV"),
    );
  });

  test("of LISA uses w[sync], and of C gets braces where it needs them", async () => {
    const lisa =
      "LISA MP\n{}\nP0 | P1 ;\nw[once] x 1 | r[] r1 y ;\nw[] y 1 | r[] r2 x ;\nexists (1:r1=1 /\\ 1:r2=0)";
    expect(await written(lisa)).toBe(
      lisa.replace("once", "sync,once").replace("w[] y", "        | f[ll]    ;\nw[] y"),
    );
    const c =
      "C MP\n{}\nP0(int *x, int *y) {\n\t*x = 1;\n\t*y = 1;\n}\nP1(int *x, int *y) {\n\tint r = 1;\n\tif (*y) r = *x;\n}\nexists 1:r=0";
    const braced = c.replace("r = *x;", "{ smp_rmb(); r = *x; }");
    expect(await written(c)).toBe(braced.replace("*x = 1", "syncwr(*x = 1)"));
    expect((await fenceOf(c, { write: true, cost: "ssfence=1,llfence=1" })).fenced).toBe(
      braced.replace("*y = 1", "smp_wmb();\n\t*y = 1"),
    );
  });

  test("of x86 leaves out the kinds that it cannot spell", async () => {
    const x86 = "X86 MP\n{}\nP0 | P1 ;\nMOV [x],$1 | MOV EAX,[x] ;\nexists 1:EAX=2";
    expect((await fenceOf(x86, { model: "sisd" })).warnings[0].message).toBe(
      "syncwr is left out of the default kinds, since X86 has no way to write it",
    );
    expect(complaint(await fenceOf(x86, { write: true, cost: "syncwr=1" }))).toContain(
      "X86 has no way to write 'syncwr'",
    );
  });
});

test.each([
  ["w[]", "w[sync]"],
  ["w", "w[sync]"],
  ["w[once]", "w[sync,once]"],
])("a syncwr on LISA's %s is written as %s", async (write, fenced) => {
  const text = `LISA MP\n{}\nP0 | P1 ;\n${write} x 1 | r[] r0 y ;\nw[] y 1 | f[] ;\n | r[] r1 x ;
    exists (1:r0=1 /\\ 1:r1=0)`;
  expect((await fenceOf(text, { write: true })).fenced).toContain(`${fenced} x 1`);
});
