// Statements and expressions, and the small phrases that declarations share with them.

import type { Cursor } from "../../source/cursor.js";
import { reject } from "../../source/diagnostic.js";
import type { Name } from "../../source/source.js";
import type { Block, Expression, Pairs, Statement } from "./tree.js";

const PRECEDENCE: ReadonlyMap<string, number> = new Map(
  ["||", "&&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %"].flatMap((operators, level) =>
    operators.split(" ").map((operator) => [operator, level] as const),
  ),
);

const MAX_NUMBER = 2 ** 31 - 1;

export const RESOURCE_CHECKS = [
  "check_allocate",
  "check_next_cycle",
  "check_stop_slots",
  "check_on_cache_probe",
];

export const parseName = (cursor: Cursor): Name => cursor.expectKind("name", "an identifier");

export function parseType(cursor: Cursor): Name {
  const first = cursor.expectKind("name", "a type");
  let { text } = first;
  while (cursor.accept("::")) text += `::${parseName(cursor).text}`;
  return { ...cursor.since(first), text };
}

/** Each pair follows a comma. A bare string is a description, which nothing needs. */
export function parsePairs(cursor: Cursor): Pairs {
  const pairs = new Map<string, Name>();
  while (cursor.accept(",")) {
    if (cursor.acceptKind("string")) continue;
    const key = parseName(cursor);
    cursor.expect("=");
    if (cursor.at("true", "false")) pairs.set(key.text, cursor.next());
    else {
      const value = cursor.acceptKind("string") ?? cursor.acceptKind("number");
      pairs.set(key.text, value ?? cursor.expectKind("name", "a string, a name or a number"));
    }
  }
  return pairs;
}

export function between<T>(cursor: Cursor, open: string, close: string, parse: () => T): T {
  cursor.expect(open);
  const inside = parse();
  cursor.expect(close);
  return inside;
}

export function braced<T>(cursor: Cursor, parseItem: () => T): T[] {
  return cursor.nested(() => {
    cursor.expect("{");
    const items: T[] = [];
    while (!cursor.accept("}")) {
      if (cursor.peek().kind === "end") cursor.unexpected("'}'");
      items.push(parseItem());
    }
    return items;
  });
}

/** The last item may be followed by a comma. */
export function listed<T>(cursor: Cursor, open: string, close: string, parseItem: () => T): T[] {
  return between(cursor, open, close, () => {
    const items: T[] = [];
    while (!cursor.at(close)) {
      items.push(parseItem());
      if (!cursor.accept(",")) break;
    }
    return items;
  });
}

export const parseBlock = (cursor: Cursor): Block => braced(cursor, () => parseStatement(cursor));

const parseArguments = (cursor: Cursor, open = "(", close = ")"): Expression[] =>
  listed(cursor, open, close, () => parseExpression(cursor));

function parseStatement(cursor: Cursor): Statement {
  if (cursor.at("if")) return parseIf(cursor);
  if (cursor.at("peek", "enqueue", "defer_enqueueing")) return parseMessageBlock(cursor);
  const statement = parseSimple(cursor);
  cursor.expect(";");
  return statement;
}

function parseIf(cursor: Cursor): Statement {
  const start = cursor.next();
  const condition = between(cursor, "(", ")", () => parseExpression(cursor));
  const span = cursor.since(start);
  const then = parseBlock(cursor);
  let otherwise: Block = [];
  if (cursor.accept("else")) {
    otherwise = cursor.at("if") ? [cursor.nested(() => parseIf(cursor))] : parseBlock(cursor);
  }
  return { kind: "if", span, condition, then, otherwise };
}

function parseMessageBlock(cursor: Cursor): Statement {
  const start = cursor.next();
  cursor.expect("(");
  const port = parseName(cursor);
  cursor.expect(",");
  const type = parseType(cursor);
  const args: Expression[] = [];
  if (start.text === "peek") parsePairs(cursor);
  else while (cursor.accept(",")) args.push(parseExpression(cursor));
  cursor.expect(")");
  const common = { span: cursor.since(start), port, type, body: parseBlock(cursor) };
  if (start.text === "peek") return { kind: "peek", ...common };
  return { kind: start.text === "enqueue" ? "enqueue" : "defer", args, ...common };
}

