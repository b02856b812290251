import type { Cursor } from "../../source/cursor.js";
import { reject } from "../../source/diagnostic.js";
import { acceptWord, listed, separated } from "../../source/phrases.js";
import type { Source } from "../../source/source.js";
import { parseController, parseEvents, parseFunction, parseVariable } from "./parse-controller.js";
import { parseCores } from "./parse-cores.js";
import { parseExpression, parseTerm, parseType, parseTypedName } from "./parse-expressions.js";
import { parseClaim, parseFairness, parseLiveness } from "./parse-liveness.js";
import { parseRun } from "./parse-script.js";
import { parseCondition, parseCover } from "./parse-statements.js";
import type { FileCursor } from "./recovery.js";
import type {
  ConfigSyntax,
  Declaration,
  ExpressionSyntax,
  FileSyntax,
  MessageSyntax,
  Name,
  NetworkSyntax,
} from "./tree.js";
import {
  acceptCount,
  braced,
  cursorOver,
  expectWord,
  parseConfigList,
  parseLabel,
  parseName,
  parseQuoted,
} from "./words.js";

export const KEYWORDS = [
  ...([
    "param",
    "const",
    "require",
    "enum",
    "record",
    "type",
    "function",
    "layout",
    "ghost",
  ] as const),
  ...([
    "network",
    "message",
    "operation",
    "cache",
    "home",
    "controller",
    "cores",
    "common",
  ] as const),
  ...(["invariant", "cover", "config", "waive", "skip", "expect", "remove"] as const),
  ...(["claim", "liveness", "fairness", "blind", "unused", "outstanding", "bound"] as const),
];

/** Syntax errors are in the result. Only text that cannot be split into tokens is rejected. */
export function parseFile(source: Source): FileSyntax {
  const cursor = cursorOver(source);
  const name = acceptWord(cursor, "protocol") ? parseLabel(cursor) : undefined;
  const base = name && acceptWord(cursor, "extends") ? parsePath(cursor) : undefined;
  const imports: Name[] = [];
  const declarations: Declaration[][] = [];
  const parseNext = (): Declaration[] => {
    if (!acceptWord(cursor, "import")) return cursor.nested(() => parseDeclaration(cursor));
    imports.push(parsePath(cursor));
    return [];
  };
  const starters = [...KEYWORDS, "import"];
  while (cursor.peek().kind !== "end") {
    if (!cursor.accept(";")) declarations.push(cursor.declaration(starters, parseNext));
  }
  const { errors, skippedNames } = cursor;
  return { name, base, imports, declarations: declarations.flat(), errors, skippedNames };
}

const parsePath = (cursor: Cursor): Name => cursor.expectKind("string", "a path in double quotes");

/** A text that is one expression and no more, such as the value of a `-D` flag. */
export function parseLoneExpression(source: Source): ExpressionSyntax {
  const cursor = cursorOver(source);
  const expression = parseExpression(cursor);
  cursor.expectKind("end", "the end of the value");
  return expression;
}

