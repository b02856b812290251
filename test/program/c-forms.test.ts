// Holds arrays, structures, helpers, macros and the built-ins against the C compiler.

import fc from "fast-check";
import { expect, test } from "vitest";
import { finalBits, oneOf, print, runWithCc, spelt } from "../support/cc.js";
import { runs } from "../support/programs.js";

const DEFINITIONS = `
#define N 3
#define AT(i) ((unsigned)(i) % N)
#define TWICE(x) x + x
#define MAX(a, b) \\
  ((a) > (b) ? (a) : (b))
#define SWAP(a, b) do { long kept = a; a = b; b = kept; } while (0)
#define OUTER(p) ((node_t *)((char *)(p) - (size_t)&((node_t *)0)->wide))
enum { LOW = -2, MIDDLE, HIGH = N << 2 };
typedef struct node { char tag; long wide; short pair[2]; struct node *next; } node_t;
struct box { unsigned char small; struct node nodes[N]; int grid[2][N]; };
static int clamp(long v, unsigned char most) { if (v > most) return most; return v; }
static inline char sum(const int *p, int n) { int total = 0; while (n--) total += *p++; return total; }
static void bump(long *p, int by) { by *= 2; *p += by; }
static node_t *after(node_t *n, int hops) { for (int k = 0; k < hops; k++) n = n->next; return n; }
static long nested(long v) { return clamp(v, 9) - 3 * clamp(clamp(v + 1, 200), 50); }
static int find(int *p, int v) { int k = 0; again: if (k < N && p[k] != v) { k++; goto again; } return k; }
`;

/** What the compiler lacks. */
const PRIMITIVES = `
#define READ_ONCE(x) (x)
#define WRITE_ONCE(x, v) ((x) = (v))
#define syncwr(x) (x)
#define syncrd(x) (x)
#define try_cmpxchg(p, e, v) __atomic_compare_exchange_n(p, e, v, 0, 5, 5)
#define smp_cond_load_acquire(p, c) ({ long VAL; do VAL = *(p); while (!(c)); VAL; })
`;

const OBJECTS = `int a[N] = { 5, LOW, 7 };
struct box b = { .small = 250, .nodes = { { 1, 2, { 3, 4 }, &b.nodes[1] }, { .next = b.nodes + 2 },
  [2] = { .wide = -9, .next = b.nodes } }, .grid[1] = { 8, 9 } };
long g = HIGH; _Atomic unsigned char count = 254;`;
const LOCALS =
  "long r = 1, s = -2; int e = 5, own[] = { 4, 0, 6 }, *p = a; node_t mine = { 7 }, *n = b.nodes;";

