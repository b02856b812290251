import { expect, test } from "vitest";
import { parseRmm } from "../../src/program/formats/rmm/read.js";
import { labelOf } from "../../src/program/program.js";
import { Source } from "../../src/source/source.js";
import { complaint, reachOf } from "../support/programs.js";

const HEAD =
  "forbidden * data x = 0 : [0:2] y = 0 : [0:2] z = 0 : [0:2] process registers $r = 0 : [0:1] text ";
const parse = (text) => parseRmm(new Source("p.rmm", text)).program;
const edgesOf = (body) =>
  parse(HEAD + body).processes[0].edges.map((edge) => `${edge.from} ${labelOf(edge)} ${edge.to}`);

test.each([
  [
    "a goto is no edge and no state",
    "L: nop; if $r = 0 then goto L",
    ["0 nop 1", "1 if $r = 0 (true) 0", "1 if $r = 0 (false) 2"],
  ],
  ["a goto that opens a process follows a nop", "goto L; L: fence", ["0 nop 1", "1 fence 2"]],
  [
    "a loop's body ends at its head",
    "while true do fence; nop",
    ["0 while true (true) 1", "0 while true (false) 2", "1 fence 0", "2 nop 3"],
  ],
  [
    "nested choices leave one state",
    "either { fence or either { ssfence or llfence } }",
    ["0 fence 1", "0 ssfence 1", "0 llfence 1"],
  ],
  [
    "a branch with a label follows a nop",
    "either { L: fence or ssfence }",
    ["0 nop 1", "1 fence 2", "0 ssfence 2"],
  ],
  ["a literal pointer is one step", "write: [(1)] := 2", ["0 write: [(1)] := 2 1"]],
  [
    "any other pointer is two",
    "write: [1+1] := 2",
    ["0 write: [1 + 1] := 2 (aims at z) 1", "1 write: z := 2 2"],
  ],
  [
    "a pointer has the targets that its registers allow",
    "read: [$r+$r] = 1",
    [
      "0 read: [$r + $r] = 1 (aims at x) 1",
      "1 read: x = 1 3",
      "0 read: [$r + $r] = 1 (aims at z) 2",
      "2 read: z = 1 3",
    ],
  ],
])("%s", (_, body, edges) => expect(edgesOf(body)).toEqual(edges));

const reaches = async (body, model = "sc") =>
  (await reachOf(`${HEAD.replace("*", "BAD")}${body}; BAD: nop`, { model })).verdict === "fail";

test.each([
  ["an assignment that leaves its domain blocks", "$r := 2", false],
  ["so does a read", "write: x := 2; read: $r := x", false],
  ["so does a write", "write: x := 0 - 1", false],
  ["a pointer out of range blocks", "$r := 1; write: [$r + 2] := 1", false],
  ["cas waits for its value", "cas(x, 1, 2)", false],
  ["cas stores", "cas(x, 0, 2); read: x = 2", true],
  [
    "a locked block runs whole or not at all",
    "locked { write: x := 1; assume: false or write: y := 1 }; read: x = 1",
    false,
  ],
  [
    "a locked block sees its own writes",
    "locked { write: x := 1; read: $r := x; write: [$r] := 2 }; read: y = 2",
    true,
  ],
  ["else takes the nearest if", "if false then if true then nop else assume: false", true],
  [
    "not binds tighter than &&, and that than ||",
    "assume: not false && false || [1 - 1 - 1 = -1]",
    true,
  ],
  ["arguments get no parentheses", "macro neg(a) 0 - a endmacro assume: neg(1 + 1) = 0", true],
  [
    "a macro can take a macro's name",
    "macro one() 1 endmacro macro call(f) f() endmacro assume: call(one) = 1",
    true,
  ],
])("%s", async (_, body, isReached) => {
  for (const model of ["sc", "sisd", "tso"])
    expect(await reaches(body, model), model).toBe(isReached);
});

