// Loads and stores.

import { Code, i32, i64, unsignedLeb, type Operand, type Part, type ValueType } from "./code.js";

export const PAGE_BYTES = 65536;

/** A byte address: a part known at compile time, and perhaps an i32 that is not. */
export class Address {
  constructor(
    readonly offset: number,
    readonly base?: Code,
  ) {}

  plus(bytes: Code | number): Address {
    if (typeof bytes === "number") return new Address(this.offset + bytes, this.base);
    if (bytes.constant !== undefined && bytes.constant >= 0n) {
      return this.plus(Number(bytes.constant));
    }
    return new Address(this.offset, this.base ? this.base.add(bytes) : bytes);
  }

  get pointer(): Code {
    return this.base ? this.base.add(this.offset) : i32(this.offset);
  }

  access(type: ValueType | "void", opcode: number[], value?: Code): Code {
    const base = this.base ?? i32(0);
    const operands: Part[] = value ? [base, value] : [base];
    return new Code(type, operands.concat(opcode, 0, unsignedLeb(this.offset)));
  }
}

export const at = (pointer: Code | number): Address => new Address(0).plus(pointer);

/** A value of one width at one address. */
export class MemoryCell extends Code {
  constructor(
    readonly address: Address,
    type: ValueType,
    load: number[],
    private readonly store: number[],
  ) {
    super(type, [address.access(type, load)]);
  }

  set(value: Operand): Code {
    return this.address.access("void", this.store, this.coerce(value));
  }

  increase(by: Operand = 1): Code {
    return this.set(this.add(by));
  }
}

export const byte = (address: Address): MemoryCell =>
  new MemoryCell(address, "i32", [0x2d], [0x3a]);
export const int = (address: Address): MemoryCell => new MemoryCell(address, "i32", [0x28], [0x36]);
export const word = (address: Address): MemoryCell =>
  new MemoryCell(address, "i64", [0x29], [0x37]);
export const vector = (address: Address): MemoryCell =>
  new MemoryCell(address, "v128", [0xfd, 0x00], [0xfd, 0x0b]);

const scaled = (index: Code | number, bytes: number): Code => i32(0).coerce(index).mul(bytes);

export const intAt = (array: Address, index: Code | number): MemoryCell =>
  int(array.plus(scaled(index, 4)));
export const wordAt = (array: Address, index: Code | number): MemoryCell =>
  word(array.plus(scaled(index, 8)));

const vectorXor = (a: Code, b: Code): Code => new Code("v128", [a, b, 0xfd, 0x51]);
const vectorOr = (a: Code, b: Code): Code => new Code("v128", [a, b, 0xfd, 0x50]);

/** Adds two vectors of two i64s. */
export const addLanes = (a: Code, b: Code): Code => new Code("v128", [a, b, 0xfd, 0xce, 0x01]);

/** Whether any of the pairs of vectors differ. */
export function vectorsDiffer(pairs: readonly [Code, Code][]): Code {
  return new Code("i32", [pairs.map(([a, b]) => vectorXor(a, b)).reduce(vectorOr), 0xfd, 0x53]);
}

/** A bit for each of the vector's four i32s, set where `lane & mask` equals `value`. */
export function lanesMatching(lanes: Code, mask: Code, value: Code): Code {
  const [splat, and, equal, bitmask] = [
    [0xfd, 0x11],
    [0xfd, 0x4e],
    [0xfd, 0x37],
    [0xfd, 0xa4, 0x01],
  ];
  return new Code("i32", [lanes, mask, ...splat, ...and, value, ...splat, ...equal, ...bitmask]);
}

export const ZERO_VECTOR = new Code("v128", [i64(0), 0xfd, 0x12]);

export const copyBytes = (to: Address, from: Address, bytes: Operand): Code =>
  new Code("void", [to.pointer, from.pointer, i32(0).coerce(bytes), 0xfc, 0x0a, 0, 0]);

export const zeroBytes = (to: Address, bytes: Operand): Code =>
  new Code("void", [to.pointer, i32(0), i32(0).coerce(bytes), 0xfc, 0x0b, 0]);

/** Hands out the fixed addresses of a module. */
export class Allocator {
  used = 0;

  take(bytes: number, alignment = 8): Address {
    const start = Math.ceil(this.used / alignment) * alignment;
    this.used = start + bytes;
    return new Address(start);
  }
}
