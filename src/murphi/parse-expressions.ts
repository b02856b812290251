// Expressions, and the types and binders that they hold and are held by.

import type { Cursor } from "../source/cursor.js";
import { reject } from "../source/diagnostic.js";
import { enclosed, listed, separated } from "../source/phrases.js";
import type { Token } from "../source/tokens.js";
import { expectEnd, wordAhead } from "./lexicon.js";
import type {
  BinaryOperator,
  BinderSyntax,
  ChainOperator,
  ExpressionSyntax,
  Name,
  TypedNames,
  TypeSyntax,
} from "./syntax.js";

/** From loosest to tightest. */
const LEVELS = "?,->,||,&&,|,^,&,!,= != < <= > >=,<< >>,+ -,* / %,sign".split(",");
const PRECEDENCE = new Map(
  LEVELS.flatMap((marks, level) => marks.split(" ").map((mark) => [mark, level] as const)),
);
const levelOf = (mark: string): number => PRECEDENCE.get(mark) ?? -1;
const UNCHAINED = [levelOf("->"), levelOf("=")];

export const isInfix = (mark: string): boolean => mark !== "!" && PRECEDENCE.has(mark);

const isChain = (mark: string): mark is ChainOperator => ["&", "|", "&&", "||"].includes(mark);

export function parseExpression(cursor: Cursor, loosest = 0): ExpressionSyntax {
  return cursor.nested(() => {
    const start = cursor.peek();
    let left = parseOperand(cursor);
    while (isInfix(cursor.mark()) && levelOf(cursor.mark()) >= loosest) {
      cursor.deepen();
      left = parseInfix(cursor, start, left);
    }
    return left;
  });
}

function parseInfix(cursor: Cursor, start: Token, left: ExpressionSyntax): ExpressionSyntax {
  const operator = cursor.next().text;
  const level = levelOf(operator);
  if (operator === "?") {
    const then = parseExpression(cursor);
    cursor.expect(":");
    const otherwise = parseExpression(cursor);
    return { kind: "conditional", span: cursor.since(start), condition: left, then, otherwise };
  }
  const right = parseExpression(cursor, level + 1);
  if (isChain(operator)) {
    const operands = [left, right];
    while (cursor.accept(operator)) operands.push(parseExpression(cursor, level + 1));
    return { kind: "chain", span: cursor.since(start), operator, operands };
  }
  if (UNCHAINED.includes(level) && levelOf(cursor.mark()) === level) {
    reject(cursor.peek(), `'${operator}' and '${cursor.mark()}' do not chain; add brackets`);
  }
  const span = cursor.since(start);
  return { kind: "binary", span, operator: operator as BinaryOperator, left, right };
}

function parseOperand(cursor: Cursor): ExpressionSyntax {
  const start = cursor.peek();
  const mark = cursor.mark();
  if (start.kind === "name") return parseNamed(cursor);
  if (cursor.acceptKind("number")) return { kind: "number", span: start, digits: start.text };
  if (mark === "!" || mark === "~" || mark === "-" || mark === "+") {
    cursor.next();
    const operand = parseExpression(cursor, levelOf(mark === "!" ? "!" : "sign"));
    return { kind: "unary", span: cursor.since(start), operator: mark, operand };
  }
  if (mark === "forall" || mark === "exists") {
    cursor.next();
    const binders = parseQuantifiers(cursor);
    const condition = parseExpression(cursor);
    expectEnd(cursor, start);
    return { kind: mark, span: cursor.since(start), binders, condition };
  }
  if (cursor.accept("isundefined")) {
    const operand = enclosed(cursor, "()", parseExpression);
    return { kind: "isundefined", span: cursor.since(start), operand };
  }
  if (mark !== "(") cursor.unexpected("an expression");
  return { ...enclosed(cursor, "()", parseExpression), span: cursor.since(start) };
}

/** Two things between round brackets. */
export function parsePair<A, B>(
  cursor: Cursor,
  parseFirst: (cursor: Cursor) => A,
  parseSecond: (cursor: Cursor) => B,
): [A, B] {
  return enclosed(cursor, "()", () => {
    const first = parseFirst(cursor);
    cursor.expect(",");
    return [first, parseSecond(cursor)];
  });
}

/** A place or a call. */
export function parseNamed(cursor: Cursor): ExpressionSyntax {
  const word = wordAhead(cursor);
  const name = cursor.expectKind("name");
  if (!cursor.at("(")) return parseSelectors(cursor, name);
  if (word === "ismember") {
    const [operand, type] = parsePair(cursor, parseExpression, parseType);
    return { kind: "ismember", span: cursor.since(name), operand, type };
  }
  if (word === "multisetcount") {
    const [binder, condition] = parsePair(cursor, parseChooser, parseExpression);
    return { kind: "count", span: cursor.since(name), binders: [binder], condition };
  }
  const args = listed(cursor, "()", parseExpression);
  return { kind: "call", span: cursor.since(name), name, args };
}

