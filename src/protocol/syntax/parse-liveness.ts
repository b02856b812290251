import type { Cursor } from "../../source/cursor.js";
import { reject } from "../../source/diagnostic.js";
import { acceptWord, separated } from "../../source/phrases.js";
import { parseBinders, parseExpression } from "./parse-expressions.js";
import { parseCondition } from "./parse-statements.js";
import type { ClaimSyntax, FairnessSyntax, LivenessSyntax, Name } from "./tree.js";
import { expectWord, parseConfigList, parseLabel, parseName, parseQuoted } from "./words.js";

export function parseClaim(cursor: Cursor, start: Name): ClaimSyntax {
  const name = parseLabel(cursor);
  if (name.text !== "starvation-free") reject(name, "only starvation-free can be claimed");
  const [span, configs] = [cursor.since(start), parseConfigList(cursor)];
  const condition = acceptWord(cursor, "if") ? parseCondition(cursor) : undefined;
  return { kind: "claim", span, name, configs, condition };
}

export function parseLiveness(cursor: Cursor, start: Name): LivenessSyntax {
  const name = parseQuoted(cursor);
  const [span, configs] = [cursor.since(start), parseConfigList(cursor)];
  const binders = acceptWord(cursor, "for") ? parseBinders(cursor) : [];
  cursor.expect(":");
  expectWord(cursor, "whenever");
  const trigger = parseExpression(cursor);
  expectWord(cursor, "eventually");
  const condition = parseExpression(cursor);
  return { kind: "liveness", span, name, configs, binders, trigger, condition };
}

export function parseFairness(cursor: Cursor): FairnessSyntax[] {
  const strength = expectWord(cursor, "strong", "weak", "none");
  return separated(cursor, ",", parseName).map((name) => ({ kind: "fairness", name, strength }));
}
