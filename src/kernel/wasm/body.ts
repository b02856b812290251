// Flattens a function's tree into bytes. That happens as soon as the function is defined: trees are
// many times larger than their bytes, and the garbage collector would copy them again and again.

import { TYPE_CODES, unsignedLeb } from "./code.js";
import type { Code, FunctionName, Label, LocalName, Part, ValueType } from "./code.js";

/** A callee gets its number later, so a call has room for any that an engine accepts. */
const CALLEE_BYTES = 3;
/** No part is longer than a LEB128 of 32 bits. */
const LONGEST_PART = 5;

let scratch = new Uint8Array(1 << 15);

export class FunctionBody {
  private readonly code: Uint8Array;
  private readonly calls: { readonly at: number; readonly callee: FunctionName }[] = [];
  private readonly localTypes: ValueType[] = [];
  private readonly spare: Record<ValueType, number[]> = { i32: [], i64: [], v128: [] };
  private readonly numbers = new Map<LocalName | Label, number>();
  private depth = 0;

  constructor(
    private readonly parameters: readonly LocalName[],
    tree: Code,
  ) {
    parameters.forEach((parameter, index) => this.numbers.set(parameter, index));
    const length = this.write([tree, 0x0b]);
    this.code = scratch.slice(0, length);
    this.numbers.clear();
  }

  get size(): number {
    return this.code.length + 2 * this.localTypes.length;
  }

  /** The declaration of its locals, and its code. */
  link(numberOf: (callee: FunctionName) => number): ArrayLike<number>[] {
    const { code, localTypes } = this;
    for (const { at, callee } of this.calls) {
      const number = numberOf(callee);
      code[at] = number | 0x80;
      code[at + 1] = (number >> 7) | 0x80;
      code[at + 2] = number >> 14;
    }
    const locals = localTypes.flatMap((type) => [1, TYPE_CODES[type]]);
    return [unsignedLeb(localTypes.length), locals, code];
  }

  /** Works from a stack of its own, as trees run deeper than the call stack can. Gives the length. */
  private write(parts: readonly Part[]): number {
    const outerParts: (readonly Part[])[] = [];
    const outerPositions: number[] = [];
    let end = 0;
    for (let position = 0; ;) {
      if (position === parts.length) {
        if (outerParts.length === 0) return end;
        parts = outerParts.pop() as readonly Part[];
        position = outerPositions.pop() as number;
        const left = parts[position - 1] as Part & object;
        if (left.kind === "extent") this.close(left.of);
        continue;
      }
      if (end + LONGEST_PART > scratch.length) enlargeScratch();
      const part = parts[position++];
      if (typeof part === "number") scratch[end++] = part;
      else if (part.kind === "code" || part.kind === "extent") {
        outerParts.push(parts);
        outerPositions.push(position);
        if (part.kind === "extent") this.open(part.of);
        parts = part.kind === "code" ? part.parts : part.body;
        position = 0;
      } else if (part.kind === "function") {
        this.calls.push({ at: end, callee: part });
        end += CALLEE_BYTES;
      } else {
        let number = this.numberOf(part);
        for (; number >= 0x80; number >>= 7) scratch[end++] = number | 0x80;
        scratch[end++] = number;
      }
    }
  }

  /** A local's number is used again once its extent has ended. */
  private open(name: LocalName | Label): void {
    const number =
      name.kind === "label"
        ? ++this.depth
        : (this.spare[name.type].pop() ??
          this.parameters.length + this.localTypes.push(name.type) - 1);
    this.numbers.set(name, number);
  }

  private close(name: LocalName | Label): void {
    if (name.kind === "label") this.depth--;
    else this.spare[name.type].push(this.numbers.get(name) as number);
    this.numbers.delete(name);
  }

  private numberOf(name: LocalName | Label): number {
    const number = this.numbers.get(name);
    if (number === undefined) throw new Error(`a ${name.kind} is used outside its extent`);
    return name.kind === "label" ? this.depth - number : number;
  }
}

function enlargeScratch(): void {
  const larger = new Uint8Array(2 * scratch.length);
  larger.set(scratch);
  scratch = larger;
}
