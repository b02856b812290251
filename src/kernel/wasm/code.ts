// WebAssembly as typed expression trees. Constants fold as a tree is built, which is what turns an
// unrolled index into a fixed address. Folding never drops an operand, so effects are kept.

export type ValueType = "i32" | "i64" | "v128";
export type ResultType = ValueType | "void";

/** A local, label or function. Each gets its number only when the module is encoded. */
export interface LocalName {
  readonly kind: "local";
  readonly type: ValueType;
}

export interface Label {
  readonly kind: "label";
}

export interface FunctionName {
  readonly kind: "function";
}

/** Code within which a local or label exists. */
export interface Extent {
  readonly kind: "extent";
  readonly of: LocalName | Label;
  readonly body: readonly Part[];
}

/** A number is a byte. */
export type Part = number | Code | LocalName | Label | FunctionName | Extent;

/** A number or bigint takes the type of the other operand. */
export type Operand = Code | number | bigint;

type Fold = (a: bigint, b: bigint, bits: number) => bigint | boolean;

const unsigned = (value: bigint, bits: number): bigint => BigInt.asUintN(bits, value);
const distance = (value: bigint, bits: number): bigint => value & BigInt(bits - 1);

export class Code {
  // With `declare`, each field is written once and not twice, which shows in every compile.
  declare readonly kind: "code";
  declare readonly type: ResultType;
  declare readonly parts: readonly Part[];
  /** Its value, signed, if that is known. */
  declare readonly constant?: bigint;
  /** Whether it is cheap and gives the same value each time, so that it needs no local. */
  declare readonly isStable: boolean;

  constructor(
    type: ResultType,
    parts: readonly Part[],
    constant?: bigint,
    isStable = constant !== undefined,
  ) {
    this.kind = "code";
    this.type = type;
    this.parts = parts;
    this.constant = constant;
    this.isStable = isStable;
  }

  add(other: Operand): Code {
    if (this.constant === 0n) return this.coerce(other);
    return this.operate(0x6a, other, (a, b) => a + b, 0n);
  }
  sub(other: Operand): Code {
    return this.operate(0x6b, other, (a, b) => a - b, 0n);
  }
  mul(other: Operand): Code {
    return this.operate(0x6c, other, (a, b) => a * b, 1n);
  }
  /** Signed. The divisor must not be zero when this runs. */
  div(other: Operand): Code {
    return this.operate(0x6d, other, (a, b) => (b === 0n ? 0n : a / b), 1n);
  }
  divUnsigned(other: Operand): Code {
    return this.operate(0x6e, other, (a, b, n) => unsigned(a, n) / unsigned(b, n), 1n);
  }
  rem(other: Operand): Code {
    return this.operate(0x6f, other, (a, b) => (b === 0n ? 0n : a % b));
  }
  and(other: Operand): Code {
    return this.operate(0x71, other, (a, b) => a & b, -1n);
  }
  or(other: Operand): Code {
    return this.operate(0x72, other, (a, b) => a | b, 0n);
  }
  xor(other: Operand): Code {
    return this.operate(0x73, other, (a, b) => a ^ b, 0n);
  }
  shl(other: Operand): Code {
    return this.operate(0x74, other, (a, b, n) => a << distance(b, n), 0n);
  }
  shrSigned(other: Operand): Code {
    return this.operate(0x75, other, (a, b, n) => a >> distance(b, n), 0n);
  }
  shr(other: Operand): Code {
    return this.operate(0x76, other, (a, b, n) => unsigned(a, n) >> distance(b, n), 0n);
  }
  rotl(by: number): Code {
    return new Code(this.type, [this, this.coerce(by), this.opcode(0x77, 0x89)]);
  }
  leadingZeros(): Code {
    return new Code(this.type, [this, this.opcode(0x67, 0x79)]);
  }
  trailingZeros(): Code {
    return new Code(this.type, [this, this.opcode(0x68, 0x7a)]);
  }
  popcount(): Code {
    return new Code(this.type, [this, this.opcode(0x69, 0x7b)]);
  }

