// The registers and operands of X86 (Intel's syntax) and X86_64 (AT&T's).

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn } from "../../../source/phrases.js";
import type { Token } from "../../../source/tokens.js";
import { binary, cellTerm, constant, type Term } from "../../terms.js";
import { parseWord } from "./conditions.js";
import type { TestBuilder } from "./test-builder.js";

export type X86Operand =
  | { readonly kind: "register"; readonly register: number; readonly bits?: number }
  | { readonly kind: "memory"; readonly address: Term }
  | { readonly kind: "constant"; readonly value: Term };

const CLASSIC = ["ax", "bx", "cx", "dx", "si", "di", "bp", "sp"];
const NUMBERED = Array.from({ length: 8 }, (_, at) => `r${at + 8}`);

/** In the order in which herd7 prints them. */
export const X86_REGISTERS = [
  ...CLASSIC.map((name) => `E${name.toUpperCase()}`),
  ...CLASSIC.map((name) => `r${name}`),
  ...NUMBERED,
];

type Parts = ReadonlyMap<string, { name: string; bits?: number }>;

const parts = (
  name: string,
  spellings: readonly string[],
): [string, { name: string; bits: number }][] =>
  spellings.map((spelling, at) => [spelling, { name, bits: 64 >> at }]);

const LONG_REGISTERS: Parts = new Map([
  ...CLASSIC.flatMap((name) =>
    parts(`r${name}`, [`r${name}`, `e${name}`, name, `${name.replace("x", "")}l`]),
  ),
  ...NUMBERED.flatMap((name) => parts(name, [name, `${name}d`, `${name}w`, `${name}b`])),
]);
const REGISTERS: Parts = new Map(
  CLASSIC.map((name) => [`e${name}`, { name: `E${name.toUpperCase()}`, bits: 32 }]),
);

/** A name with a `%` that is not a machine register is a symbolic one. */
export function x86Register(token: Token, isLong: boolean): { name: string; bits?: number } {
  const known = (isLong ? LONG_REGISTERS : REGISTERS).get(
    token.text.replace("%", "").toLowerCase(),
  );
  const isSymbolic =
    token.text.startsWith("%") && !/^%([a-d]h|[xyz]?mm\d+|[c-gs]s|[re][a-z]{2})$/i.test(token.text);
  return (
    known ??
    (isSymbolic
      ? { name: token.text }
      : reject(token, `the register '${token.text}' is not supported`))
  );
}

export class OperandParser {
  constructor(
    private readonly cursor: Cursor,
    private readonly test: TestBuilder,
    private readonly thread: number,
    private readonly isLong: boolean,
  ) {}

  operand(): X86Operand {
    const { cursor, isLong } = this;
    const brackets = isLong ? "()" : "[]";
    if (cursor.accept("$")) return { kind: "constant", value: this.constant() };
    if (this.isAtRegister()) return this.register();
    if (cursor.at(brackets[0])) {
      return { kind: "memory", address: nestedIn(cursor, brackets, () => this.address()) };
    }
    const [start, value] = [cursor.peek(), this.constant()];
    if (!isLong || !cursor.at("(")) {
      if (start.kind === "name") {
        reject(
          start,
          `write ${brackets[0]}${start.text}${brackets[1]} for this location, or $${start.text} for its address`,
        );
      }
      return { kind: "constant", value };
    }
    const isRelative = cursor.peek(2).text.toLowerCase() === "rip";
    const base = nestedIn(cursor, "()", () =>
      isRelative ? void (cursor.next(), cursor.next()) : this.address(),
    );
    return { kind: "memory", address: base ? binary("+", base, value) : value };
  }

  accumulator(at: Token): X86Operand & { kind: "register" } {
    return {
      kind: "register",
      register: this.test.register(this.thread, this.isLong ? "rax" : "EAX", at),
    };
  }

  private isAtRegister(): boolean {
    return (
      this.cursor.at("%") || (!this.isLong && REGISTERS.has(this.cursor.peek().text.toLowerCase()))
    );
  }

  private register(): X86Operand & { kind: "register" } {
    const prefix = this.cursor.accept("%") ? "%" : "";
    const token = this.cursor.expectKind("name", "a register");
    const { name, bits } = x86Register({ ...token, text: prefix + token.text }, this.isLong);
    return { kind: "register", register: this.test.register(this.thread, name, token), bits };
  }

  private constant(): Term {
    const { cursor } = this;
    if (cursor.peek().kind === "name") return constant(this.test.address(cursor.next()));
    return cursor.at("-") || cursor.peek().kind === "number"
      ? constant(parseWord(cursor))
      : cursor.unexpected("an operand");
  }

  private address(): Term {
    const { cursor } = this;
    const base = this.isAtRegister()
      ? cellTerm(this.register().register)
      : constant(this.test.address(cursor.expectKind("name", "a location")));
    return cursor.accept("+", ",")
      ? binary(
          "+",
          base,
          this.isAtRegister() ? cellTerm(this.register().register) : this.constant(),
        )
      : base;
  }
}
