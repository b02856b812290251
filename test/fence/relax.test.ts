import fc from "fast-check";
import { expect, test } from "vitest";
import { dice } from "../support/dice.js";
import { fenceOf, runs } from "../support/programs.js";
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
