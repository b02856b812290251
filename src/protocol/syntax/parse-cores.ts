import type { Cursor } from "../../source/cursor.js";
import { acceptWord, separated } from "../../source/phrases.js";
import { parseAction, parseFunction } from "./parse-controller.js";
import { parseBlock, parseCondition } from "./parse-statements.js";
import type { CoresSyntax } from "./tree.js";
import { braced, expectWord } from "./words.js";

export const parseCores = (cursor: Cursor): CoresSyntax => ({
  kind: "cores",
  members: braced(cursor, parseMember),
});

function parseMember(cursor: Cursor): CoresSyntax["members"][number] {
  const kind = expectWord(cursor, "only", "must", "before", "after", "action", "function");
  if (kind === "action") return parseAction(cursor);
  if (kind === "function") return parseFunction(cursor);
  const events = separated(cursor, ",", () => cursor.expectKind("name", "an access"));
  if (kind === "before" || kind === "after") return { kind, events, body: parseBlock(cursor) };
  if (kind === "only") expectWord(cursor, "if");
  const isConditional = kind === "only" || acceptWord(cursor, "if");
  return { kind, events, condition: isConditional ? parseCondition(cursor) : undefined };
}