test("x[i] counts the other processes", () => {
  const { cells, processes } = parse(
    "forbidden * * * process(3) data x = 0 : [0:1] text read: x[0] = 0; read: x[1] = 0; read: x[my] = 0",
  );
  const owners = processes.map(({ edges }) =>
    edges.map(({ instruction }) => cells[instruction.variable].name).join(" "),
  );
  expect(owners).toEqual(["x[P1] x[P2] x[P0]", "x[P0] x[P2] x[P1]", "x[P0] x[P1] x[P2]"]);
});

test("* makes every value a start value, and predicates are passed over", async () => {
  const text =
    "forbidden BAD predicates $r = 1; true data x = * : [3:5] process registers $r = * : [0:4] text read: x = $r + 4; assume: $r = 1; BAD: nop";
  expect((await reachOf(text)).failure.trace.start.changes.map(({ to }) => to)).toEqual(["5", "1"]);
});

test("only a locked block that writes drains the store buffer", async () => {
  const verdict = async (middle) => {
    const side = (own, other) =>
      `process text write: ${own} := 1; ${middle}; read: ${other} = 0; END: nop`;
    const text = `forbidden END END data x = 0 : [0:1] y = 0 : [0:1] z = 0 : [0:1] ${side("x", "y")} ${side("y", "x")}`;
    return (await reachOf(text, { model: "tso" })).verdict;
  };
  const middles = [
    "locked write: z := 0",
    "cas(z, 0, 0)",
    "locked { read: z = 0 }",
    "slocked write: z := 0",
  ];
  expect(await Promise.all(middles.map(verdict))).toEqual(["pass", "pass", "fail", "fail"]);
});

test.each([
  ["forbidden A\ndata x = 0\nprocess text A: nop", "2:6 'x' has an unbounded domain"],
  ["forbidden A process registers\n$r = * : Z text A: nop", "2:1 '$r' has an unbounded domain"],
  [
    "forbidden A data\nx = 2 : [0:1] process text A: nop",
    "2:1 the start value of 'x' is outside its domain",
  ],
  ["forbidden CS\nprocess text CT: nop", "1:11 P0 has no label 'CS'; did you mean 'CT'?"],
  [
    "forbidden A A\nprocess text A: nop",
    "1:11 a forbidden state needs a label or '*' for each of the 1 processes",
  ],
  [`${HEAD}\nL: goto L`, "2:4 a goto cannot have a label"],
  [`${HEAD}\nL: nop; L: nop`, "2:9 P0 has two labels 'L'"],
  [`${HEAD}\nnop;`, "2:5 expected a statement, found the end of the file"],
  [`${HEAD}\nnop nop`, "2:5 expected ';' or the next process"],
  [`${HEAD}\n$r := x`, "2:7 an expression cannot mention memory"],
  [`${HEAD}\nx := 1`, "2:1 write this as 'write: x := ...'"],
  [`${HEAD}\nwrite: [7] := 1`, "2:8 this pointer can never point to a global variable"],
  [`${HEAD}\nlocked { if true then nop }`, "2:10 'if' cannot stand inside a locked block"],
  [`${HEAD}\nlocked { fence }`, "2:10 'fence' cannot stand inside a locked block"],
  [`${HEAD}\n$r := 4294967296`, "2:7 this number has more than 31 bits"],
  [`${HEAD}\nmacro f() f() endmacro f()`, "2:11 the macro 'f' calls itself"],
  [`${HEAD}\nmacro f(a) a endmacro f()`, "2:23 the macro 'f' takes 1 argument, not 0"],
  [`${HEAD}\nmacro f() nop`, "2:7 the macro 'f' is never closed"],
  [
    `${HEAD}\nmacro f(a) a a endmacro f(${"f(".repeat(40)}x${")".repeat(41)}`,
    "the macros expand to over 2,000,000 tokens",
  ],
  [`${HEAD}\n${"{".repeat(1000)}`, "nested or chained more than 400 levels deep"],
])("refusal %#", async (text, message) =>
  expect(complaint(await reachOf(text))).toContain(message),
);

test("a label that no path leads to is warned of", async () => {
  const { verdict, warnings } = await reachOf(
    "forbidden BAD process text L: nop; goto L; BAD: nop",
  );
  expect([verdict, warnings[0].message]).toEqual([
    "pass",
    "this holds trivially, as no path takes P0 there",
  ]);
});