function parseSelectors(cursor: Cursor, name: Name): ExpressionSyntax {
  return cursor.nested(() => {
    let place: ExpressionSyntax = { kind: "name", span: name, name };
    while (cursor.at(".", "[")) {
      cursor.deepen();
      if (cursor.accept(".")) {
        const field = cursor.expectKind("name", "the name of a field");
        place = { kind: "field", span: cursor.since(name), record: place, name: field };
      } else {
        const index = enclosed(cursor, "[]", parseExpression);
        place = { kind: "index", span: cursor.since(name), whole: place, index };
      }
    }
    return place;
  });
}

export function expectDo(cursor: Cursor): void {
  if (!cursor.accept(":")) cursor.expect("do");
}

export function skipSemicolons(cursor: Cursor): boolean {
  const before = cursor.position;
  while (cursor.accept(";"));
  return cursor.position > before;
}

/** Takes the closing `do` too. */
export function parseQuantifiers(cursor: Cursor): BinderSyntax[] {
  const binders: BinderSyntax[] = [];
  do {
    cursor.deepen();
    binders.push(parseQuantifier(cursor));
  } while (skipSemicolons(cursor) && !cursor.at("do"));
  expectDo(cursor);
  return binders;
}

function parseQuantifier(cursor: Cursor): BinderSyntax {
  const name = cursor.expectKind("name");
  if (!cursor.accept(":=")) {
    cursor.expect(":");
    return { kind: "each", name, type: parseType(cursor) };
  }
  const from = parseExpression(cursor);
  cursor.expect("to");
  const to = parseExpression(cursor);
  const step = cursor.accept("by") ? parseExpression(cursor) : undefined;
  return { kind: "steps", name, from, to, step };
}

export function parseChooser(cursor: Cursor): BinderSyntax {
  const name = cursor.expectKind("name");
  cursor.expect(":");
  return { kind: "choose", name, multiset: parseNamed(cursor) };
}

/** Takes the closing colon too. */
export function parseNames(cursor: Cursor): Name[] {
  const names = [cursor.expectKind("name")];
  while (cursor.accept(",") && !cursor.at(":")) names.push(cursor.expectKind("name"));
  cursor.expect(":");
  return names;
}

export const parseTypedNames = (cursor: Cursor): TypedNames => ({
  names: parseNames(cursor),
  type: parseType(cursor),
});

export function parseType(cursor: Cursor): TypeSyntax {
  const start = cursor.peek();
  return cursor.nested(() => ({ ...parseTypeForm(cursor, start), span: cursor.since(start) }));
}

type Unspanned<T> = T extends unknown ? Omit<T, "span"> : never;

function parseTypeForm(cursor: Cursor, start: Token): Unspanned<TypeSyntax> {
  if (cursor.accept("enum")) return { kind: "enum", members: enclosed(cursor, "{}", parseMembers) };
  if (cursor.accept("scalarset")) {
    return { kind: "scalarset", size: enclosed(cursor, "()", parseExpression) };
  }
  if (cursor.accept("record")) {
    const fields: TypedNames[] = [];
    for (; cursor.peek().kind === "name"; skipSemicolons(cursor)) {
      fields.push(parseTypedNames(cursor));
    }
    expectEnd(cursor, start);
    return { kind: "record", fields };
  }
  if (cursor.accept("array")) {
    const index = enclosed(cursor, "[]", parseType);
    return { kind: "array", index, element: parseElementType(cursor) };
  }
  const opening = wordAhead(cursor) + cursor.mark(1);
  if (opening === "real(") reject(start, "real numbers are not supported");
  if (opening === "multiset[") {
    cursor.next();
    const capacity = enclosed(cursor, "[]", parseExpression);
    return { kind: "multiset", capacity, element: parseElementType(cursor) };
  }
  if (opening === "union{") {
    cursor.next();
    return {
      kind: "union",
      parts: enclosed(cursor, "{}", () => separated(cursor, ",", parseType)),
    };
  }
  return parseRangeOrName(cursor, start);
}

function parseRangeOrName(cursor: Cursor, start: Token): Unspanned<TypeSyntax> {
  if (start.kind !== "name" && start.kind !== "number" && !cursor.at("(", "-", "+", "~")) {
    cursor.unexpected("a type");
  }
  const low = parseExpression(cursor);
  if (low.kind === "name" && !cursor.at("..")) return { kind: "named", name: low.name };
  cursor.expect("..");
  return { kind: "range", low, high: parseExpression(cursor) };
}

function parseElementType(cursor: Cursor): TypeSyntax {
  cursor.expect("of");
  return parseType(cursor);
}

function parseMembers(cursor: Cursor): Name[] {
  const members: Name[] = [];
  for (; !cursor.at("}"); cursor.accept(",")) members.push(cursor.expectKind("name"));
  return members;
}
