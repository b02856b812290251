import type { Cursor } from "../../source/cursor.js";
import { reject } from "../../source/diagnostic.js";
import { acceptWord, separated, word } from "../../source/phrases.js";
import { didYouMean } from "../../source/suggest.js";
import { parseArguments, parseBinders, parseExpression, parseType } from "./parse-expressions.js";
import type { FileCursor } from "./recovery.js";
import type { BlockSyntax, CoverSyntax, Name, StatementSyntax } from "./tree.js";
import { bracedItems, expectWord, parseConfigList, parseName, parseQuoted } from "./words.js";

export const KEYWORDS = [
  "send",
  "finish",
  "if",
  "for",
  "let",
  "var",
  "assert",
  "cover",
  "return",
] as const;

export const parseBlock = (cursor: FileCursor): BlockSyntax => bracedItems(cursor, parseStatement);

function parseStatement(cursor: FileCursor): StatementSyntax {
  // Only before a name, as a model may have an action or a variable called `perform`.
  if (word(cursor) === "perform" && word(cursor, 1)) return parsePerform(cursor);
  const isUsedAsName = ["=", "+=", "-=", "(", ".", "["].includes(cursor.mark(1));
  const first = cursor.peek();
  if (!isUsedAsName && acceptWord(cursor, "retire")) {
    return { kind: "finish", span: cursor.since(first), retires: true };
  }
  const keyword = KEYWORDS.find((each) => each === word(cursor));
  if (!keyword || ["=", "+=", "-="].includes(cursor.mark(1))) {
    return parseAssignmentOrAction(cursor);
  }
  const start = cursor.next();
  switch (keyword) {
    case "send": {
      const message = cursor.expectKind("name", "a message");
      const args = cursor.at("(") ? parseArguments(cursor) : [];
      expectWord(cursor, "to");
      const targets = separated(cursor, ",", () => parseExpression(cursor));
      return { kind: "send", span: cursor.since(start), message, args, targets };
    }
    case "finish": {
      const source = acceptWord(cursor, "with") ? parseExpression(cursor) : undefined;
      return { kind: "finish", span: cursor.since(start), source };
    }
    case "if":
      return parseIf(cursor, start);
    case "for": {
      const binders = parseBinders(cursor);
      const span = cursor.since(start);
      return binders.reduceRight(
        (body, binder): BlockSyntax => [{ kind: "for", span, binder, body }],
        parseBlock(cursor),
      )[0];
    }
    case "let":
    case "var": {
      const name = parseName(cursor);
      const type = cursor.accept(":") ? parseType(cursor) : undefined;
      if (keyword === "var" && !type) cursor.expect(":");
      if (keyword === "let" && !cursor.at("=")) cursor.expect("=");
      const value = cursor.accept("=") ? parseExpression(cursor) : undefined;
      return {
        kind: "local",
        isMutable: keyword === "var",
        span: cursor.since(start),
        name,
        type,
        value,
      };
    }
    case "assert": {
      const name = parseQuoted(cursor);
      cursor.expect(":");
      const condition = parseExpression(cursor);
      return { kind: "assert", span: cursor.since(start), name, condition };
    }
    case "cover":
      return parseCover(cursor, start);
    case "return": {
      const value = parseExpression(cursor);
      return { kind: "return", span: cursor.since(start), value };
    }
  }
}

function parsePerform(cursor: Cursor): StatementSyntax {
  const start = cursor.next();
  const core = parseExpression(cursor);
  expectWord(cursor, "on");
  const target = parseExpression(cursor);
  return { kind: "perform", span: cursor.since(start), core, target };
}

export function parseCover(cursor: Cursor, start: Name): CoverSyntax {
  const name = parseQuoted(cursor);
  const configs = parseConfigList(cursor);
  const span = cursor.since(start);
  return {
    kind: "cover",
    span,
    name,
    configs,
    condition: cursor.accept(":") ? parseExpression(cursor) : undefined,
  };
}

function parseIf(cursor: FileCursor, span: Name): StatementSyntax {
  const branches = [];
  do {
    const condition = parseCondition(cursor);
    branches.push({ condition, body: parseBlock(cursor) });
    if (!acceptWord(cursor, "else")) return { kind: "if", span, branches, otherwise: [] };
  } while (acceptWord(cursor, "if"));
  return { kind: "if", span, branches, otherwise: parseBlock(cursor) };
}

export function parseCondition(cursor: Cursor): ReturnType<typeof parseExpression> {
  const condition = parseExpression(cursor);
  if (cursor.at("=")) reject(cursor.peek(), "'=' assigns; compare with '=='");
  const symbol = { and: "&&", or: "||" }[word(cursor)];
  if (typeof symbol === "string") reject(cursor.peek(), `write '${symbol}' for '${word(cursor)}'`);
  return condition;
}

function parseAssignmentOrAction(cursor: Cursor): StatementSyntax {
  const start = cursor.peek();
  if (start.kind !== "name") cursor.unexpected("a statement or '}'");
  const target = parseExpression(cursor);
  if (target.kind === "call") return { ...target, kind: "action" };
  const operator = cursor.mark();
  if (operator !== "=" && operator !== "+=" && operator !== "-=") {
    const hint =
      didYouMean(start.text, KEYWORDS) || "; assign with '=', or call an action with '()'";
    reject(target.span, `this is not a statement${hint}`);
  }
  cursor.next();
  const value = parseExpression(cursor);
  return { kind: "assign", span: cursor.since(start), operator, target, value };
}
