// The expressions of the C dialect.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn, separated } from "../../../source/phrases.js";
import type { Name, Span, Spanned } from "../../../source/source.js";
import type { Token } from "../../../source/tokens.js";
import { parseInteger, parseOperators } from "../parsing.js";
import { INT, literalType, LONG, typeNamed, type CType } from "./c-types.js";

export type CExpression = Spanned<
  | { kind: "number"; value: bigint; type: CType }
  | { kind: "name"; name: Name }
  | { kind: "unary"; operator: string; operand: CExpression }
  | { kind: "cast"; type: CType; operand: CExpression }
  | { kind: "binary"; operator: string; left: CExpression; right: CExpression }
  | { kind: "conditional"; condition: CExpression; then: CExpression; otherwise: CExpression }
  /** `operator` is that of a compound assignment. `x++` gives the old value. */
  | {
      kind: "assign";
      target: CExpression;
      value: CExpression;
      operator?: string;
      givesOld?: boolean;
    }
  | { kind: "call"; name: Name; args: readonly CExpression[] }
>;

const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"].map(
  (marks) => marks.split(" "),
);
const ASSIGNMENTS = "= += -= *= &= |= ^= <<= >>=".split(" ");

const TYPE =
  /^(void|char|short|int|long|signed|unsigned|bool|_Bool|const|volatile|register|struct|_Atomic|\w+_t|(__)?[us](8|16|32|64)|atomic_(u?(int|long|llong|char|short)|schar|bool|flag))$/;

export const isType = ({ kind, text }: Token): boolean => kind === "name" && TYPE.test(text);

/** Gives its words. */
export function parseType(cursor: Cursor): string[] {
  const words: string[] = [];
  while (isType(cursor.peek()) || cursor.at("*") || words.at(-1) === "struct") {
    if (cursor.peek().kind === "end") cursor.unexpected("a name");
    words.push(cursor.next().text);
  }
  return words;
}

export const knownType = (words: readonly string[], at: Span): CType =>
  typeNamed(words) ??
  reject(
    at,
    `the type '${words.join(" ")}' is not supported; use an integer type such as 'int' or 'uint64_t'`,
  );

export function parseExpression(cursor: Cursor): CExpression {
  const start = cursor.peek();
  const left = parseOperators<CExpression>(
    cursor,
    LEVELS,
    () => parseUnary(cursor),
    (operator, a, right) => ({
      kind: "binary",
      operator,
      left: a,
      right,
      span: cursor.since(a.span),
    }),
  );
  const rest = (): CExpression => cursor.nested(() => parseExpression(cursor));
  if (cursor.accept("?")) {
    const then = rest();
    cursor.expect(":");
    return {
      kind: "conditional",
      condition: left,
      then,
      otherwise: rest(),
      span: cursor.since(start),
    };
  }
  if (!cursor.at(...ASSIGNMENTS)) return left;
  const operator = cursor.next().text.slice(0, -1) || undefined;
  return { kind: "assign", target: left, operator, value: rest(), span: cursor.since(start) };
}

function parseUnary(cursor: Cursor): CExpression {
  const start = cursor.peek();
  const operand = (): CExpression => cursor.nested(() => parseUnary(cursor));
  const stepped = (target: CExpression, { text }: Token, givesOld: boolean): CExpression => {
    const span = cursor.since(start);
    return {
      kind: "assign",
      target,
      operator: text[0],
      value: { kind: "number", value: 1n, type: INT, span },
      givesOld,
      span,
    };
  };
  if (cursor.at("(") && isType(cursor.peek(1))) {
    const words = nestedIn(cursor, "()", () => parseType(cursor));
    const type = knownType(words, cursor.since(start));
    return { kind: "cast", type, operand: operand(), span: cursor.since(start) };
  }
  if (cursor.accept("++", "--")) return stepped(operand(), start, false);
  if (cursor.accept("*", "&", "!", "~", "-", "+")) {
    return { kind: "unary", operator: start.text, operand: operand(), span: cursor.since(start) };
  }
  const primary = parsePrimary(cursor);
  if (cursor.at("[", "->", ".")) reject(cursor.peek(), "arrays and structures are not supported");
  return cursor.at("++", "--") ? stepped(primary, cursor.next(), true) : primary;
}

function parsePrimary(cursor: Cursor): CExpression {
  const start = cursor.peek();
  if (cursor.at("(")) return nestedIn(cursor, "()", () => parseExpression(cursor));
  if (start.kind === "number") {
    const value = /^0[0-7]+$/.test(start.text)
      ? BigInt(`0o${cursor.next().text}`)
      : parseInteger(cursor, LONG.bits);
    const hasSuffix = cursor.peek().start === start.end && /^[ul]+$/i.test(cursor.peek().text);
    const type = literalType(
      value,
      !start.text.startsWith("0"),
      hasSuffix ? cursor.next().text : "",
    );
    return { kind: "number", value, type, span: start };
  }
  const name = cursor.expectKind("name", "an expression");
  if (!cursor.at("(")) return { kind: "name", name, span: name };
  const args = nestedIn(cursor, "()", () =>
    cursor.at(")") ? [] : separated(cursor, ",", () => parseExpression(cursor)),
  );
  return { kind: "call", name, args, span: cursor.since(start) };
}
