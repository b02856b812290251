// Holds the C and x86 readers against gcc and the processor.

import fc from "fast-check";
import { expect, test } from "vitest";
import { finalBits, oneOf, print, runWithCc, spelt } from "../support/cc.js";
import { outcomeOf, runs } from "../support/programs.js";

const c = (init, parameters, body, end) =>
  `C T\n{ ${init} }\nP0(${parameters}) {\n${body}\n}\n${end}`;

test.each([
  ["", "unsigned *a", "WRITE_ONCE(*a, -1); int r = READ_ONCE(*a) > 5;", "0:r=1; [a]=4294967295;"],
  [
    "unsigned char a = 255;",
    "unsigned char *a",
    "int r = atomic_fetch_add(a, 2);",
    "0:r=255; [a]=1;",
  ],
  ["int a = -1;", "int *a", "long r = *(unsigned *)a;", "0:r=4294967295; [a]=-1;"],
  [
    "",
    "atomic_t *a",
    "atomic_set(a, 2147483647); long r = atomic_inc_return(a);",
    "0:r=-2147483648; [a]=-2147483648;",
  ],
  ["a = 300;", "u8 *a", "int r = cmpxchg(a, 300, -1);", "0:r=44; [a]=255;"],
  ["", "bool *a", "*a = 256; int r = *a;", "0:r=1; [a]=1;"],
  [
    "char b; char *p = &b;",
    "int *a, int **p, char *b",
    "*p = a; int *q = *p; int r = *q = 7;",
    "0:r=7; [a]=7;",
  ],
])("C with { %s } and (%s) runs %s", async (init, parameters, body, state) => {
  const { states } = await outcomeOf(c(init, parameters, body, "locations [0:r; a]"), "sc");
  expect(states).toEqual([state]);
});

test.each([
  ["int a = 256;", "int *a", "*(char *)a = 1;", "4:1 'a' is accessed with different sizes"],
  ["int a;", "int *a", "xchg((long *)a, 1);", "4:1 'a' is accessed with different sizes"],
  ["", "int *a", "short *p = (short *)a;\n*p = 1;", "5:1 'a' is accessed with different sizes"],
  ["", "int **a", "*(char *)a = 1;", "4:1 'a' is accessed with different sizes"],
  ["double a;", "int *a", "", "2:3 the type 'double' is not supported"],
  ["int a = 256;", "char *a", "*a = 1;", "4:1 'a' is accessed with different sizes"],
  ["", "int *a", "*a = 1 << (32 + *a);", "a shift out of range"],
])("C with { %s } and (%s) refuses %s", async (init, parameters, body, message) => {
  expect(await outcomeOf(c(init, parameters, body, ""), "sc")).toContain(message);
});

test.each(["uint64_t ", ""])("a failed cmpxchg leaves its register alone %#", async (type) => {
  const text = `X86_64 T\n{ 0:rax=5; ${type}0:rbx=0x200000007; }\nP0 ;\ncmpxchgl %ecx,%ebx ;\nforall 0:rbx=0x200000007`;
  expect((await outcomeOf(text)).observation).toBe("Always");
});

const TYPES = "bool,char,unsigned char,short,uint16_t,int,unsigned,long,uint64_t".split(",");
const literal = oneOf(
  ..."0 1 3 127 200 0x80 65535 2147483647 2147483648 0x80000000 037777777777 7u 5L 4294967297 0xffffffffffffffff 9ul".split(
    " ",
  ),
);
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(literal, oneOf("r", "s", "*a", "*b")),
    spelt(
      [tie("expression"), oneOf(..."+ - * & | ^ < >= == != && ||".split(" ")), tie("expression")],
      (a, operator, b) => `(${a} ${operator} ${b})`,
    ),
    spelt(
      [tie("expression"), oneOf("<< 3", ">> 5", "<< 31L", "/ 7", "% 5u", "/ -3")],
      (a, rest) => `(${a} ${rest})`,
    ),
    spelt(
      [oneOf("-", "~", "!", "+", ...TYPES.map((type) => `(${type})`)), tie("expression")],
      (operator, a) => `(${operator} ${a})`,
    ),
    spelt(
      [tie("expression"), tie("expression"), tie("expression")],
      (a, b, c) => `(${a} ? ${b} : ${c})`,
    ),
  ),
}));
const statement = fc.oneof(
  spelt(
    [oneOf("r", "s", "*a", "*b"), oneOf("=", "=", "+=", "*=", "^="), expression],
    (target, operator, value) => `${target} ${operator} ${value};`,
  ),
  oneOf(
    "s = r++;",
    "s = --r;",
    "r = (*a)--;",
    "s = *a = r;",
    "r = *a;",
    "s = atomic_compare_exchange_strong(b, &e, r); r = e;",
  ),
  spelt(
    [oneOf("exchange", "fetch_add", "fetch_sub", "fetch_xor"), expression],
    (name, value) => `r = atomic_${name}(b, ${value});`,
  ),
);
const ATOMICS = [
  ...["fetch_add", "fetch_sub", "fetch_xor"].map(
    (name) => `\n#define atomic_${name}(p, v) __atomic_${name}(p, v, 5)`,
  ),
  "\n#define atomic_exchange(p, v) __atomic_exchange_n(p, v, 5)",
  "\n#define atomic_compare_exchange_strong(p, e, v) __atomic_compare_exchange_n(p, e, v, 0, 5, 5)\n",
].join("");