function parseDeclaration(cursor: FileCursor): Declaration[] {
  const start = cursor.peek();
  const isCommon = acceptWord(cursor, "common");
  const kind = isCommon
    ? expectWord(cursor, "message", "operation", "controller", "ghost")
    : KEYWORDS.find((each) => acceptWord(cursor, each));
  switch (kind) {
    case "param":
    case "const": {
      const name = parseName(cursor);
      const type = cursor.accept(":") ? parseType(cursor) : undefined;
      cursor.expect("=");
      return [{ kind, name, type, value: parseExpression(cursor) }];
    }
    case "outstanding": {
      const text = `outstanding ${expectWord(cursor, "accesses", "stores")}` as const;
      return [{ kind, name: { ...cursor.since(start), text }, count: parseTerm(cursor) }];
    }
    case "bound":
    case "require": {
      const name = parseQuoted(cursor);
      cursor.expect(":");
      return [{ kind, name, condition: parseExpression(cursor) }];
    }
    case "enum":
      return [{ kind, name: parseName(cursor), members: braced(cursor, parseName) }];
    case "record":
      return [{ kind, name: parseName(cursor), fields: braced(cursor, parseTypedName) }];
    case "type": {
      const name = parseName(cursor);
      cursor.expect("=");
      return [{ kind, name, type: parseType(cursor) }];
    }
    case "function":
      return [parseFunction(cursor)];
    case "layout":
      expectWord(cursor, "function");
      return [{ ...parseFunction(cursor), isLayout: true }];
    case "ghost":
      return [parseVariable(cursor, isCommon)];
    case "network":
      return [parseNetwork(cursor)];
    case "message":
      return parseMessages(cursor, isCommon);
    case "operation":
      return parseEvents(cursor, kind, isCommon);
    case "cores":
      return [parseCores(cursor)];
    case "cache":
    case "home":
    case "controller":
      return [parseController(cursor, kind, isCommon)];
    case "invariant":
    case "cover": {
      const { span, name, configs, condition } = parseCover(cursor, start);
      if (kind === "invariant" && configs.length > 0) {
        reject(configs[0], "an invariant belongs to every configuration");
      }
      return [{ kind, span, name, configs, condition: condition ?? cursor.unexpected("':'") }];
    }
    case "claim":
      return [parseClaim(cursor, start)];
    case "liveness":
      return [parseLiveness(cursor, start)];
    case "fairness":
      return parseFairness(cursor);
    case "config":
      return [parseConfig(cursor)];
    case "waive":
    case "skip": {
      const [name, configs] = [parseLabel(cursor), parseConfigList(cursor)];
      const condition = acceptWord(cursor, "if") ? parseCondition(cursor) : undefined;
      return [{ kind, name, configs, condition }];
    }
    case "blind":
    case "unused": {
      const text =
        kind === "blind"
          ? (`blind ${expectWord(cursor, "stores")}` as const)
          : (`unused ${expectWord(cursor, "stores", "loads")}` as const);
      const name = { ...cursor.since(start), text };
      const configs = parseConfigList(cursor);
      const condition = acceptWord(cursor, "if") ? parseCondition(cursor) : undefined;
      return [{ kind: "trait", name, configs, condition }];
    }
    case "expect": {
      if (acceptWord(cursor, "run")) return [parseRun(cursor, start)];
      if (acceptWord(cursor, "proved")) {
        const [span, isDeep] = [cursor.since(start), !!acceptWord(cursor, "deep")];
        return [{ kind: "expectProof", span, isDeep, configs: parseConfigList(cursor) }];
      }
      const verdict = expectWord(cursor, "pass", "fail", "bounded");
      const failing = verdict === "fail" ? parseLabel(cursor) : undefined;
      return [
        { kind, failing, isBounded: verdict === "bounded", configs: parseConfigList(cursor) },
      ];
    }
    case "remove": {
      const quoted = ["invariant", "cover", "liveness", "bound"];
      const what = expectWord(cursor, "message", ...quoted, "claim", "config", "waive", "skip");
      const parse = quoted.includes(what) ? parseQuoted : parseLabel;
      return separated(cursor, ",", parse).map((name) => ({ kind, what, name }));
    }
    default:
      return cursor.unexpected("a declaration", [...KEYWORDS, "import", "protocol"]);
  }
}

function parseNetwork(cursor: Cursor): NetworkSyntax {
  const name = parseName(cursor);
  const discipline = expectWord(cursor, "ordered", "unordered", "fifo", "atomic");
  const parseCapacity = (): ExpressionSyntax | undefined =>
    acceptWord(cursor, "capacity") ? parseTerm(cursor) : undefined;
  const early = parseCapacity();
  const depth = acceptWord(cursor, "depth") ? parseTerm(cursor) : undefined;
  if (depth && discipline === "atomic") {
    reject(depth.span, "a bus has no queues at its receivers, so it has no depth");
  }
  const isOrdered = discipline === "ordered" || discipline === "fifo";
  const capacity = early ?? parseCapacity();
  return { kind: "network", name, discipline, isOrdered, capacity, depth };
}

function parseMessages(cursor: Cursor, isCommon: boolean): MessageSyntax[] {
  const messages = separated(cursor, ",", () => ({
    name: parseName(cursor),
    fields: cursor.at("(") ? listed(cursor, "()", parseTypedName) : [],
  }));
  expectWord(cursor, "on");
  const network = cursor.expectKind("name", "a network");
  return messages.map((message) => ({ kind: "message", ...message, network, isCommon }));
}

function parseConfig(cursor: Cursor): ConfigSyntax {
  const name = parseLabel(cursor);
  const isDeep = acceptWord(cursor, "deep");
  const simulation = acceptWord(cursor, "simulate")
    ? { steps: acceptCount(cursor, "steps", 1), seed: acceptCount(cursor, "seed") }
    : undefined;
  const settings = braced(cursor, () => {
    const parameter = parseName(cursor);
    cursor.expect("=");
    return { name: parameter, value: parseExpression(cursor) };
  });
  return { kind: "config", name, isDeep, simulation, settings };
}
