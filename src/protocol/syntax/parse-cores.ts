import { acceptWord, separated } from "../../source/phrases.js";
import { parseAction, parseFunction } from "./parse-controller.js";
import { parseBlock, parseCondition } from "./parse-statements.js";
import type { FileCursor } from "./recovery.js";
import type { CoresSyntax } from "./tree.js";
import { bracedItems, expectWord } from "./words.js";

export const parseCores = (cursor: FileCursor): CoresSyntax => ({
  kind: "cores",
  members: bracedItems(cursor, parseMember),
});

function parseMember(cursor: FileCursor): CoresSyntax["members"][number] {
  const kind = expectWord(
    cursor,
    "only",
    "assume",
    "must",
    "before",
    "after",
    "action",
    "function",
  );
  if (kind === "action") return parseAction(cursor);
  if (kind === "function") return parseFunction(cursor);
  const events = separated(cursor, ",", () => cursor.expectKind("name", "an access"));
  if (kind === "before" || kind === "after") return { kind, events, body: parseBlock(cursor) };
  if (kind === "must") {
    return {
      kind,
      events,
      condition: acceptWord(cursor, "if") ? parseCondition(cursor) : undefined,
    };
  }
  expectWord(cursor, "if");
  return { kind: "only", events, condition: parseCondition(cursor), isAssumed: kind === "assume" };
}