  eq(other: Operand): Code {
    return this.compare(0x46, other, (a, b) => a === b);
  }
  ne(other: Operand): Code {
    return this.compare(0x47, other, (a, b) => a !== b);
  }
  lt(other: Operand): Code {
    return this.compare(0x48, other, (a, b) => a < b);
  }
  gt(other: Operand): Code {
    return this.compare(0x4a, other, (a, b) => a > b);
  }
  le(other: Operand): Code {
    return this.compare(0x4c, other, (a, b) => a <= b);
  }
  ge(other: Operand): Code {
    return this.compare(0x4e, other, (a, b) => a >= b);
  }
  /** Unsigned. */
  below(other: Operand): Code {
    return this.compare(0x49, other, (a, b, n) => unsigned(a, n) < unsigned(b, n));
  }
  above(other: Operand): Code {
    return this.compare(0x4b, other, (a, b, n) => unsigned(a, n) > unsigned(b, n));
  }
  isZero(): Code {
    if (this.constant !== undefined) return i32(Number(this.constant === 0n));
    return new Code("i32", [this, this.opcode(0x45, 0x50)]);
  }

  /** The low half of an i64. */
  narrow(): Code {
    return this.constant === undefined ? new Code("i32", [this, 0xa7]) : i32(this.constant);
  }
  /** An i32, unsigned, as an i64. */
  widen(): Code {
    if (this.constant !== undefined) return i64(unsigned(this.constant, 32));
    return new Code("i64", [this, 0xad]);
  }
  drop(): Code {
    return this.type === "void" ? this : new Code("void", [this, 0x1a]);
  }

  coerce(operand: Operand): Code {
    if (typeof operand !== "object") return this.type === "i32" ? i32(operand) : i64(operand);
    if (operand.type !== this.type) throw new Error(`an ${operand.type} meets an ${this.type}`);
    return operand;
  }

  private opcode(for32: number, for64: number): number {
    return this.type === "i32" ? for32 : for64;
  }

  private operate(opcode: number, other: Operand, fold: Fold, neutral?: bigint): Code {
    const right = this.coerce(other);
    if (neutral !== undefined && right.constant === neutral) return this;
    const folded = this.fold(right, fold);
    if (folded !== undefined) return this.coerce(folded);
    return new Code(this.type, [this, right, this.opcode(opcode, opcode + 0x12)]);
  }

  private compare(opcode: number, other: Operand, fold: Fold): Code {
    const right = this.coerce(other);
    const folded = this.fold(right, fold);
    if (folded !== undefined) return i32(folded);
    return new Code("i32", [this, right, this.opcode(opcode, opcode + 0x0b)]);
  }

  private fold(right: Code, fold: Fold): bigint | undefined {
    if (this.constant === undefined || right.constant === undefined) return undefined;
    return BigInt(fold(this.constant, right.constant, this.type === "i32" ? 32 : 64));
  }
}

const MAX_CONSTANTS = 1 << 12;

/** A few offsets and masks make up most of a kernel, so each is built and encoded once. */
function constants(
  type: ValueType,
  opcode: number,
  bits: number,
): (value: number | bigint) => Code {
  const known = new Map<number | bigint, Code>();
  return (value) => {
    let code = known.get(value);
    if (code) return code;
    const constant = BigInt.asIntN(bits, BigInt(value));
    code = new Code(type, [opcode, ...signedLeb(constant)], constant);
    if (known.size === MAX_CONSTANTS) known.clear();
    known.set(value, code);
    return code;
  };
}

export const i32 = constants("i32", 0x41, 32);
export const i64 = constants("i64", 0x42, 64);

export const NOTHING = new Code("void", []);

/** Both operands run, and before the condition does. */
export function select(condition: Code, then: Code, otherwise: Code): Code {
  const chosen = condition.constant === 0n ? otherwise : then;
  if (condition.constant !== undefined && then.isStable && otherwise.isStable) return chosen;
  return new Code(then.type, [then, otherwise, condition, 0x1b]);
}

/** Whether the product of two i64s, taken as floats so that it cannot wrap, passes 2^62. */
export function productMayWrap(a: Code, b: Code): Code {
  const [toFloat, multiply, absolute, greater] = [0xb9, 0xa2, 0x99, 0x64];
  const bound = i64(1n << 62n);
  return new Code("i32", [a, toFloat, b, toFloat, multiply, absolute, bound, toFloat, greater]);
}

export function unsignedLeb(value: number): number[] {
  const bytes: number[] = [];
  for (; value >= 0x80; value = Math.floor(value / 0x80)) bytes.push((value % 0x80) | 0x80);
  bytes.push(value);
  return bytes;
}

function signedLeb(value: bigint): number[] {
  const bytes: number[] = [];
  for (; value < -64n || value > 63n; value >>= 7n) bytes.push(Number(value & 0x7fn) | 0x80);
  bytes.push(Number(value) & 0x7f);
  return bytes;
}

export const TYPE_CODES: Readonly<Record<ResultType, number>> = {
  i32: 0x7f,
  i64: 0x7e,
  v128: 0x7b,
  void: 0x40,
};
