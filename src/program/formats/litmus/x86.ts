// The instructions of X86 and X86_64.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { separated } from "../../../source/phrases.js";
import type { Token } from "../../../source/tokens.js";
import {
  assign,
  assume,
  NOP,
  type Action,
  type Assignment,
  type Barrier,
  type Instruction,
} from "../../program.js";
import { binary, cellTerm, constant, isAddress, not, variableAt, type Term } from "../../terms.js";
import { barrier, load, store, update } from "./orders.js";
import { goTo, step, type Statements } from "../../tree.js";
import { isAtCellEnd, jump, type InstructionSite } from "./table.js";
import type { TestBuilder } from "./test-builder.js";
import { add, ARITHMETIC, jumpTest, subtract, unsigned, type Computed } from "./x86-arithmetic.js";
import { OperandParser, type X86Operand } from "./x86-operands.js";

const FENCES: ReadonlyMap<string, Barrier> = new Map([
  ["mfence", "fence"],
  ["sfence", "ssfence"],
  ["lfence", "llfence"],
]);
const SUFFIXES: ReadonlyMap<string, number> = new Map([
  ["b", 8],
  ["w", 16],
  ["l", 32],
  ["q", 64],
]);
const EXCHANGES = ["xchg", "xadd", "cmpxchg"];
const hasOperands = (mnemonic: string): boolean =>
  mnemonic === "mov" || EXCHANGES.includes(mnemonic) || ARITHMETIC.has(mnemonic);

/** One way for an instruction to go: if `test` holds, it gives its operands these new values. */
interface X86Case {
  readonly test?: Term;
  readonly writes: readonly (readonly [X86Operand, Term])[];
  readonly flags?: Computed["flags"];
}

export class X86Instruction {
  private readonly operands: OperandParser;
  private bits = 32;

  constructor(
    private readonly cursor: Cursor,
    private readonly test: TestBuilder,
    private readonly site: InstructionSite,
    private readonly isLong: boolean,
  ) {
    this.operands = new OperandParser(cursor, test, site.thread, isLong);
  }

  parse(): Statements {
    const { cursor, site } = this;
    const lock = cursor.peek().text.toLowerCase() === "lock" ? cursor.next() : undefined;
    if (lock) cursor.accept(";");
    const name = cursor.expectKind("name", "an instruction");
    const written = name.text.toLowerCase().replace(/^movabs/, "mov");
    const suffix = hasOperands(written) ? undefined : SUFFIXES.get(written.slice(-1));
    const mnemonic = suffix ? written.slice(0, -1) : written;
    if (hasOperands(mnemonic)) return this.withOperands(name, mnemonic, suffix, lock);
    if (lock) reject(lock, `'${name.text}' cannot be locked`);

    const [fence, test] = [
      FENCES.get(written),
      jumpTest(written, (flag) => cellTerm(this.temporary(flag))),
    ];
    if (test || written === "jmp") return jump(site, cursor.expectKind("name", "a label"), test);
    if (!fence && !/^(nop[wlq]?|pause|endbr64|retq?)$/.test(written)) {
      reject(name, `the instruction '${name.text}' is not supported`);
    }
    while (written.startsWith("nop") && !isAtCellEnd(cursor) && cursor.next().kind !== "end");
    const only = step(site.wording(), fence ? barrier(fence) : NOP);
    return written.startsWith("ret") ? [only, goTo(site.end)] : [only];
  }

  private temporary(name: string): number {
    return this.test.temporary(this.site.thread, name, this.site.wording().span);
  }

  private withOperands(
    name: Token,
    mnemonic: string,
    suffix: number | undefined,
    lock?: Token,
  ): Statements {
    const written = separated(this.cursor, ",", () => this.operands.operand());
    const count = ARITHMETIC.get(mnemonic)?.operands ?? 2;
    if (written.length !== count) {
      reject(name, `'${name.text}' takes ${count === 1 ? "one operand" : "two operands"}`);
    }
    const operands = this.isLong ? written.toReversed() : written;
    const [target, source = target] = operands;
    const [memory, second] = operands.filter((operand) => operand.kind === "memory");
    if (second) reject(name, `'${name.text}' cannot have two operands in memory`);
    const sizes = operands.flatMap((operand) =>
      operand.kind === "register" ? (operand.bits ?? []) : [],
    );
    this.bits = suffix ?? sizes[0] ?? this.declaredBits(memory) ?? 32;

    const cases = this.cases(name, mnemonic, target, source);
    const changed = cases.flatMap(({ writes }) => writes.map(([operand]) => operand));
    if (changed.some(({ kind }) => kind === "constant")) {
      reject(name, `'${name.text}' cannot write to a constant`);
    }
    if (lock && (mnemonic === "mov" || !memory || !changed.includes(memory))) {
      reject(lock, `this '${name.text}' cannot be locked`);
    }
    const wording = this.site.wording();
    if (!memory) return [{ kind: "step", ways: cases.map((each) => [this.local(each)]), wording }];
    const isAtomic = lock !== undefined || mnemonic === "xchg";
    const make = (variable: number): Instruction[][] =>
      mnemonic === "mov"
        ? [this.move(variable, target, cases[0])]
        : cases.map((each) => this.modify(variable, memory, each, isAtomic));
    const claimSize = (variable: number): boolean => this.claimSize(variable);
    return [
      this.test.accesses.add({
        thread: this.site.thread,
        address: memory.address,
        claimSize,
        wording,
        make,
      }),
    ];
  }

