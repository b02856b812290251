import type { Cursor } from "../source/cursor.js";
import { listedUpTo } from "../source/phrases.js";
import { reject } from "../source/diagnostic.js";
import { didYouMean } from "../source/suggest.js";
import type { Token } from "../source/tokens.js";
import { expectEnd, wordAhead } from "./lexicon.js";
import {
  expectDo,
  parseChooser,
  parseExpression,
  parseNamed,
  parseNames,
  parsePair,
  parseQuantifiers,
  skipSemicolons,
} from "./parse-expressions.js";
import type {
  BinderSyntax,
  BlockSyntax,
  ClaimKind,
  ClaimSyntax,
  StatementSyntax,
} from "./syntax.js";

const OPENERS = "if switch while for alias clear undefine return put error assert invariant".split(
  " ",
);

export const atStatementKeyword = (cursor: Cursor): boolean => cursor.at(...OPENERS);

const atStatement = (cursor: Cursor): boolean =>
  cursor.peek().kind === "name" || atStatementKeyword(cursor);

export function parseBlock(cursor: Cursor): BlockSyntax {
  const statements: StatementSyntax[] = [];
  skipSemicolons(cursor);
  while (atStatement(cursor)) {
    statements.push(cursor.nested(() => parseStatement(cursor)));
    if (!skipSemicolons(cursor) && atStatement(cursor)) {
      const isLoneWord = ![":=", "(", ".", "["].includes(cursor.mark(1));
      cursor.unexpected(
        "';' before the next statement",
        isLoneWord ? ["end", "else", "elsif"] : [],
      );
    }
  }
  return statements;
}

function parseStatement(cursor: Cursor): StatementSyntax {
  if (claimAhead(cursor)) return parseClaim(cursor);
  if (cursor.peek().kind === "name") return parseAssignmentOrCall(cursor);
  const start = cursor.next();
  switch (start.text) {
    case "if":
      return parseIf(cursor, start);
    case "switch":
      return parseSwitch(cursor, start);
    case "while": {
      const condition = parseExpression(cursor);
      expectDo(cursor);
      const span = cursor.since(start);
      return { kind: "while", span, condition, body: parseLastBlock(cursor, start) };
    }
    case "for":
    case "alias": {
      const binders = start.text === "for" ? parseQuantifiers(cursor) : parseAliases(cursor);
      const span = cursor.since(start);
      return { kind: "bind", span, binders, body: parseLastBlock(cursor, start) };
    }
    case "clear":
    case "undefine": {
      const target = parseNamed(cursor);
      return { kind: start.text, span: cursor.since(start), target };
    }
    case "return": {
      const isBare = cursor.at(";", "else", "elsif", "case") || cursor.mark().startsWith("end");
      const value = isBare ? undefined : parseExpression(cursor);
      return { kind: "return", span: cursor.since(start), value };
    }
    case "put": {
      const value = cursor.acceptKind("string")?.text ?? parseExpression(cursor);
      return { kind: "put", span: cursor.since(start), value };
    }
    default: {
      const message = cursor.expectKind("string", "a message in double quotes").text;
      return { kind: "error", span: cursor.since(start), message };
    }
  }
}

export function parseLastBlock(cursor: Cursor, opener: Token): BlockSyntax {
  const body = parseBlock(cursor);
  expectEnd(cursor, opener);
  return body;
}

function parseElse(cursor: Cursor, opener: Token): BlockSyntax {
  const otherwise = cursor.accept("else") ? parseBlock(cursor) : [];
  expectEnd(cursor, opener);
  return otherwise;
}

function parseIf(cursor: Cursor, start: Token): StatementSyntax {
  const branches = [];
  do {
    const condition = parseExpression(cursor);
    cursor.expect("then");
    branches.push({ condition, body: parseBlock(cursor) });
  } while (cursor.accept("elsif"));
  return { kind: "if", span: start, branches, otherwise: parseElse(cursor, start) };
}

function parseSwitch(cursor: Cursor, start: Token): StatementSyntax {
  const subject = parseExpression(cursor);
  const cases = [];
  while (cursor.accept("case")) {
    const labels = listedUpTo(cursor, ":", parseExpression);
    cursor.expect(":");
    cases.push({ labels, body: parseBlock(cursor) });
  }
  return { kind: "switch", span: start, subject, cases, otherwise: parseElse(cursor, start) };
}

/** Takes the closing `do` too. */
export function parseAliases(cursor: Cursor): BinderSyntax[] {
  const binders: BinderSyntax[] = [];
  do {
    const names = parseNames(cursor);
    const target = parseExpression(cursor);
    for (const name of names) {
      cursor.deepen();
      binders.push({ kind: "alias", name, target });
    }
    if (!cursor.accept(",")) skipSemicolons(cursor);
  } while (cursor.peek().kind === "name");
  expectDo(cursor);
  return binders;
}

function parseAssignmentOrCall(cursor: Cursor): StatementSyntax {
  const start = cursor.peek();
  const builtIn = cursor.mark(1) === "(" && parseMultisetStatement(cursor);
  if (builtIn) return builtIn;
  const target = parseNamed(cursor);
  if (target.kind === "call") return target;
  if (!cursor.accept(":=")) {
    const keywords = [...OPENERS, "begin", "end", "else", "elsif", "case", "endif", "endrule"];
    const hint = target.kind === "name" && !cursor.at("=") && didYouMean(start.text, keywords);
    if (hint) reject(start, `'${start.text}' does not start a statement${hint}`);
    cursor.unexpected("':='");
  }
  const value = parseExpression(cursor);
  return { kind: "assign", span: cursor.since(start), target, value };
}

function parseMultisetStatement(cursor: Cursor): StatementSyntax | undefined {
  const word = wordAhead(cursor);
  if (!["multisetadd", "multisetremove", "multisetremovepred"].includes(word)) return undefined;
  const start = cursor.next();
  if (word === "multisetremovepred") {
    const [binder, condition] = parsePair(cursor, parseChooser, parseExpression);
    return { kind: "removeWhere", span: cursor.since(start), binder, condition };
  }
  const [first, multiset] = parsePair(cursor, parseExpression, parseNamed);
  const span = cursor.since(start);
  return word === "multisetadd"
    ? { kind: "add", span, value: first, multiset }
    : { kind: "remove", span, slot: first, multiset };
}

/** CMurphi models may use `assume`, `cover` and `liveness` as names, so look at what follows. */
export function claimAhead(cursor: Cursor): ClaimKind | undefined {
  if (cursor.at("assert", "invariant")) return "assert";
  const word = wordAhead(cursor);
  if (word !== "assume" && word !== "cover" && word !== "liveness") return undefined;
  return [":=", ".", "[", ":", ","].includes(cursor.mark(1)) || isRoutineName(cursor)
    ? undefined
    : word;
}

function isRoutineName(cursor: Cursor): boolean {
  if (cursor.mark(1) !== "(") return false;
  const { text } = cursor.peek();
  return cursor.hasPassed(["procedure", "function"], text);
}

export function parseClaim(cursor: Cursor): ClaimSyntax {
  const claim = claimAhead(cursor) as ClaimKind;
  const start = cursor.next();
  const before = cursor.acceptKind("string");
  const condition = parseExpression(cursor);
  const name = (before ?? cursor.acceptKind("string"))?.text;
  return { kind: "claim", span: cursor.since(start), claim, name, condition };
}
