// Expressions, and the types and binders that they hold and are held by.

import { MAX_INTEGER } from "../../core/limits.js";
import type { Cursor } from "../../source/cursor.js";
import { reject } from "../../source/diagnostic.js";
import { acceptWord, enclosed, listed, separated, word } from "../../source/phrases.js";
import type { Span } from "../../source/source.js";
import type {
  BinaryOperator,
  BinderSyntax,
  ExpressionSyntax,
  Quantifier,
  TypedName,
  TypeSyntax,
} from "./tree.js";
import { expectWord, parseName } from "./words.js";

/** From loosest to tightest. */
const LEVELS = [
  "?",
  "=>",
  "||",
  "&&",
  "== != < <= > >= in is",
  "|",
  "^",
  "&",
  "<< >>",
  "+ -",
  "* / %",
];
const PRECEDENCE = new Map(
  LEVELS.flatMap((marks, level) => marks.split(" ").map((mark) => [mark, level])),
);
const levelOf = (mark: string): number => PRECEDENCE.get(mark) ?? -1;
const COMPARISON = levelOf("==");

const operatorAhead = (cursor: Cursor): string => cursor.mark() || word(cursor);

export function parseExpression(cursor: Cursor, loosest = 0): ExpressionSyntax {
  return cursor.nested(() => {
    const start = cursor.peek();
    let left = parseOperand(cursor);
    while (levelOf(operatorAhead(cursor)) >= loosest) {
      cursor.deepen();
      left = parseInfix(cursor, start, left);
    }
    return left;
  });
}

/** An expression that a following `in`, `?` or `=>` is no part of. */
export const parseTerm = (cursor: Cursor): ExpressionSyntax =>
  parseExpression(cursor, COMPARISON + 1);

/** A variable's initial value, which a list of states may follow after `in`. */
export function parseInitial(cursor: Cursor): ExpressionSyntax {
  const before = cursor.position;
  const term = parseTerm(cursor);
  if (word(cursor) === "in" || levelOf(operatorAhead(cursor)) < 0) return term;
  cursor.position = before;
  const condition = parseExpression(cursor, levelOf("=>"));
  if (!cursor.accept("?")) return condition;
  const then = parseExpression(cursor);
  cursor.expect(":");
  const otherwise = cursor.nested(() => parseInitial(cursor));
  return { kind: "conditional", span: cursor.since(condition.span), condition, then, otherwise };
}

function parseInfix(cursor: Cursor, start: Span, left: ExpressionSyntax): ExpressionSyntax {
  const operator = cursor.next().text;
  const level = levelOf(operator);
  if (operator === "?") {
    const then = parseExpression(cursor);
    cursor.expect(":");
    const otherwise = parseExpression(cursor);
    return { kind: "conditional", span: cursor.since(start), condition: left, then, otherwise };
  }
  if (operator === "is") {
    const name = parseName(cursor);
    return { kind: "is", span: cursor.since(start), operand: left, name };
  }
  const right = parseExpression(cursor, operator === "=>" ? level : level + 1);
  if (operator === "&&" || operator === "||") {
    const operands = [left, right];
    while (cursor.accept(operator)) operands.push(parseExpression(cursor, level + 1));
    return {
      kind: "chain",
      span: cursor.since(start),
      operator: operator === "&&" ? "and" : "or",
      operands,
    };
  }
  if (level === COMPARISON && levelOf(operatorAhead(cursor)) === level) {
    reject(cursor.peek(), "comparisons do not chain; add brackets");
  }
  return {
    kind: "binary",
    span: cursor.since(start),
    operator: operator as BinaryOperator,
    left,
    right,
  };
}

function parseOperand(cursor: Cursor): ExpressionSyntax {
  const start = cursor.peek();
  const operator = cursor.mark();
  if (operator === "!" || operator === "-") {
    cursor.next();
    const operand = parseExpression(cursor, LEVELS.length);
    return { kind: "unary", span: cursor.since(start), operator, operand };
  }
  let whole = parseAtom(cursor);
  while (cursor.at(".", "[")) {
    cursor.deepen();
    if (cursor.accept(".")) {
      const name = cursor.expectKind("name", "the name of a field");
      const args = cursor.at("(") ? parseArguments(cursor) : undefined;
      const parts = { span: cursor.since(start), whole, name };
      whole = args ? { kind: "method", ...parts, args } : { kind: "field", ...parts };
    } else {
      const index = enclosed(cursor, "[]", parseExpression);
      whole = { kind: "index", span: cursor.since(start), whole, index };
    }
  }
  return whole;
}

