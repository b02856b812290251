// The RMM statements that are one step, or one for each target of a pointer.

import type { Cursor } from "../../../source/cursor.js";
import { reject } from "../../../source/diagnostic.js";
import { nestedIn, separated } from "../../../source/phrases.js";
import { assign, assume, NOP, type Action, type Instruction, type Mode } from "../../program.js";
import { binary, constant } from "../../terms.js";
import { isRegister, parseCasOperands } from "../parsing.js";
import type { ExpressionParser, RmmLocation, LocationTarget } from "./expressions.js";

export interface Simple {
  readonly location?: RmmLocation;
  /** Alternatives, each of which is a chain of edges. */
  make(variable: number): Instruction[][];
}

const STATEMENTS =
  "nop read write syncrd syncwr fence ssfence llfence locked slocked cas assume if while goto either".split(
    " ",
  );
const MAX_ALTERNATIVES = 1000;

export const pointerTest = ({ pointer }: RmmLocation, { index }: LocationTarget): Action =>
  pointer ? assume(binary("==", pointer, constant(index))) : NOP;

export function parseSimple(cursor: Cursor, parser: ExpressionParser): Simple {
  const only = (instruction: Instruction): Simple => ({ make: () => [[instruction]] });
  const word = cursor.mark();
  if (isRegister(cursor.peek())) {
    const register = parser.register();
    cursor.expect(":=");
    return only(assign({ register, value: parser.expression() }));
  }
  if (!STATEMENTS.includes(word)) {
    if (cursor.peek().kind === "name" && cursor.mark(1) === ":=") {
      reject(cursor.peek(), `write this as 'write: ${cursor.peek().text} := ...'`);
    }
    cursor.unexpected("a statement", STATEMENTS);
  }
  const keyword = cursor.next();
  switch (word) {
    case "nop":
      return only(NOP);
    case "fence":
    case "ssfence":
    case "llfence":
      return only({ kind: "barrier", barrier: word });
    case "assume":
      cursor.expect(":");
      return only(assume(parser.condition()));
    case "read":
    case "syncrd":
      return parseRead(cursor, parser, word === "read" ? "plain" : "sync");
    case "write":
    case "syncwr":
      return parseWrite(cursor, parser, word === "write" ? "plain" : "sync");
    case "cas":
      return nestedIn(cursor, "()", () => parseCas(cursor, parser));
    case "locked":
      return cursor.accept("write")
        ? parseWrite(cursor, parser, "locked")
        : parseLocked(cursor, parser);
    case "slocked":
      cursor.expect("write");
      return parseWrite(cursor, parser, "plain", [{ kind: "barrier", barrier: "ssfence" }]);
    default:
      return reject(keyword, `'${word}' cannot stand inside a locked block`);
  }
}

function parseRead(cursor: Cursor, parser: ExpressionParser, mode: "plain" | "sync"): Simple {
  cursor.expect(":");
  const register = isRegister(cursor.peek()) ? parser.register() : undefined;
  if (register !== undefined) cursor.expect(":=");
  const location = parser.location();
  if (register === undefined) cursor.expect("=");
  const expected = register === undefined ? parser.expression() : undefined;
  return { location, make: (variable) => [[{ kind: "read", mode, variable, register, expected }]] };
}

function parseWrite(
  cursor: Cursor,
  parser: ExpressionParser,
  mode: Mode,
  then: Instruction[] = [],
): Simple {
  cursor.expect(":");
  const location = parser.location();
  cursor.expect(":=");
  const value = parser.expression();
  return { location, make: (variable) => [[{ kind: "write", mode, variable, value }, ...then]] };
}

function parseCas(cursor: Cursor, parser: ExpressionParser): Simple {
  const location = parser.location();
  const cas = parseCasOperands(cursor, "locked", () => parser.expression());
  return { location, make: (variable) => [[cas(variable)]] };
}

/** As in Memorax, the whole block drains the store buffer if any alternative writes. */
function parseLocked(cursor: Cursor, parser: ExpressionParser): Simple {
  const alternatives = nestedIn(cursor, "{}", () =>
    separated(cursor, "or", () => lockedList(cursor, parser)).flat(),
  );
  const mode = alternatives.flat().some(({ kind }) => kind === "write") ? "locked" : "plain";
  return { make: () => alternatives.map((actions) => [{ kind: "atomic", mode, actions }]) };
}

function lockedList(cursor: Cursor, parser: ExpressionParser): Action[][] {
  const start = cursor.peek();
  return separated(cursor, ";", () => lockedItem(cursor, parser)).reduce((heads, tails) => {
    if (heads.length * tails.length > MAX_ALTERNATIVES) {
      reject(start, "this locked block has over 1,000 alternatives");
    }
    return heads.flatMap((head) => tails.map((tail) => [...head, ...tail]));
  });
}

function lockedItem(cursor: Cursor, parser: ExpressionParser): Action[][] {
  const start = cursor.peek();
  if (start.kind === "name" && cursor.mark(1) === ":") {
    reject(start, "a label cannot stand inside a locked block");
  }
  if (cursor.at("{")) return nestedIn(cursor, "{}", () => lockedList(cursor, parser));
  const { location, make } = parseSimple(cursor, parser);
  const flatten = (instruction: Instruction): readonly Action[] => {
    if (instruction.kind === "barrier" || instruction.kind === "trap") {
      reject(start, `'${start.text}' cannot stand inside a locked block`);
    }
    return instruction.kind === "atomic" ? instruction.actions : [instruction];
  };
  if (!location) return make(0).map((chain) => chain.flatMap(flatten));
  return location.targets.flatMap((target) =>
    make(target.variable).map((chain) => [
      pointerTest(location, target),
      ...chain.flatMap(flatten),
    ]),
  );
}
