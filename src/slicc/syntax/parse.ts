// One file to its declarations.

import { Cursor } from "../../source/cursor.js";
import type { Name, Source } from "../../source/source.js";
import { tokenize, TYPESET, type Lexicon } from "../../source/tokens.js";
import {
  between,
  braced,
  listed,
  parseBlock,
  parseExpression,
  parseName,
  parsePairs,
  parseType,
  RESOURCE_CHECKS,
} from "./parse-code.js";
import type { Declaration, Func, Pairs, Parameter, Variable } from "./tree.js";

const KEYWORDS = new Set([
  ..."protocol include global machine in_port out_port action transition structure".split(" "),
  ..."external_type enumeration state_declaration peek enqueue defer_enqueueing".split(" "),
  ..."stall_and_wait wakeup_port static_cast if else return is_valid is_invalid".split(" "),
  ..."new OOD true false".split(" "),
  ...RESOURCE_CHECKS,
]);

const LEXICON: Lexicon = {
  lineComment: /\/\/.*/y,
  symbol: /:=|::|[=!<>]=|<<|>>|&&|\|\||\+\+|--|[-+*/%<>!&=:;,.(){}[\]]/y,
  keyword: (text) => (KEYWORDS.has(text) ? text : undefined),
  synonyms: TYPESET,
  escapes: false,
};

/** The tokenizer knows only double quotes. Every character keeps its position. */
const withDoubleQuotes = (text: string): string =>
  text.replace(/\/\/.*|\/\*[^]*?(?:\*\/|$)|"[^"]*"|'([^'\n]*)'/g, (all, inside?: string) =>
    inside === undefined ? all : `"${inside.replaceAll('"', "'")}"`,
  );

export const cursorOver = (source: Source): Cursor =>
  new Cursor(tokenize(source, LEXICON, withDoubleQuotes(source.text)));

export function parse(source: Source): Declaration[] {
  const cursor = cursorOver(source);
  const declarations: Declaration[] = [];
  while (cursor.peek().kind !== "end") declarations.push(parseDeclaration(cursor));
  return declarations;
}

function parseDeclaration(cursor: Cursor): Declaration {
  const kind = cursor.mark();
  if (kind === "") return parseMember(cursor);
  if (kind === "protocol" || kind === "include") {
    cursor.next();
    const name = cursor.expectKind("string");
    cursor.expect(";");
    return { kind, name };
  }
  if (kind === "transition") return parseTransition(cursor);
  if (kind === "machine") return parseMachine(cursor);
  if (kind === "in_port" || kind === "out_port") return parsePort(cursor, kind);
  if (cursor.accept("action")) {
    return { kind: "action", ...parseHead(cursor), body: parseBlock(cursor) };
  }
  if (cursor.accept("structure", "global")) {
    const head = parseHead(cursor);
    return { kind: "structure", ...head, members: braced(cursor, () => parseMember(cursor)) };
  }
  if (cursor.accept("external_type")) {
    const { name, pairs } = parseHead(cursor);
    cursor.expect(";");
    const external = new Map([...pairs, ["external", name]]);
    return { kind: "structure", name, pairs: external, members: [] };
  }
  if (!cursor.accept("enumeration", "state_declaration")) cursor.unexpected("a declaration");
  const isStates = kind === "state_declaration";
  const head = parseHead(cursor);
  const members = braced(cursor, () => parseEnumerator(cursor, isStates));
  return { kind: "enumeration", ...head, isStates, members };
}

const parseHead = (cursor: Cursor): { name: Name; pairs: Pairs } =>
  between(cursor, "(", ")", () => ({ name: parseType(cursor), pairs: parsePairs(cursor) }));

/** The part after the colon of `Type:Member`. */
function parseQualified(cursor: Cursor): Name {
  parseName(cursor);
  cursor.expect(":");
  return parseName(cursor);
}

function parseEnumerator(cursor: Cursor, isState: boolean): { name: Name; permission?: Name } {
  const name = parseName(cursor);
  if (isState) cursor.expect(",");
  const permission = isState ? parseQualified(cursor) : undefined;
  parsePairs(cursor);
  cursor.expect(";");
  return { name, permission };
}

function parseMachine(cursor: Cursor): Declaration {
  cursor.next();
  const head = between(cursor, "(", ")", () => ({
    name: parseQualified(cursor),
    pairs: parsePairs(cursor),
  }));
  cursor.expect(":");
  const parameters: Variable[] = [];
  while (!cursor.at("{")) parameters.push(parseVariable(cursor, parseType(cursor)));
  const declarations = braced(cursor, () => parseDeclaration(cursor));
  return { kind: "machine", ...head, parameters, declarations };
}

function parsePort(cursor: Cursor, kind: "in_port" | "out_port"): Declaration {
  cursor.next();
  const name = between(cursor, "(", ",", () => parseName(cursor));
  const type = parseType(cursor);
  cursor.expect(",");
  const [buffer, pairs] = [parseName(cursor), parsePairs(cursor)];
  cursor.expect(")");
  if (kind === "out_port") cursor.expect(";");
  return { kind, name, type, buffer, pairs, body: kind === "in_port" ? parseBlock(cursor) : [] };
}

/** One name, or any number in braces, where the separators may be left out. */
function parseNames(cursor: Cursor): Name[] {
  if (!cursor.at("{")) return [parseName(cursor)];
  return braced(cursor, () => {
    const name = parseName(cursor);
    cursor.accept(",", ";");
    return name;
  });
}

function parseTransition(cursor: Cursor): Declaration {
  const start = cursor.next();
  const states = between(cursor, "(", ",", () => parseNames(cursor));
  const events = parseNames(cursor);
  let next: Name | undefined;
  if (cursor.accept(",")) next = cursor.at("*") ? cursor.next() : parseName(cursor);
  cursor.expect(")");
  const span = cursor.since(start);
  const first = parseNames(cursor);
  // Of two lists, the first names the arrays whose bandwidth the transition uses.
  const actions = cursor.at("{") ? parseNames(cursor) : first;
  return { kind: "transition", span, states, events, next, actions };
}

function parseMember(cursor: Cursor): Variable | Func {
  if (cursor.peek().kind !== "name" || cursor.mark(1) === "(") {
    cursor.unexpected("a declaration", KEYWORDS);
  }
  const type = parseType(cursor);
  if (cursor.mark(1) !== "(") return parseVariable(cursor, type);
  const name = parseName(cursor);
  const parameters = listed(cursor, "(", ")", () => parseParameter(cursor));
  const pairs = parsePairs(cursor);
  const body = cursor.accept(";") ? undefined : parseBlock(cursor);
  return { kind: "function", name, result: type, parameters, pairs, body };
}

function parseVariable(cursor: Cursor, type: Name): Variable {
  cursor.accept("*");
  const name = parseName(cursor);
  const value = cursor.accept(":=") ? parseExpression(cursor) : undefined;
  const pairs = parsePairs(cursor);
  cursor.expect(";");
  return { kind: "variable", type, name, pairs, value };
}

function parseParameter(cursor: Cursor): Parameter {
  const isConstant = cursor.peek().text === "const" && Boolean(cursor.next());
  const type = parseType(cursor);
  const isReference = cursor.accept("*", "&") && !isConstant;
  const name = cursor.acceptKind("name");
  const isOptional = cursor.accept(":=");
  if (isOptional) parseExpression(cursor);
  return { type, name, isReference, isOptional };
}