const QUANTIFIERS = ["all", "any", "count", "sum"];

function parseAtom(cursor: Cursor): ExpressionSyntax {
  const start = cursor.peek();
  if (cursor.acceptKind("number")) {
    const value = Number(start.text);
    if (!Number.isInteger(value) || value > MAX_INTEGER) {
      reject(start, "expected a whole number below 2^53");
    }
    return { kind: "number", span: start, value };
  }
  if (cursor.at("(")) {
    return { ...enclosed(cursor, "()", parseExpression), span: cursor.since(start) };
  }
  if (cursor.at("{", "[")) return parseCollection(cursor);
  const name = cursor.expectKind("name", "an expression");
  const isBinderNext = word(cursor) !== "" && (cursor.mark(1) === ":" || word(cursor, 1) === "in");
  if (QUANTIFIERS.includes(name.text) && isBinderNext) {
    return parseQuantified(cursor, name.text as Quantifier, name);
  }
  if (!cursor.at("(")) return { kind: "name", span: name, name };
  const args = parseArguments(cursor);
  return { kind: "call", span: cursor.since(name), name, args };
}

export const parseArguments = (cursor: Cursor): ExpressionSyntax[] =>
  listed(cursor, "()", () => parseExpression(cursor));

function parseQuantified(cursor: Cursor, quantifier: Quantifier, start: Span): ExpressionSyntax {
  const binders = parseBinders(cursor);
  const body = enclosed(cursor, "{}", parseExpression);
  const span = cursor.since(start);
  // Counting over two binders adds up the counts over the inner one.
  const outer = quantifier === "count" ? "sum" : quantifier;
  return binders.reduceRight(
    (inner, binder): ExpressionSyntax => ({
      kind: "quantified",
      span,
      quantifier: inner === body ? quantifier : outer,
      binder,
      body: inner,
    }),
    body,
  );
}

function parseCollection(cursor: Cursor): ExpressionSyntax {
  const start = cursor.peek();
  const isSet = cursor.at("{");
  if (word(cursor, 1) === "" || cursor.mark(2) !== ":") {
    const elements = listed(cursor, isSet ? "{}" : "[]", () => parseExpression(cursor));
    return { kind: isSet ? "set" : "array", span: cursor.since(start), elements };
  }
  cursor.next();
  const binder = parseBinder(cursor);
  if (isSet) expectWord(cursor, "if");
  else cursor.expect("=>");
  const body = parseExpression(cursor);
  cursor.expect(isSet ? "}" : "]");
  return { kind: isSet ? "filter" : "tabulate", span: cursor.since(start), binder, body };
}

export const parseBinders = (cursor: Cursor): BinderSyntax[] => separated(cursor, ",", parseBinder);

function parseBinder(cursor: Cursor): BinderSyntax {
  cursor.deepen();
  const name = parseName(cursor);
  if (acceptWord(cursor, "in")) return { kind: "set", name, set: parseTerm(cursor) };
  cursor.expect(":");
  return { kind: "type", name, type: parseType(cursor) };
}

export function parseTypedName(cursor: Cursor): TypedName {
  const name = parseName(cursor);
  cursor.expect(":");
  return { name, type: parseType(cursor) };
}

export function parseType(cursor: Cursor): TypeSyntax {
  const start = cursor.peek();
  const inner = cursor.nested(() => parsePlainType(cursor, start));
  return cursor.accept("?") ? { kind: "optional", span: cursor.since(start), inner } : inner;
}

function parsePlainType(cursor: Cursor, start: Span): TypeSyntax {
  if (word(cursor, 1) === "of" && acceptWord(cursor, "set")) {
    cursor.next();
    const element = parseType(cursor);
    return { kind: "set", span: cursor.since(start), element };
  }
  if (cursor.mark(1) === "[" && acceptWord(cursor, "array")) {
    cursor.next();
    const index = parseType(cursor);
    cursor.expect("]");
    expectWord(cursor, "of");
    const element = parseType(cursor);
    return { kind: "array", span: cursor.since(start), index, element };
  }
  const low = parseTerm(cursor);
  if (low.kind === "name" && !cursor.at("..")) {
    return { kind: "named", span: low.span, name: low.name };
  }
  cursor.expect("..");
  const high = parseTerm(cursor);
  return { kind: "range", span: cursor.since(start), low, high };
}
