// Scripts of accesses, such as `0 store a; 1 load a`, and the counts that a model expects of one.

import { Cursor } from "../../source/cursor.js";
import { reject } from "../../source/diagnostic.js";
import { acceptWord, separated, word } from "../../source/phrases.js";
import type { Name, Span } from "../../source/source.js";
import type { Token } from "../../source/tokens.js";
import type { AccessSyntax, ChoiceSyntax, DeliverySyntax, RaceSyntax, RunSyntax } from "./tree.js";
import { acceptCount, parseConfigList } from "./words.js";

const PIECE = /(?<number>-?\d+)|(?<name>[\p{L}_][\p{L}\p{M}\p{N}_]*)|\/\/.*|(?<symbol>\n|\S)/gu;
const END = "the end of the access";

/** A script can lie within a model's text, and a line end closes an access, so it has its own tokens. */
function tokensOf({ source, start, end }: Span): Token[] {
  const tokens = [...source.text.slice(start, end).matchAll(PIECE)].flatMap((match): Token[] => {
    const kind = (["number", "name", "symbol"] as const).find((each) => match.groups?.[each]);
    const [at, text] = [start + match.index, match[0] === "\n" ? ";" : match[0]];
    return kind ? [{ kind, text, source, start: at, end: at + text.length }] : [];
  });
  return [...tokens, { kind: "end", text: "", source, start: end, end }];
}

const isAtEnd = (cursor: Cursor): boolean =>
  cursor.at(";") || cursor.at("&") || cursor.peek().kind === "end";

function expected(cursor: Cursor, wanted: string): never {
  const found = isAtEnd(cursor) && !cursor.at("&") ? END : `'${cursor.peek().text}'`;
  return reject(cursor.peek(), `expected ${wanted}, found ${found}`);
}

const parseAtom = (cursor: Cursor, wanted: string): Name =>
  cursor.acceptKind("number") ?? cursor.acceptKind("name") ?? expected(cursor, wanted);

export function parseScript(script: Span): RaceSyntax[] {
  const cursor = new Cursor(tokensOf(script));
  const races: RaceSyntax[] = [];
  while (cursor.peek().kind !== "end") if (!cursor.accept(";")) races.push(parseRace(cursor));
  if (races.length === 0) reject(script, 'the script is empty; try "0 store a; 1 load a"');
  return races;
}

function parseRace(cursor: Cursor): RaceSyntax {
  const first = parseAccess(cursor);
  const others: (AccessSyntax | DeliverySyntax)[] = [];
  const isLineEnd = ({ source, start }: Token): boolean => source.text[start] === "\n";
  while (cursor.accept("&")) {
    while (cursor.at(";") && isLineEnd(cursor.peek())) cursor.accept(";");
    others.push(word(cursor) === "deliver" ? parseDelivery(cursor) : parseAccess(cursor));
  }
  return { span: cursor.since(first.span), first, others };
}

function parseDelivery(cursor: Cursor): DeliverySyntax {
  const start = parseAtom(cursor, "'deliver'");
  const message = cursor.acceptKind("name") ?? expected(cursor, "a message");
  const block = ["from", "to"].includes(word(cursor) ?? "") ? undefined : cursor.acceptKind("name");
  const [from, to] = ["from", "to"].map((side) =>
    acceptWord(cursor, side) ? parseAtom(cursor, "a core's number or a controller") : undefined,
  );
  if (!isAtEnd(cursor)) expected(cursor, "'&' or ';'");
  return { span: cursor.since(start), message, block, from, to };
}

function parseAccess(cursor: Cursor): AccessSyntax {
  const who = parseAtom(cursor, "a core's number");
  const event = cursor.acceptKind("name") ?? expected(cursor, "an access such as 'load'");
  const block = word(cursor) === "with" ? undefined : cursor.acceptKind("name");
  const index = block && cursor.accept("[") ? parseAtom(cursor, "a word's number") : undefined;
  if (index && !cursor.accept("]")) expected(cursor, "']'");
  const value = cursor.accept("=") ? parseAtom(cursor, "a value") : undefined;
  const [choices, late]: [ChoiceSyntax[], Name[]] = [[], []];
  const parseChoice = (): void => {
    const name = cursor.acceptKind("name") ?? expected(cursor, "'NAME = VALUE' or 'late MESSAGE'");
    if (cursor.accept("=")) choices.push({ name, value: parseAtom(cursor, "a value") });
    else if (name.text !== "late") expected(cursor, "'='");
    else late.push(cursor.acceptKind("name") ?? expected(cursor, "a message"));
  };
  if (acceptWord(cursor, "with")) separated(cursor, ",", parseChoice);
  if (!isAtEnd(cursor)) expected(cursor, "';' before the next access");
  return { span: cursor.since(who), who, event, block, word: index, value, choices, late };
}

/** What follows `expect run`. */
export function parseRun(cursor: Cursor, start: Span): RunSyntax {
  const quoted = cursor.expectKind("string", "a script in double quotes");
  const script = { source: quoted.source, start: quoted.start + 1, end: quoted.end - 1 };
  const count = (name: string): number | undefined => acceptCount(cursor, name);
  const [first, hops] = [count("messages"), count("hops")];
  const messages = first ?? count("messages");
  if (messages === undefined && hops === undefined) {
    cursor.unexpected("'messages' or 'hops'", ["messages", "hops"]);
  }
  const [races, configs] = [parseScript(script), parseConfigList(cursor)];
  const span = cursor.since(start);
  return { kind: "expectRun", span, races, messages, hops, configs };
}
