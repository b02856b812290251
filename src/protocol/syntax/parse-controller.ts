import type { Cursor } from "../../source/cursor.js";
import { reject } from "../../source/diagnostic.js";
import { acceptWord, enclosed, listed, separated, word } from "../../source/phrases.js";
import { didYouMean } from "../../source/suggest.js";
import {
  parseBinders,
  parseExpression,
  parseInitial,
  parseType,
  parseTypedName,
} from "./parse-expressions.js";
import { parseBlock, parseCondition } from "./parse-statements.js";
import type { FileCursor } from "./recovery.js";
import type {
  ActionSyntax,
  ControllerSyntax,
  EventSyntax,
  FunctionSyntax,
  MemberSyntax,
  Name,
  Role,
  RowSyntax,
  StateSyntax,
  VariableSyntax,
} from "./tree.js";
import { bracedItems, expectWord, parseName } from "./words.js";

export const MEMBERS = [
  "stable",
  "transient",
  "group",
  "var",
  "event",
  "action",
  "function",
  "remove",
  "common",
] as const;

export function parseController(
  cursor: FileCursor,
  role: Role,
  isCommon: boolean,
): ControllerSyntax {
  const name = parseName(cursor);
  const count =
    role === "controller" && cursor.at("[") ? enclosed(cursor, "[]", parseExpression) : undefined;
  return {
    kind: "controller",
    role,
    name,
    count,
    isCommon,
    members: bracedItems(cursor, parseMember).flat(),
  };
}

function parseMember(cursor: FileCursor): MemberSyntax[] {
  // Only before these words, as a state may be called `optional`.
  if (word(cursor) === "optional" && ["event", "common"].includes(word(cursor, 1))) {
    cursor.next();
    const isCommon = acceptWord(cursor, "common");
    expectWord(cursor, "event");
    return parseEvents(cursor, "event", isCommon).map((each) => ({ ...each, isOptional: true }));
  }
  const keyword = MEMBERS.find((each) => acceptWord(cursor, each));
  switch (keyword) {
    case "stable":
    case "transient":
      return separated(cursor, ",", () => parseState(cursor, keyword === "stable"));
    case "group": {
      const name = parseName(cursor);
      cursor.expect("=");
      return [{ kind: "group", name, states: separated(cursor, ",", parseName) }];
    }
    case "common":
      return expectWord(cursor, "var", "event") === "var"
        ? [parseVariable(cursor, true)]
        : parseEvents(cursor, "event", true);
    case "var":
      return [parseVariable(cursor, false)];
    case "event":
      return parseEvents(cursor, "event", false);
    case "action":
      return [parseAction(cursor)];
    case "function":
      return [parseFunction(cursor)];
    case "remove":
      return parseRemoval(cursor);
    case undefined:
      return [parseRow(cursor)];
  }
}

function parseState(cursor: Cursor, isStable: boolean): StateSyntax {
  const name = cursor.expectKind("name", "a state");
  const permission = cursor.accept(":") ? expectWord(cursor, "read", "write") : "none";
  return { kind: "state", name, isStable, permission };
}

export function parseVariable(cursor: Cursor, isCommon: boolean): VariableSyntax {
  const { name, type } = parseTypedName(cursor);
  const initial = cursor.accept("=") ? parseInitial(cursor) : undefined;
  const keptIn = acceptWord(cursor, "in") ? separated(cursor, ",", parseName) : undefined;
  return { kind: "var", name, type, isCommon, initial, keptIn };
}

export const parseEvents = (
  cursor: Cursor,
  kind: EventSyntax["kind"],
  isCommon: boolean,
): EventSyntax[] =>
  separated(cursor, ",", () => ({
    kind,
    name: parseName(cursor),
    isCommon,
    fields: kind === "operation" && cursor.at("(") ? listed(cursor, "()", parseTypedName) : [],
    result: kind === "operation" && cursor.accept(":") ? parseType(cursor) : undefined,
  }));

export const parseAction = (cursor: FileCursor): ActionSyntax => ({
  kind: "action",
  name: parseName(cursor),
  parameters: listed(cursor, "()", parseTypedName),
  body: parseBlock(cursor),
});

export function parseFunction(cursor: FileCursor): FunctionSyntax {
  const name = parseName(cursor);
  const parameters = listed(cursor, "()", parseTypedName);
  cursor.expect(":");
  const result = parseType(cursor);
  const body = cursor.accept("=") ? parseExpression(cursor) : parseBlock(cursor);
  return { kind: "function", name, parameters, result, body };
}

function parseRemoval(cursor: Cursor): MemberSyntax[] {
  const what = ["state", "var"].find((each) => acceptWord(cursor, each));
  if (what) {
    return separated(cursor, ",", parseName).map((name) => ({ kind: "remove", what, name }));
  }
  const states = parseStates(cursor);
  expectWord(cursor, "on");
  return [{ kind: "removeRows", states, events: separated(cursor, ",", parseName) }];
}

const parseStates = (cursor: Cursor): Name[] =>
  ["on", "stalls"].includes(word(cursor))
    ? []
    : separated(cursor, ",", () => cursor.expectKind("name", "a row or '}'"));

function parseRow(cursor: FileCursor): RowSyntax {
  const start = cursor.peek();
  const states = parseStates(cursor);
  const hint =
    ["on", "stalls"].includes(word(cursor)) || states.length > 1
      ? ""
      : didYouMean(start.text, MEMBERS);
  if (hint) reject(start, `'${start.text}' starts neither a row nor a declaration${hint}`);
  const stalls = expectWord(cursor, "on", "stalls") === "stalls";
  const events = separated(cursor, ",", () => cursor.expectKind("name", "a message or event"));
  const choices = !stalls && acceptWord(cursor, "choose") ? parseBinders(cursor) : [];
  const condition = acceptWord(cursor, "if") ? parseCondition(cursor) : undefined;
  const next =
    !stalls && cursor.accept("->") ? cursor.expectKind("name", "the next state") : undefined;
  const span = cursor.since(start);
  if (!stalls && !next && !cursor.at("{")) {
    cursor.unexpected("'->' or '{'; a row that does nothing ends in '{}'");
  }
  const body = !stalls && cursor.at("{") ? parseBlock(cursor) : [];
  return { kind: "row", span, states, events, stalls, choices, condition, next, body };
}
