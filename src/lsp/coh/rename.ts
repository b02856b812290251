// A rename is tried out first, and refused unless every name still refers to what it did.

import {
  LSPErrorCodes,
  ResponseError,
  type Range,
  type TextEdit,
  type WorkspaceEdit,
} from "vscode-languageserver";
import { loadSource } from "../../commands/inputs/source.js";
import type { Diagnostic } from "../../source/diagnostic.js";
import { baseName, locate, type Location, type Name } from "../../source/source.js";
import type { Project } from "../project.js";
import { familyOf, type Family } from "./references.js";
import { mentionAt, surveyAround, surveyOf, type Caret, type Survey } from "./survey.js";
import {
  declarationsOf,
  isBuiltIn,
  isQuoted,
  withoutQuotes,
  type Mention,
  type ProtocolSymbol,
  type SymbolKind,
} from "./symbols.js";

const NAME = /^[\p{L}_][\p{L}\p{M}\p{N}_]*$/u;
const LABEL = /^[\p{L}_][\p{L}\p{M}\p{N}_-]*$/u;
const QUOTABLE = /^[^"“”„\r\n]+$/;
const LABELLED: readonly SymbolKind[] = ["property", "configuration", "bound"];

function refuse(reason: string): never {
  throw new ResponseError(LSPErrorCodes.RequestFailed, reason);
}

const placeOf = ({ file, line }: Location): string => `${baseName(file)}:${line}`;

const describe = (error: Diagnostic): string => `${placeOf(error)}: ${error.message}`;

function targetAt(project: Project, caret: Caret): { survey: Survey; mention: Mention } {
  const survey = surveyAround(project, caret.source);
  expectWhole(survey);
  const mention = mentionAt(project, survey, caret);
  if (!mention?.symbols.length) refuse("There is no declared name here.");
  expectOwn(project, mention.symbols);
  return { survey, mention };
}

function expectWhole({ gaps: [gap] }: Survey): void {
  if (gap) refuse(`Fix this error first, since it may hide uses of the name. ${describe(gap)}`);
}

function expectOwn(project: Project, symbols: readonly ProtocolSymbol[]): void {
  for (const symbol of symbols) {
    if (isBuiltIn(symbol)) refuse(`'${symbol.name}' has a built-in meaning, so it keeps its name.`);
    const files = new Set(symbol.mentions.map(({ name }) => name.source.name));
    const bundled = [...files].find((file) => project.isBundled(file));
    if (!bundled) continue;
    const file = baseName(bundled);
    refuse(`'${symbol.name}' occurs in the bundled ${file}, which is never edited. Copy it first.`);
  }
}

export function prepareRename(
  project: Project,
  caret: Caret,
): { range: Range; placeholder: string } {
  const { name, symbols } = targetAt(project, caret).mention;
  return { range: project.buffers.rangeOf(withoutQuotes(name)), placeholder: symbols[0].name };
}

export function rename(project: Project, caret: Caret, newName: string): WorkspaceEdit {
  const { buffers } = project;
  const { survey, mention } = targetAt(project, caret);
  const isLabel = LABELLED.includes(mention.symbols[0].space.kind);
  if (!(isLabel ? QUOTABLE : NAME).test(newName)) refuse(`'${newName}' is not a valid name.`);
  const family = familyOf(project, survey, mention);
  family.surveys.forEach(expectWhole);
  expectOwn(project, family.symbols);
  expectFree(family, newName);

  const written = (name: Name): string =>
    isQuoted(name) || LABEL.test(newName) ? newName : `"${newName}"`;
  const texts = new Map<string, string>();
  const changes: Record<string, TextEdit[]> = {};
  for (const { name } of family.mentions.toSorted((a, b) => b.name.start - a.name.start)) {
    const [span, newText] = [withoutQuotes(name), written(name)];
    const identity = buffers.identityOf(span.source.name);
    const text = texts.get(identity) ?? span.source.text;
    texts.set(identity, text.slice(0, span.start) + newText + text.slice(span.end));
    (changes[buffers.uriOf(identity)] ??= []).unshift({ range: buffers.rangeOf(span), newText });
  }
  for (const before of family.surveys) {
    const after = buffers.supposing(texts, () => surveyOf(loadSource(before.root.name)));
    expectSameMeaning(before, after, newName);
  }
  return { changes };
}

function expectFree({ symbols }: Family, newName: string): void {
  for (const { space, name } of symbols) {
    const rival = name === newName ? undefined : space.symbols.get(newName);
    if (!rival) continue;
    const [declaration] = declarationsOf(rival);
    const where = isBuiltIn(rival) ? "built in" : `declared at ${placeOf(locate(declaration))}`;
    refuse(`The ${space.kind} '${newName}' is already ${where}.`);
  }
}

function expectSameMeaning(before: Survey, after: Survey, newName: string): void {
  const lines = new Set(before.problems.map(placeOf));
  const error = after.gaps.at(0) ?? after.problems.find((each) => !lines.has(placeOf(each)));
  if (error) refuse(`'${newName}' would cause an error. ${describe(error)}`);
  const [old, now] = [bindingsOf(before), bindingsOf(after)];
  const changed = before.mentions.find((_, at) => old[at] !== now[at]);
  if (!changed) return;
  const { name } = changed;
  refuse(`'${newName}' would change what '${name.text}' means at ${placeOf(locate(name))}.`);
}

/** For each mention, what it refers to, in terms that do not depend on any name. */
function bindingsOf({ mentions }: Survey): string[] {
  const numbers = new Map<ProtocolSymbol, number>();
  const numberOf = (symbol: ProtocolSymbol): string => {
    if (!numbers.has(symbol)) numbers.set(symbol, numbers.size);
    return `${numbers.get(symbol)} ${symbol.space.kind} ${symbol.builtIn}`;
  };
  return mentions.map(({ symbols }) => symbols.map(numberOf).join());
}