  private claimSize(variable: number): boolean {
    const { sizes } = this.test;
    if (!sizes.has(variable)) sizes.set(variable, this.bits);
    return sizes.get(variable) === this.bits;
  }

  private declaredBits(memory?: X86Operand): number | undefined {
    const address =
      memory?.kind === "memory" && memory.address.kind === "constant" && this.isLong
        ? memory.address.value
        : 0n;
    const type = isAddress(address) ? this.test.types.get(variableAt(address)) : undefined;
    return type?.kind === "integer" ? type.bits : undefined;
  }

  /** An operand in memory is loaded into a temporary first. */
  private valueOf(operand: X86Operand): Term {
    if (operand.kind === "memory") return cellTerm(this.temporary("loaded"));
    const term = operand.kind === "constant" ? operand.value : cellTerm(operand.register);
    return term.kind === "cell" && this.bits === (this.isLong ? 64 : 32)
      ? term
      : unsigned(this.bits, term);
  }

  private cases(name: Token, mnemonic: string, target: X86Operand, source: X86Operand): X86Case[] {
    const [a, b] = [this.valueOf(target), this.valueOf(source)];
    const arithmetic = ARITHMETIC.get(mnemonic);
    if (arithmetic) {
      const { value, flags } = arithmetic.compute(this.bits, a, b, (flag) =>
        cellTerm(this.temporary(flag)),
      );
      return [{ writes: arithmetic.discards ? [] : [[target, value]], flags }];
    }
    if (mnemonic === "mov") return [{ writes: [[target, b]] }];
    if (mnemonic === "xchg") {
      return [
        {
          writes: [
            [target, b],
            [source, a],
          ],
        },
      ];
    }
    if (mnemonic === "xadd") {
      const { value, flags } = add(this.bits, a, b);
      return [
        {
          writes: [
            [source, a],
            [target, value],
          ],
          flags,
        },
      ];
    }
    // A `cmpxchg` that fails writes the old value back to memory, but leaves a register alone.
    const accumulator = this.operands.accumulator(name);
    const { flags } = subtract(this.bits, this.valueOf(accumulator), a);
    const test = flags.zero as Term;
    return [
      { test, writes: [[target, b]], flags },
      {
        test: not(test),
        writes: [...(target.kind === "memory" ? [[target, a] as const] : []), [accumulator, a]],
        flags,
      },
    ];
  }

  private local({ test, writes, flags = {} }: X86Case): Action & { kind: "local" } {
    const assignments = [
      ...writes.flatMap(([operand, value]) =>
        operand.kind === "register" ? [this.assignment(operand.register, value)] : [],
      ),
      ...Object.entries(flags).map(([flag, value]) => ({ register: this.temporary(flag), value })),
    ];
    return test ? { ...assume(test), assignments } : assign(...assignments);
  }

  /** A write to 8 or 16 bits keeps the rest of the register; one to 32 clears it. */
  private assignment(register: number, value: Term): Assignment {
    const { bits, test } = this;
    test.sizes.set(register, Math.max(bits, 32, test.sizes.get(register) ?? 0));
    const rest = binary("&", cellTerm(register), constant(-(2 ** bits)));
    return { register, value: bits >= 32 ? value : binary("|", rest, value) };
  }

  private move(variable: number, target: X86Operand, only: X86Case): Instruction[] {
    if (target.kind !== "register") return [store(variable, only.writes[0][1])];
    const merge = this.local(only);
    return this.bits >= 32
      ? [load(variable, target.register)]
      : [load(variable, this.temporary("loaded")), merge];
  }

  /** The stored value is computed first, as it may depend on a register that the instruction sets. */
  private modify(
    variable: number,
    memory: X86Operand,
    each: X86Case,
    isAtomic: boolean,
  ): Instruction[] {
    const [local, stored] = [this.local(each), each.writes.find(([operand]) => operand === memory)];
    const loading = load(variable, this.temporary("loaded"));
    if (!stored) return [loading, local];
    const register = this.temporary("stored");
    const computing = {
      ...local,
      assignments: [...local.assignments, { register, value: stored[1] }],
    };
    const actions = [loading, computing, store(variable, cellTerm(register))];
    return isAtomic ? update("seq_cst", ...actions) : actions;
  }
}
