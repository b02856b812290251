import type { Hover, MarkupContent } from "vscode-languageserver";
import { baseName, locate, type Name } from "../../source/source.js";
import type { Project } from "../project.js";
import { mentionAt, surveyAround, type Caret } from "./survey.js";
import { declarationsOf, describeKind, isInPrelude, type ProtocolSymbol } from "./symbols.js";

export function hoverAt(project: Project, caret: Caret): Hover | undefined {
  const mention = mentionAt(project, surveyAround(project, caret.source), caret);
  if (!mention?.symbols.length) return undefined;
  const parts = mention.symbols.map((symbol) => describeSymbol(symbol, mention.type).value);
  return {
    range: project.buffers.rangeOf(mention.name),
    contents: { kind: "markdown", value: parts.join("\n\n---\n\n") },
  };
}

/** Its declaration as written, what kind of thing it is, and where it comes from. */
export function describeSymbol(symbol: ProtocolSymbol, type?: string): MarkupContent {
  const declaration = declarationsOf(symbol).at(-1);
  const known = type ?? (declaration && symbol.mentions.find((each) => each.type)?.type);
  const isValue = !["type", "controller", "state", "group", "message"].includes(symbol.space.kind);
  const facts = [
    describeKind(symbol.space),
    ...(known && isValue ? [`with the type ${known}`] : []),
    declaration && !isInPrelude(declaration) ? `declared at ${placeOf(declaration)}` : "built in",
  ];
  const paragraphs = [
    declaration && fenced(writtenAs(declaration)),
    escaped(`${symbol.name}: ${facts.join(", ")}.`),
    symbol.builtIn && escaped(symbol.builtIn),
  ];
  return { kind: "markdown", value: paragraphs.filter(Boolean).join("\n\n") };
}

const placeOf = (name: Name): string => `${baseName(name.source.name)}:${locate(name).line}`;

/** The line of a declaration, after the comment that stands directly above it. */
function writtenAs(name: Name): string {
  const { source } = name;
  const last = locate(name).line;
  let first = last;
  const isComment = (line: number): boolean => source.lineText(line).trimStart().startsWith("//");
  while (first > 1 && isComment(first - 1)) first--;
  const lines = Array.from({ length: last - first + 1 }, (_, at) => source.lineText(first + at));
  return lines.map((line) => line.trim()).join("\n");
}

/** The fence is longer than any within the text, which thus stays text. */
function fenced(text: string): string {
  const fence = (text.match(/`+/g) ?? []).reduce((a, b) => (b > a ? b : a), "``") + "`";
  return `${fence}coh\n${text}\n${fence}`;
}

const escaped = (text: string): string => text.replace(/[\\`*_[\]<>&#~|!]/g, "\\$&");
