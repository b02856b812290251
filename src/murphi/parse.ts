// Declarations, routines and rules, in any order.

import { Cursor } from "../source/cursor.js";
import { reject } from "../source/diagnostic.js";
import { enclosed } from "../source/phrases.js";
import type { Source } from "../source/source.js";
import { didYouMean } from "../source/suggest.js";
import { tokenize, type Token } from "../source/tokens.js";
import type { Dialect } from "./dialect.js";
import { expectEnd, murphiLexicon, wordAhead } from "./lexicon.js";
import {
  expectDo,
  isInfix,
  parseChooser,
  parseExpression,
  parseNames,
  parseQuantifiers,
  parseType,
  parseTypedNames,
  skipSemicolons,
} from "./parse-expressions.js";
import {
  atStatementKeyword,
  claimAhead,
  parseAliases,
  parseClaim,
  parseLastBlock,
} from "./parse-statements.js";
import type {
  BinderSyntax,
  BodySyntax,
  DeclarationSyntax,
  ExpressionSyntax,
  ItemSyntax,
  RoutineSyntax,
  TopLevelSyntax,
} from "./syntax.js";

const SECTIONS = ["const", "type", "var"];
const ITEMS = "rule ruleset startstate invariant alias choose assume cover liveness".split(" ");
const UNSUPPORTED = ["externfun", "externproc", "pctl"];

export function parseModel(source: Source, dialect: Dialect): TopLevelSyntax[] {
  const cursor = new Cursor(tokenize(source, murphiLexicon(dialect)));
  const parts: TopLevelSyntax[][] = [];
  for (; cursor.peek().kind !== "end"; skipSemicolons(cursor)) {
    if (cursor.at(...SECTIONS)) parts.push(parseDeclarations(cursor));
    else if (cursor.at("procedure", "function")) parts.push([parseRoutine(cursor)]);
    else parts.push([parseItem(cursor) ?? rejectTopLevel(cursor)]);
  }
  return parts.flat();
}

/** A text that is one expression and no more, such as the value of a `-D` flag. */
export function parseLoneExpression(source: Source, dialect: Dialect): ExpressionSyntax {
  const cursor = new Cursor(tokenize(source, murphiLexicon(dialect)));
  const expression = parseExpression(cursor);
  cursor.expectKind("end", "the end of the value");
  return expression;
}

function rejectTopLevel(cursor: Cursor): never {
  const word = wordAhead(cursor);
  if (UNSUPPORTED.includes(word)) reject(cursor.peek(), `'${word}' is not supported`);
  const keywords = [...SECTIONS, "procedure", "function", ...ITEMS];
  cursor.unexpected("a declaration, a rule or a property", keywords);
}

function parseDeclarations(cursor: Cursor): DeclarationSyntax[] {
  const declarations: DeclarationSyntax[] = [];
  while (cursor.at(...SECTIONS)) {
    const kind = cursor.next().text as DeclarationSyntax["kind"];
    for (; atDeclaredName(cursor); skipSemicolons(cursor)) {
      declarations.push(
        kind === "const"
          ? { kind, names: parseNames(cursor), value: parseExpression(cursor) }
          : { kind, ...parseTypedNames(cursor) },
      );
    }
  }
  return declarations;
}

/** `name = value` is taken too, so that the message is about its missing colon. */
const atDeclaredName = (cursor: Cursor): boolean =>
  cursor.peek().kind === "name" && [":", ",", "="].includes(cursor.mark(1));

function parseBody(cursor: Cursor, opener: Token): BodySyntax {
  const declarations = parseDeclarations(cursor);
  cursor.accept("begin");
  return { declarations, statements: parseLastBlock(cursor, opener) };
}

function parseRoutine(cursor: Cursor): RoutineSyntax {
  const start = cursor.next();
  const name = cursor.expectKind("name");
  const parameters = enclosed(cursor, "()", parseParameters);
  const result = cursor.accept(":") ? parseType(cursor) : undefined;
  skipSemicolons(cursor);
  return { kind: "routine", name, parameters, result, body: parseBody(cursor, start) };
}

function parseParameters(cursor: Cursor): RoutineSyntax["parameters"] {
  const groups = [];
  while (!cursor.at(")")) {
    groups.push({ isVar: cursor.accept("var"), ...parseTypedNames(cursor) });
    if (!cursor.accept(",")) skipSemicolons(cursor);
  }
  return groups;
}

function parseItem(cursor: Cursor): ItemSyntax | undefined {
  return cursor.nested(() => {
    const start = cursor.peek();
    if (claimAhead(cursor)) return parseClaim(cursor);
    if (cursor.at("rule", "startstate")) return parseRule(cursor);
    if (cursor.accept("ruleset")) return parseGroup(cursor, start, parseQuantifiers(cursor));
    if (cursor.accept("alias")) return parseGroup(cursor, start, parseAliases(cursor));
    if (wordAhead(cursor) !== "choose") return undefined;
    cursor.next();
    const binder = parseChooser(cursor);
    expectDo(cursor);
    return parseGroup(cursor, start, [binder]);
  });
}

function parseGroup(cursor: Cursor, start: Token, binders: BinderSyntax[]): ItemSyntax {
  const items: ItemSyntax[] = [];
  for (let item; (item = parseItem(cursor)); skipSemicolons(cursor)) items.push(item);
  expectEnd(cursor, start);
  return { kind: "group", binders, items };
}

function parseRule(cursor: Cursor): ItemSyntax {
  const start = cursor.next();
  const kind = start.text === "rule" ? "rule" : "startstate";
  const priority = kind === "rule" ? parsePriority(cursor) : 0;
  const name = cursor.acceptKind("string")?.text;
  const span = cursor.since(start);
  const guard = kind === "rule" ? parseGuard(cursor) : undefined;
  return { kind, span, name, priority, guard, body: parseBody(cursor, start) };
}

/** A number after `rule` is a priority unless it starts the guard. */
function parsePriority(cursor: Cursor): number {
  const startsGuard = isInfix(cursor.mark(1)) || cursor.mark(1) === "==>";
  return startsGuard ? 0 : Number(cursor.acceptKind("number")?.text ?? 0);
}

/** With neither guard nor `begin`, only what follows tells a guard from a first statement. */
function parseGuard(cursor: Cursor): ExpressionSyntax | undefined {
  if (cursor.at("begin", "end", "endrule", ...SECTIONS) || atStatementKeyword(cursor)) return;
  if (wordAhead(cursor) === "multisetremovepred") return;
  const before = cursor.position;
  const mayBeClaim = claimAhead(cursor) !== undefined;
  const guard = parseExpression(cursor);
  if (cursor.accept("==>")) return guard;
  const isCall = guard.kind === "call" && cursor.at(";", "end", "endrule");
  const isMisspelt = guard.kind === "name" && didYouMean(guard.name.text, ["begin"]) !== "";
  if (!cursor.at(":=") && !isCall && !mayBeClaim && !isMisspelt) {
    cursor.unexpected("'==>' after the guard");
  }
  cursor.position = before;
  return undefined;
}