test("C computes what gcc does", (context) => {
  const [type, number] = [oneOf(...TYPES), oneOf(...TYPES.slice(1))];
  const cases = fc
    .sample(
      fc.tuple(
        type,
        number,
        type,
        type,
        literal,
        fc.array(statement, { minLength: 2, maxLength: 4 }),
      ),
      runs(600),
    )
    .map(([a, b, r, s, start, statements]) => {
      const first = start.replace(/[ul]+$/i, "").replace(/^0(?=\d)/, "");
      const body = `${r} r = ${start}; ${s} s = -2; ${b} e = 3; ${statements.join(" ")}`;
      return {
        text: c(`${a} a = ${first}; b = 3;`, `${a} *a, ${b} *b`, body, ""),
        block: `${a} x = ${first}, *a = &x; ${b} y = 3, *b = &y; ${body} ${print(["r", "s", "x", "y"])}`,
      };
    });
  const printed = runWithCc(
    context,
    cases.map(({ block }, at) => (at === 0 ? ATOMICS : "") + block),
  );
  cases.forEach(({ text }, at) =>
    expect(finalBits(text, ["r", "s", "a", "b"]), text).toBe(printed[at]),
  );
});

const REGISTERS = {
  b: ["al", "bl", "cl"],
  w: ["ax", "bx", "cx"],
  l: ["eax", "ebx", "ecx"],
  q: ["rax", "rbx", "rcx"],
};
const WIDTHS = { b: 8, w: 16, l: 32, q: 64 };
const word = oneOf(
  0n,
  1n,
  7n,
  0x80n,
  0xffffn,
  0x80000000n,
  0x100000007n,
  0x200000000n,
  1n << 63n,
  (1n << 64n) - 1n,
);

/** An instruction, and a jump that reads only flags which the processor defines after it. */
const instructionOf = (size) => {
  const register = oneOf(...REGISTERS[size].map((name) => `%${name}`));
  const target = fc.oneof(register, register, oneOf("(x)"));
  const jump = oneOf(..."e ne s l ge le g b ae be a".split(" "));
  const form = (names, operands, test = jump) =>
    spelt(
      [oneOf(...names.split(" ")), test, ...operands],
      (name, code, ...rest) => `${name}${size} ${rest};j${code} L`,
    );
  return fc.oneof(
    form("mov add sub cmp and test or xor", [fc.oneof(register, oneOf("$-1", "$7")), target]),
    form("xchg xadd cmpxchg cmpxchg", [register, target]),
    form("inc dec neg not", [target]),
    form("shl shr sar", [oneOf("$0", "$1"), target]),
    form("shl shr sar", [oneOf("$5", "%cl"), target], oneOf("e", "s")),
  );
};

test("x86 computes what the processor does", (context) => {
  const cases = fc
    .sample(
      oneOf("b", "w", "l", "q").chain((size) =>
        fc.tuple(oneOf(size), instructionOf(size), word, word, word, word),
      ),
      runs(1200),
    )
    .map(([size, instruction, a, b, c, wide]) => {
      const x = BigInt.asUintN(WIDTHS[size], wide);
      const code = ["cmpq %rbx,%rax", ...instruction.split(";"), "movl $1,%edx", "L:"];
      const inline = code
        .join(";")
        .replaceAll("%", "%%")
        .replace("(x)", "%4")
        .replace("L:", "1:")
        .replace(" L", " 1f");
      return {
        text: `X86_64 T\n{ 0:rax=${a}; 0:rbx=${b}; 0:rcx=${c}; 0:rdx=0; x=${x}; }\nP0 ;\n${code.join(" ;\n")} ;\n`,
        block: `uint64_t a = ${a}u, b = ${b}u, c = ${c}u, d = 0, x = ${x}u;
        asm("${inline}" : "+a"(a), "+b"(b), "+c"(c), "+d"(d), "+m"(x) : : "cc"); ${print([..."abcdx"])}`,
      };
    });
  const printed = runWithCc(
    context,
    cases.map(({ block }) => block),
  );
  cases.forEach(({ text }, at) =>
    expect(finalBits(text, ["rax", "rbx", "rcx", "rdx", "x"]), text).toBe(printed[at]),
  );
});
