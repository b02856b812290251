// The instructions of LISA.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn, separated } from "../../../source/phrases.js";
import { didYouMean } from "../../../source/suggest.js";
import type { Token } from "../../../source/tokens.js";
import { assign, NOP, type Barrier, type Instruction } from "../../program.js";
import { binary, cast, cellTerm, constant, type Operator, type Term } from "../../terms.js";
import { step, type Statements } from "../../tree.js";
import { parseWord, WORD_BITS } from "./conditions.js";
import { barrier, load, ordered, store, update, type Order } from "./orders.js";
import type { RcuOperation } from "./rcu.js";
import { isAtCellEnd, jump, type InstructionSite } from "./table.js";
import type { TestBuilder } from "./test-builder.js";

const OPERATORS: ReadonlyMap<string, Operator> = new Map([
  ["add", "+"],
  ["sub", "-"],
  ["xor", "^"],
  ["and", "&"],
  ["or", "|"],
  ["eq", "=="],
  ["neq", "!="],
  ["ne", "!="],
]);

const FENCE_TAGS: ReadonlyMap<string, Barrier> = new Map([
  ["mb", "fence"],
  ["ss", "ssfence"],
  ["wmb", "ssfence"],
  ["ll", "llfence"],
  ["rmb", "llfence"],
]);

const RCU_TAGS: ReadonlyMap<string, RcuOperation> = new Map([
  ["rcu_read_lock", "lock"],
  ["rcu_read_unlock", "unlock"],
  ["sync", "synchronize"],
]);

/** The tags that have a meaning beyond SC. */
const TAGS: ReadonlyMap<string, readonly string[]> = new Map([
  ["r", ["once", "acquire", "deref", "lderef"]],
  ["w", ["once", "release", "sync", "assign"]],
  ["rmw", ["once", "acquire", "release", "mb"]],
  ["f", [...FENCE_TAGS.keys(), ...RCU_TAGS.keys()]],
  ["b", []],
  ["mov", []],
  ["nop", []],
]);

const KERNEL_TAGS = ["once", "rmb", "wmb"];

const WORD = { bits: WORD_BITS, isSigned: true };

export function lisaRegister(token: Token): string {
  return /^(r\d+|%\w+)$/i.test(token.text)
    ? token.text.replace(/^R/, "r")
    : reject(token, `'${token.text}' is not a register of LISA`);
}

export class LisaInstruction {
  constructor(
    private readonly cursor: Cursor,
    private readonly test: TestBuilder,
    private readonly site: InstructionSite,
  ) {}

  parse(): Statements {
    const { cursor, site } = this;
    const name = cursor.expectKind("name", "an instruction");
    const mnemonic = name.text.toLowerCase();
    const known =
      TAGS.get(mnemonic) ??
      reject(
        name,
        `the instruction '${name.text}' is not supported${didYouMean(mnemonic, TAGS.keys())}`,
      );
    const tags = this.tags(mnemonic, known);
    const order = orderOf(tags);
    const chain = (instructions: Instruction[]): Statements => [
      step(site.wording(), ...instructions),
    ];
    switch (mnemonic) {
      case "r": {
        const register = this.register();
        return this.access(this.address(), (variable) => ordered(order, load(variable, register)));
      }
      case "w": {
        const [address, value, mode] = [
          this.address(),
          this.operand(),
          tags.includes("sync") ? "sync" : "plain",
        ] as const;
        return this.access(address, (variable) =>
          ordered(order, { kind: "write", mode, variable, value }),
        );
      }
      case "rmw": {
        const [register, value] = [this.register(), this.operation()];
        return this.access(this.address(), (variable) =>
          update(order, load(variable, register), store(variable, value)),
        );
      }
      case "f":
        return this.fences(tags.length > 0 ? tags : ["mb"]);
      case "mov":
        return chain([assign({ register: this.register(), value: this.operation() })]);
      case "b": {
        const isConditional = !["|", "||", ";"].includes(cursor.mark(1));
        const test = isConditional ? cellTerm(this.register()) : undefined;
        return jump(site, cursor.expectKind("name", "a label"), test);
      }
      default:
        return chain([NOP]);
    }
  }

  private fences(tags: readonly string[]): Statements {
    const { thread, wording } = this.site;
    const barriers = tags
      .filter((tag) => !RCU_TAGS.has(tag))
      .map((tag) => barrier(FENCE_TAGS.get(tag) ?? "fence"));
    const operations = tags.flatMap((tag) => RCU_TAGS.get(tag) ?? []);
    return [
      ...(barriers.length > 0 ? [step(wording(), ...barriers)] : []),
      ...operations.map((operation) => this.test.rcu.add(operation, thread, wording())),
    ];
  }

  private tags(mnemonic: string, known: readonly string[]): string[] {
    const { cursor } = this;
    if (!cursor.at("[")) return [];
    const tag = (): string => {
      const start = cursor.peek();
      const text = separated(cursor, "-", () => cursor.expectKind("name", "a tag").text).join("-");
      if (!known.includes(text)) {
        this.test.scOnly.push({ span: cursor.since(start), text: `${mnemonic}[${text}]` });
      }
      if (KERNEL_TAGS.includes(text)) this.test.kernelTag ??= cursor.since(start);
      return text;
    };
    return nestedIn(cursor, "[]", () => (cursor.at("]") ? [] : separated(cursor, ",", tag)));
  }

  private isAtRegister(): boolean {
    return this.cursor.at("%") || /^r\d+$/i.test(this.cursor.peek().text);
  }

  private register(): number {
    const prefix = this.cursor.accept("%") ? "%" : "";
    const token = this.cursor.expectKind("name", "a register");
    return this.test.register(
      this.site.thread,
      lisaRegister({ ...token, text: prefix + token.text }),
      token,
    );
  }

  private operand(): Term {
    const { cursor } = this;
    if (isAtCellEnd(cursor)) cursor.unexpected("an operand");
    if (this.isAtRegister()) return cellTerm(this.register());
    return constant(
      cursor.peek().kind === "name" ? this.test.address(cursor.next()) : parseWord(cursor),
    );
  }

  private operation(): Term {
    const { cursor } = this;
    if (!cursor.at("(")) return this.operand();
    return nestedIn(cursor, "()", () => {
      const name = cursor.expectKind("name", "an operator");
      const operator =
        OPERATORS.get(name.text) ?? reject(name, `the operator '${name.text}' is not supported`);
      return cast(WORD, binary(operator, this.operand(), this.operand()));
    });
  }

  private address(): Term {
    const { cursor } = this;
    if (cursor.at("[")) return nestedIn(cursor, "[]", () => this.address());
    if (cursor.peek().kind !== "name" && !cursor.at("%")) cursor.unexpected("a location");
    const base = this.operand();
    return cursor.accept("+") ? binary("+", base, this.operand()) : base;
  }

  private access(address: Term, chain: (variable: number) => Instruction[]): Statements {
    const { thread, wording } = this.site;
    const make = (variable: number): Instruction[][] => [chain(variable)];
    return [this.test.accesses.add({ thread, address, wording: wording(), make })];
  }
}

function orderOf(tags: readonly string[]): Order {
  if (tags.includes("deref") || tags.includes("lderef")) return "acquire";
  if (tags.includes("assign")) return "release";
  if (tags.includes("mb")) return "seq_cst";
  if (tags.includes("acquire")) return tags.includes("release") ? "acq_rel" : "acquire";
  return tags.includes("release") ? "release" : "relaxed";
}