// An index has no side effect, and C does not order operands, so only statements have any.
const index = oneOf("0", "2", "AT(r)", "AT(s)", "AT(a[1])", "AT(own[AT(r)])");
const place = fc.oneof(
  oneOf(..."r s g *p b.small n->tag n->next->wide (*n).pair[1] mine.tag mine.pair[s&1]".split(" ")),
  spelt(
    [
      oneOf(
        "a[#]",
        "*(# + a)",
        "own[#]",
        "b.nodes[#].wide",
        "b.grid[r & 1][#]",
        "after(n, #)->tag",
      ),
      index,
    ],
    (form, at) => form.replace("#", at),
  ),
);
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 2 },
    place,
    oneOf(
      ...`300|-1|MIDDLE|sizeof b|sizeof(node_t)|sizeof a / sizeof a[0]|(p - a)|(p < a + 1)|(n - b.nodes)
      |(n->next == &b.nodes[1])|sum(a, N)|sum(own + 1, 2)|sum(b.grid[1], 2)|syncrd(READ_ONCE(*p))
      |OUTER(&n->wide)->tag|__atomic_load_n(&g, __ATOMIC_ACQUIRE)|smp_cond_load_acquire(&g, VAL == g)`.split(
        "|",
      ),
    ),
    spelt(
      [
        oneOf(
          "(# - #)",
          "(# * TWICE(#))",
          "MAX(#, #)",
          "clamp(#, #)",
          "(nested(#) ^ nested(#))",
          "(# && find(a, #))",
          "(#, #)",
        ),
        tie("expression"),
        tie("expression"),
      ],
      (form, a, b) => form.replace("#", () => a).replace("#", () => b),
    ),
  ),
}));
const shared = oneOf("g", "a[1]", "*p", "b.small", "n->next->wide", "b.grid[1][AT(r)]");
const statement = fc.oneof(
  spelt(
    [place, oneOf("=", "+=", "^="), expression],
    (to, operator, value) => `${to} ${operator} ${value};`,
  ),
  spelt(
    [oneOf("t = #++;", "t = --#;", "t = (# /= 3);", "# %= 5;"), place],
    (form, to) => `{ long t = 0; ${form.replace("#", `(${to})`)} e += t; }`,
  ),
  spelt(
    [oneOf("bump(&r, #);", "bump(&n->wide, #);", "syncwr(WRITE_ONCE(*p, #));"), expression],
    (form, value) => form.replace("#", () => value),
  ),
  spelt(
    [
      oneOf("p = &a[#];", "p = a + N; p -= # + 1;", "n = after(n, #);", "n->next = &b.nodes[#];"),
      index,
    ],
    (form, at) => form.replace("#", at),
  ),
  spelt(
    [
      oneOf(..."fetch_add sub_fetch fetch_and or_fetch xor_fetch exchange_n".split(" ")),
      shared,
      expression,
    ],
    (name, at, value) => `s = __atomic_${name}(&${at}, ${value}, __ATOMIC_RELAXED);`,
  ),
  spelt(
    [
      oneOf(
        "switch (#) { case LOW: r++; case 0: case N: s += 2; break; default: g--; case 5: e = 1; }",
        "switch ((unsigned)(#) | ~1u) { case -1: r += 3; break; case -2: switch (r & 1) case 1: s++; g++; }",
        "for (int i = 0; i < 2; i++) { switch ((#) & 1) { case 0: continue; case 1: break; } e++; }",
        "s = (count += #); r = count++;",
      ),
      expression,
    ],
    (form, value) => form.replace("#", () => value),
  ),
  oneOf(
    "SWAP(r, g);",
    "{ long *q = &s; r = (*q = s + 1); }",
    "s = try_cmpxchg(p, &e, r);",
    "s = __atomic_compare_exchange_n(&a[AT(r)], &own[AT(s)], 4, false, __ATOMIC_RELEASE, __ATOMIC_RELAXED);",
    "s = __sync_bool_compare_and_swap(p, 5, 6); r = __sync_val_compare_and_swap(p, 6, 1);",
    "s = __sync_add_and_fetch(&b.small, 9);",
    "p = a; s = *p++; s += *++p;",
    "for (int i = 0, j = N - 1; i < j; i++, j--) SWAP(a[i], own[j]);",
  ),
);

const SHOWN = `r s e g count b.small mine.tag mine.pair[0] mine.pair[1]`
  .split(" ")
  .concat(
    [0, 1, 2].flatMap((i) =>
      `a[#] own[#] b.grid[0][#] b.grid[1][#] b.nodes[#].tag b.nodes[#].wide b.nodes[#].pair[1]`
        .replaceAll("#", i)
        .split(" "),
    ),
  );

test("evaluation order, scopes and the type of NULL are as in cc", (context) => {
  const definitions = `#define N 3
    long g = 1 << N, wide[2] = { 4, 5 }; int bits[1
      << N];
    static int set(long *p) { *p = 50; return 1; }
    static long first(long a, long b) { return a; }\n`;
  const bodies = [
    "g += set(&g); r = g;",
    "r += set(&r);",
    "long pair[2] = { r, set(&r) }; r = pair[0];",
    "r = (r = 5) + set(&r);",
    "r = first(r = 5, set(&r));",
    "r = *((r ? wide : NULL) + 1) + *((!r ? NULL : wide) + 1);",
    "{ int tid = 7; r += tid; } r += tid;",
    "r = sizeof bits + g;",
  ].map((body) => `long r = 2; ${body}`);
  const printed = runWithCc(
    context,
    bodies.map((body) => `g = 8; ${body} ${print(["r"])}`),
    `${definitions}int tid;\n`,
  );
  const computed = bodies.map((body) =>
    finalBits(`C T\n{}\n${definitions}P0() { ${body} }`, ["r"]),
  );
  expect(computed).toEqual(printed);
});

test("arrays, structures, helpers, macros and built-ins compute what cc does", (context) => {
  const bodies = fc
    .sample(fc.array(statement, { minLength: 3, maxLength: 6 }), runs(300))
    .map((statements) => `${LOCALS}\n${statements.join("\n")}`);
  const printed = runWithCc(
    context,
    bodies.map((body) => `${OBJECTS} ${body} ${print(SHOWN)}`),
    PRIMITIVES + DEFINITIONS,
  );
  bodies.forEach((body, at) => {
    const text = `C T\n{}${DEFINITIONS}${OBJECTS}\nP0() {\n${body}\n}`;
    expect(finalBits(text, SHOWN), body).toBe(printed[at]);
  });
});
