// The declarations of one file, as a tree.

import { SymbolKind as Kind, type DocumentSymbol } from "vscode-languageserver";
import { orInvalidSync } from "../../check/invalid.js";
import { parseFile } from "../../protocol/syntax/parse.js";
import type { ClauseSyntax, Declaration, MemberSyntax } from "../../protocol/syntax/tree.js";
import { cursorOver } from "../../protocol/syntax/words.js";
import { quote, Source, type Name, type Span } from "../../source/source.js";
import type { Buffers } from "../buffers.js";

type Syntax = Declaration | MemberSyntax | ClauseSyntax;

/** What is not listed here, such as `expect`, is left out. */
const ICONS: Readonly<Partial<Record<Syntax["kind"], Kind>>> = {
  ...{ param: Kind.Constant, const: Kind.Constant, var: Kind.Variable, config: Kind.Module },
  ...{ enum: Kind.Enum, record: Kind.Struct, type: Kind.Struct, network: Kind.Interface },
  ...{ message: Kind.Event, operation: Kind.Event, event: Kind.Event },
  ...{ controller: Kind.Class, state: Kind.EnumMember, group: Kind.Enum, row: Kind.Operator },
  ...{ function: Kind.Function, action: Kind.Method, bound: Kind.Property },
  ...{ invariant: Kind.Property, cover: Kind.Property, liveness: Kind.Property },
};

export function outlineOf(buffers: Buffers, source: Source): DocumentSymbol[] {
  const file = orInvalidSync(() => parseFile(source));
  if (!("declarations" in file)) return [];
  const closing = closingBrackets(source);
  const entry = (name: Name, kind: Kind, detail: string, syntax: object): DocumentSymbol => ({
    // An editor refuses the whole outline if one name is blank.
    name: name.text.trim() || '""',
    ...{ kind, detail },
    selectionRange: buffers.rangeOf(name),
    range: buffers.rangeOf({ source, start: name.start, end: endOf(name, syntax, closing) }),
  });
  const entries = (syntax: Syntax): DocumentSymbol[] => {
    if (syntax.kind === "cores") return syntax.members.flatMap(entries);
    const kind = ICONS[syntax.kind];
    const name =
      syntax.kind === "row"
        ? { ...syntax.span, text: quote(syntax.span) }
        : "name" in syntax && syntax.name;
    if (!kind || !name) return [];
    if (syntax.kind === "controller") {
      return [
        { ...entry(name, kind, syntax.role, syntax), children: syntax.members.flatMap(entries) },
      ];
    }
    // Messages that are declared together share the name of their network, which is part of none.
    const own = syntax.kind === "message" ? syntax.fields : syntax;
    const children = [
      ...(syntax.kind === "enum" ? syntax.members : []).map((it) =>
        entry(it, Kind.EnumMember, "", it),
      ),
      ...("fields" in syntax ? syntax.fields : []).map((it) => entry(it.name, Kind.Field, "", it)),
    ];
    return [{ ...entry(name, kind, syntax.kind === "row" ? "" : syntax.kind, own), children }];
  };
  return file.declarations.flatMap(entries);
}

/** For the offset of each opening bracket, the end of the one that closes it. */
function closingBrackets(source: Source): Map<number, number> {
  const [cursor, open, closing] = [cursorOver(source), [] as number[], new Map<number, number>()];
  for (; cursor.peek().kind !== "end"; cursor.next()) {
    const { start, end } = cursor.peek();
    if (cursor.at("{", "(", "[")) open.push(start);
    else if (cursor.at("}", ")", "]")) closing.set(open.pop() ?? -1, end);
  }
  return closing;
}

/** The tree keeps no brackets, so a declaration ends with its last part, or a bracket around that. */
function endOf(name: Span, syntax: object, closing: ReadonlyMap<number, number>): number {
  let last = name.end;
  const pending: unknown[] = [syntax];
  for (const node of pending) {
    if (typeof node !== "object" || node === null || node instanceof Source) continue;
    if ("end" in node && typeof node.end === "number") last = Math.max(last, node.end);
    for (const part of Object.values(node)) pending.push(part);
  }
  let end = last;
  for (let at = name.start; at < last; at++) end = Math.max(end, closing.get(at) ?? 0);
  return end;
}