function parseSimple(cursor: Cursor): Statement {
  const start = cursor.peek();
  const kind = cursor.mark();
  if (cursor.accept("return")) {
    const value = parseExpression(cursor);
    return { kind: "return", span: cursor.since(start), value };
  }
  if (cursor.accept(...RESOURCE_CHECKS)) {
    const args = parseArguments(cursor);
    return { kind: "resource", span: cursor.since(start), args };
  }
  if (kind === "stall_and_wait" || kind === "wakeup_port") {
    cursor.next();
    cursor.expect("(");
    const port = parseName(cursor);
    const address = between(cursor, ",", ")", () => parseExpression(cursor));
    return { kind, span: cursor.since(start), port, address };
  }
  if (start.kind === "name" && (cursor.peek(1).kind === "name" || cursor.mark(1) === "::")) {
    const [type, name] = [parseType(cursor), parseName(cursor)];
    const value = cursor.accept(":=") ? parseExpression(cursor) : undefined;
    return { kind: "local", span: cursor.since(start), type, name, value };
  }
  const target = parseExpression(cursor);
  if (!cursor.accept(":=")) return { kind: "evaluate", span: target.span, value: target };
  const value = parseExpression(cursor);
  return { kind: "assign", span: cursor.since(start), target, value };
}

export function parseExpression(cursor: Cursor, lowest = 0): Expression {
  return cursor.nested(() => {
    const start = cursor.peek();
    let left = parseUnary(cursor);
    for (;;) {
      const operator = cursor.mark();
      const level = PRECEDENCE.get(operator) ?? -1;
      if (level < lowest) return left;
      cursor.next();
      cursor.deepen();
      const right = parseExpression(cursor, level + 1);
      left = { kind: "binary", span: cursor.since(start), operator, left, right };
    }
  });
}

function parseUnary(cursor: Cursor): Expression {
  const start = cursor.peek();
  if (cursor.accept("!", "-", "++", "--")) {
    const operand = cursor.nested(() => parseUnary(cursor));
    return { kind: "unary", span: cursor.since(start), operator: start.text, operand };
  }
  let target = parsePrimary(cursor);
  while (cursor.at(".", "[")) {
    cursor.deepen();
    const isIndex = cursor.at("[");
    if (!isIndex) cursor.next();
    const name = isIndex ? { ...cursor.peek(), text: "lookup" } : parseName(cursor);
    if (isIndex || cursor.at("(")) {
      const args = isIndex ? parseArguments(cursor, "[", "]") : parseArguments(cursor);
      target = { kind: "method", span: cursor.since(start), target, name, args };
    } else target = { kind: "field", span: cursor.since(start), target, name };
  }
  return target;
}

function parsePrimary(cursor: Cursor): Expression {
  const span = cursor.peek();
  const inner = (): Expression => between(cursor, "(", ")", () => parseExpression(cursor));
  if (cursor.at("(")) return inner();
  if (cursor.acceptKind("string")) return { kind: "string", span, text: span.text };
  if (cursor.acceptKind("number")) {
    const value = Number(span.text);
    if (value > MAX_NUMBER) reject(span, "this number does not fit in an int");
    return { kind: "number", span, value };
  }
  if (cursor.accept("true", "false")) return { kind: "boolean", span, value: span.text === "true" };
  if (cursor.accept("OOD")) return { kind: "null", span };
  if (cursor.accept("new")) {
    const type = parseType(cursor);
    return { kind: "new", span: cursor.since(span), type };
  }
  if (cursor.accept("is_valid", "is_invalid")) {
    const operand = inner();
    const valid: Expression = { kind: "valid", span: cursor.since(span), operand };
    if (span.text === "is_valid") return valid;
    return { kind: "unary", span: valid.span, operator: "!", operand: valid };
  }
  if (cursor.accept("static_cast")) {
    const type = between(cursor, "(", ",", () => parseType(cursor));
    if (cursor.acceptKind("string")) cursor.expect(",");
    const operand = parseExpression(cursor);
    cursor.expect(")");
    return { kind: "cast", span: cursor.since(span), type, operand };
  }
  const name = cursor.expectKind("name", "an expression");
  if (cursor.accept(":")) {
    const member = parseName(cursor);
    return { kind: "member", span: cursor.since(span), type: name, member };
  }
  if (!cursor.at("(")) return { kind: "name", span, name };
  const args = parseArguments(cursor);
  return { kind: "call", span: cursor.since(span), name, args };
}
