// What x86's arithmetic computes, and the flags that it sets. Values are kept unsigned.

import {
  binary,
  cast,
  constant,
  FALSE,
  logical,
  not,
  TRUE,
  type Operator,
  type Term,
} from "../../terms.js";

/** `less` is the sign flag differing from the overflow flag. */
export type Flag = "zero" | "sign" | "less" | "carry";

export interface Computed {
  readonly value: Term;
  readonly flags: Partial<Record<Flag, Term>>;
}

export const unsigned = (bits: number, term: Term): Term => cast({ bits, isSigned: false }, term);
const signed = (bits: number, term: Term): Term => cast({ bits, isSigned: true }, term);

function resultFlags(bits: number, value: Term): Computed["flags"] {
  return { zero: binary("==", value, FALSE), sign: binary("<", signed(bits, value), FALSE) };
}

const sum =
  (operator: "+" | "-") =>
  (bits: number, a: Term, b: Term): Computed => {
    const exact = binary(operator, unsigned(bits, a), unsigned(bits, b));
    const value = unsigned(bits, exact);
    const less = binary("<", binary(operator, signed(bits, a), signed(bits, b)), FALSE);
    const flags = { ...resultFlags(bits, value), less, carry: binary("!=", value, exact) };
    // Two addresses cannot be subtracted, but they can be compared for equality.
    return {
      value,
      flags:
        operator === "-"
          ? { ...flags, zero: binary("==", unsigned(bits, a), unsigned(bits, b)) }
          : flags,
    };
  };

const step =
  (operator: "+" | "-") =>
  (bits: number, a: Term): Computed => {
    const {
      value,
      flags: { carry: _, ...flags },
    } = sum(operator)(bits, a, TRUE);
    return { value, flags };
  };

const bitwise =
  (operator: Operator) =>
  (bits: number, a: Term, b: Term): Computed => {
    const value = unsigned(bits, binary(operator, a, b));
    const flags = resultFlags(bits, value);
    return { value, flags: { ...flags, less: flags.sign, carry: FALSE } };
  };

type FlagReader = (name: Flag) => Term;

/** A shift by 0 keeps the flags. The processor defines `less` only after a shift by 1. */
const shift =
  (operator: "<<" | ">>", extend: typeof signed) =>
  (bits: number, a: Term, b: Term, old: FlagReader): Computed => {
    const distance = binary("&", b, constant(bits === 64 ? 63 : 31));
    const wide = binary(operator, binary("*", extend(bits, a), constant(2)), distance);
    const carry = binary(
      "&",
      operator === ">>" ? wide : binary(">>", binary(">>", wide, constant(bits - 1)), constant(2)),
      TRUE,
    );
    const { value, flags } = bitwise(operator)(bits, extend(bits, a), distance);
    const changed = { ...flags, carry, less: binary("<", signed(bits, a), FALSE) };
    if (distance.kind === "constant") return { value, flags: distance.value === 0n ? {} : changed };
    const unlessZero = (flag: Flag, term: Term): Term =>
      logical("any", [
        logical("all", [distance, term]),
        logical("all", [not(distance), old(flag)]),
      ]);
    const entries = Object.entries(changed) as [Flag, Term][];
    return {
      value,
      flags: Object.fromEntries(entries.map(([flag, term]) => [flag, unlessZero(flag, term)])),
    };
  };

interface Arithmetic {
  readonly operands: 1 | 2;
  /** It only sets the flags. */
  readonly discards?: boolean;
  compute(bits: number, destination: Term, source: Term, old: FlagReader): Computed;
}

export const ARITHMETIC: ReadonlyMap<string, Arithmetic> = new Map<string, Arithmetic>([
  ["add", { operands: 2, compute: sum("+") }],
  ["sub", { operands: 2, compute: sum("-") }],
  ["cmp", { operands: 2, compute: sum("-"), discards: true }],
  ["and", { operands: 2, compute: bitwise("&") }],
  ["test", { operands: 2, compute: bitwise("&"), discards: true }],
  ["or", { operands: 2, compute: bitwise("|") }],
  ["xor", { operands: 2, compute: bitwise("^") }],
  ["shl", { operands: 2, compute: shift("<<", unsigned) }],
  ["sal", { operands: 2, compute: shift("<<", unsigned) }],
  ["shr", { operands: 2, compute: shift(">>", unsigned) }],
  ["sar", { operands: 2, compute: shift(">>", signed) }],
  ["inc", { operands: 1, compute: step("+") }],
  ["dec", { operands: 1, compute: step("-") }],
  ["neg", { operands: 1, compute: (bits, a) => sum("-")(bits, FALSE, a) }],
  [
    "not",
    {
      operands: 1,
      compute: (bits, a) => ({ value: unsigned(bits, binary("-", constant(-1), a)), flags: {} }),
    },
  ],
]);

export const [add, subtract] = [sum("+"), sum("-")];

/** Each condition is that one of these flags is set; `jn...` and the opposites negate it. */
const CONDITIONS: readonly (readonly [holds: string, fails: string, flags: readonly Flag[]])[] = [
  ["e z", "", ["zero"]],
  ["s", "", ["sign"]],
  ["l lt", "ge", ["less"]],
  ["le", "g gt", ["less", "zero"]],
  ["b c", "ae", ["carry"]],
  ["be", "a", ["carry", "zero"]],
];

/** The test of a conditional jump such as `jne`, if the mnemonic is one. */
export function jumpTest(mnemonic: string, flag: FlagReader): Term | undefined {
  const [, negation, code] = /^j(n?)(.+)/.exec(mnemonic) ?? [];
  for (const [holds, fails, flags] of CONDITIONS) {
    const isOpposite = fails.split(" ").includes(code);
    if (!isOpposite && !holds.split(" ").includes(code)) continue;
    const test = logical("any", flags.map(flag));
    return isOpposite === Boolean(negation) ? test : not(test);
  }
  return undefined;
}
