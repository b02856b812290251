// What the parsers of the formats share.

import type { Cursor } from "../../source/cursor.js";
import { reject } from "../../source/diagnostic.js";
import { nestedIn } from "../../source/phrases.js";
import type { Span } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type { Token } from "../../source/tokens.js";
import type { ValueRange, Instruction } from "../program.js";
import { binary, logical, type Operator, type Term } from "../terms.js";

/** Operators that group to the left, with the loosest level first. */
export function parseOperators<T>(
  cursor: Cursor,
  levels: readonly (readonly string[])[],
  operand: () => T,
  combine: (operator: string, left: T, right: T) => T,
): T {
  const levelAhead = (): number => levels.findIndex((marks) => cursor.at(...marks));
  const from = (least: number): T =>
    cursor.nested(() => {
      let left = operand();
      for (let level; (level = levelAhead()) >= least;) {
        cursor.deepen();
        left = combine(cursor.next().text, left, from(level + 1));
      }
      return left;
    });
  return from(0);
}

export const COMPARISONS = ["=", "==", "!=", "<", "<=", ">", ">="];

export function combineTerms(operator: string, left: Term, right: Term): Term {
  if (operator === "&&" || operator === "||") {
    return logical(operator === "&&" ? "all" : "any", [left, right]);
  }
  return binary(operator === "=" ? "==" : (operator as Operator), left, right);
}

export function parseInteger(cursor: Cursor, bits: number): bigint {
  const sign = cursor.accept("-") ? -1n : 1n;
  const token = cursor.expectKind("number");
  if (token.text.includes(".")) reject(token, "expected a whole number");
  if (BigInt(token.text) >> BigInt(bits) > 0n) {
    reject(token, `this number has more than ${bits} bits`);
  }
  return sign * BigInt(token.text);
}

export const isRegister = ({ kind, text }: Token): boolean =>
  kind === "symbol" && text.startsWith("$");

/** What a name stands for. `complaint` goes before a name that is unknown. */
export function lookUp(
  names: ReadonlyMap<string, number>,
  token: Token,
  complaint: string,
): number {
  return (
    names.get(token.text) ??
    reject(token, `${complaint} '${token.text}'${didYouMean(token.text, names.keys())}`)
  );
}

/** The `, EXPECTED, VALUE` of a `cas`. Gives the instruction for any variable. */
export function parseCasOperands(
  cursor: Cursor,
  mode: "sync" | "locked",
  term: () => Term,
): (variable: number) => Instruction {
  const [expected, value] = [0, 1].map(() => {
    cursor.expect(",");
    return term();
  });
  return (variable) => ({
    kind: "atomic",
    mode,
    actions: [
      { kind: "read", mode: "sync", variable, expected },
      { kind: "write", mode: "sync", variable, value },
    ],
  });
}

/** Of the numbers in a format with domains. */
export const DOMAIN_BITS = 31;

/** `[LOW:HIGH]` */
export function parseDomain(cursor: Cursor): ValueRange {
  const start = cursor.peek();
  const [low, high] = nestedIn(cursor, "[]", () => {
    const first = parseInteger(cursor, DOMAIN_BITS);
    cursor.expect(":");
    return [first, parseInteger(cursor, DOMAIN_BITS)].map(Number);
  });
  if (low > high) reject(start, `the domain [${low}:${high}] is empty`);
  return { low, high };
}

/** The text of a span on one line, without its comments. */
export const textOf = ({ source, start, end }: Span): string =>
  source.text
    .slice(start, end)
    .replace(/\/\*[^]*?\*\/|\/\/.*/g, " ")
    .replace(/\s+/g, " ")
    .trim();
