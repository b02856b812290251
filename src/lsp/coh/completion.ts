// The line under the caret is rarely whole. So a placeholder is put there, the line is finished in
// the first way that parses, and the placeholder's mention says what could stand in its place.

import { CompletionItemKind as Kind, type CompletionItem } from "vscode-languageserver";
import { orInvalidSync } from "../../check/invalid.js";
import { bundledNames } from "../../commands/inputs/models.js";
import { entriesOf, paths } from "../../commands/inputs/folders.js";
import { KEYWORDS, parseFile } from "../../protocol/syntax/parse.js";
import type { Diagnostic } from "../../source/diagnostic.js";
import { kindOfFile } from "../../source/endings.js";
import { Source } from "../../source/source.js";
import type { Project } from "../project.js";
import { describeSymbol } from "./hover.js";
import { surveyAround, type Caret } from "./survey.js";
import { describeKind, type Offer, type ProtocolSymbol, type SymbolKind } from "./symbols.js";

const PLACEHOLDER = "__caret__";

/** What an unfinished statement, row or declaration may lack. */
const ENDINGS = ["", " = 0", " to self", " {}", " on Load {}", " on net", " { true }", " if true"];

const ICONS: Readonly<Record<SymbolKind, Kind>> = {
  ...{ constant: Kind.Constant, value: Kind.Value, "enum member": Kind.EnumMember },
  ...{ type: Kind.Struct, controller: Kind.Class, network: Kind.Interface },
  ...{ function: Kind.Function, action: Kind.Method, state: Kind.EnumMember, group: Kind.Enum },
  ...{ message: Kind.Event, operation: Kind.Event, event: Kind.Event },
  ...{ variable: Kind.Variable, ghost: Kind.Variable, local: Kind.Variable },
  ...{ "record field": Kind.Field, "message field": Kind.Field, "access field": Kind.Field },
  ...{ configuration: Kind.Module, property: Kind.Property, bound: Kind.Property },
};

export function completionsAt(project: Project, { source, offset }: Caret): CompletionItem[] {
  const { text } = source;
  const line = text.slice(0, offset).replace(/^[^]*\n/, "");
  const replacing = (length: number, items: CompletionItem[]): CompletionItem[] => {
    const range = project.buffers.rangeOf({ source, start: offset - length, end: offset });
    return items.map((item) => ({
      ...item,
      textEdit: { range, newText: item.insertText ?? item.label },
    }));
  };
  const path = /\b(?:extends|import)\s*"([^"]*\/)?([^"/]*)$/.exec(line);
  if (path) return replacing(path[2].length, pathItems(source, path[1] ?? ""));
  if (/\/\/|"/.test(line.replace(/"[^"]*"/g, ""))) return [];

  const isLabel = /\b(?:waive|skip|fail)\s+[\w-]*$/.test(line);
  const [typed] = (isLabel ? /[\w-]*$/ : /[\p{L}\p{M}\p{N}_]*$/u).exec(line) as string[];
  const before = text.slice(0, offset - typed.length);
  const after = text.slice(offset).replace(/^[\p{L}\p{M}\p{N}_]*/u, "");
  const { draft, errors } = finished(source.name, before, after);
  const texts = new Map([[project.buffers.identityOf(source.name), draft.text]]);
  const { mentions } = project.buffers.supposing(texts, () => surveyAround(project, draft));
  const offer = mentions.find(({ name }) => name.text === PLACEHOLDER)?.offer();
  return replacing(typed.length, itemsOf(offer ?? { spaces: [], words: expectedWords(errors) }));
}

/** The text with the placeholder, and with whatever ending leaves the fewest syntax errors. */
function finished(
  name: string,
  before: string,
  after: string,
): { draft: Source; errors: readonly Diagnostic[] } {
  const [rest] = /^[^\n]*?(?=\/\/|\n|$)/.exec(after) as string[];
  let best: ReturnType<typeof finished> | undefined;
  for (const brace of ["", " }"]) {
    for (const closers of new Set(["", closersFor(before)])) {
      for (const ending of ENDINGS) {
        const line = PLACEHOLDER + closers + ending + rest + brace;
        const draft = new Source(name, before + line + after.slice(rest.length));
        const { errors } = orInvalidSync(() => parseFile(draft));
        if (!best || errors.length < best.errors.length) best = { draft, errors };
        if (errors.length === 0) return best;
      }
    }
  }
  return best as ReturnType<typeof finished>;
}

/** Closes the brackets that the last line has opened since its last brace. */
function closersFor(before: string): string {
  const closers: string[] = [];
  for (const character of before.replace(/^[^]*[\n{]/, "")) {
    if (character === "(" || character === "[") closers.unshift(character === "(" ? ")" : "]");
    else if (character === closers[0]) closers.shift();
  }
  return closers.join("");
}

/** Where no name can stand, the parser's complaint about the placeholder lists the keywords that can. */
function expectedWords(errors: readonly Diagnostic[]): readonly string[] {
  const found = `, found '${PLACEHOLDER}'`;
  const [wanted] =
    errors.find(({ message }) => message.includes(found))?.message.split(found) ?? [];
  if (wanted === "expected a declaration") return [...KEYWORDS, "import", "protocol"];
  return wanted?.match(/(?<=')[a-z]+(?=')/g) ?? [];
}

const isRemoved = ({ mentions }: ProtocolSymbol): boolean =>
  mentions.findLast(({ role }) => role !== "use")?.role === "removal";

function itemsOf({ spaces, words = [] }: Offer): CompletionItem[] {
  const items = new Map<string, CompletionItem>();
  // The namespaces come nearest first, and a nearer name hides the others.
  for (const symbol of spaces.flatMap(({ symbols }) => [...symbols.values()])) {
    const { name, space } = symbol;
    if (items.has(name) || isRemoved(symbol)) continue;
    items.set(name, {
      label: name,
      kind: ICONS[space.kind],
      detail: describeKind(space),
      documentation: describeSymbol(symbol),
      insertText: /^[\p{L}_][\p{L}\p{M}\p{N}_-]*$/u.test(name) ? undefined : `"${name}"`,
    });
  }
  for (const label of words) if (!items.has(label)) items.set(label, { label, kind: Kind.Keyword });
  return [...items.values()].map((item, at) => ({
    ...item,
    sortText: String(at).padStart(5, "0"),
  }));
}

/** The files and folders in the folder that has been typed, and the bundled protocols. */
function pathItems({ name }: Source, typed: string): CompletionItem[] {
  const folder = paths().resolve(paths().dirname(name), typed);
  const entries = orInvalidSync(() => entriesOf(folder));
  const own = ("errors" in entries ? [] : entries)
    .filter((entry) => entry.isFolder || kindOfFile(entry.name) === "protocol")
    .filter((entry) => paths().join(folder, entry.name) !== name)
    .map((entry) => ({ label: entry.name, kind: entry.isFolder ? Kind.Folder : Kind.File }));
  const bundled = /^([\w-]+\/)?$/.test(typed) ? bundledNames(".coh", typed) : [];
  return [...own, ...bundled.map((label) => ({ label, kind: Kind.Module, detail: "bundled" }))];
}
