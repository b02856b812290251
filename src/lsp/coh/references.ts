// Definitions and references, across the files of a protocol and across the protocols of a project.

import type { Location } from "vscode-languageserver";
import type { Name, Source } from "../../source/source.js";
import type { Project } from "../project.js";
import { mentionAt, surveyAround, surveyOf, touches, type Caret, type Survey } from "./survey.js";
import {
  declarationsOf,
  isBuiltIn,
  isInPrelude,
  withoutQuotes,
  type Mention,
  type ProtocolSymbol,
} from "./symbols.js";

export function definitionsAt(project: Project, caret: Caret): Location[] {
  const { buffers } = project;
  const survey = surveyAround(project, caret.source);
  const [, source] = [...survey.imports].find(([path]) => touches(project, path, caret)) ?? [];
  if (source) return [buffers.locationOf({ source, start: 0, end: 0 })];
  const mention = mentionAt(project, survey, caret);
  const names = mention?.symbols.flatMap((symbol) => definitionsOf(symbol, mention)) ?? [];
  return names.map((name) => buffers.locationOf(withoutQuotes(name)));
}

/** A use leads to the declaration that counts, and a declaration to the one that it replaces. */
function definitionsOf(symbol: ProtocolSymbol, { name }: Mention): Name[] {
  const all = declarationsOf(symbol).filter((each) => !isInPrelude(each));
  const at = all.indexOf(name);
  if (at >= 0) return [all[Math.max(0, at - 1)]];
  // The declarations of a controller are merged, so each of them counts.
  return symbol.space.kind === "controller" ? all : all.slice(-1);
}

/** All that must keep one name: some symbols, and their mentions in every protocol that has any. */
export interface Family {
  readonly surveys: readonly Survey[];
  readonly symbols: readonly ProtocolSymbol[];
  /** One for each place. */
  readonly mentions: readonly Mention[];
}

/** Two protocols that share a file share its mentions, and through those their symbols. */
export function familyOf(project: Project, first: Survey, start: Mention): Family {
  const identities = new Map<Source, string>();
  const fileOf = (source: Source): string => {
    if (!identities.has(source)) identities.set(source, project.buffers.identityOf(source.name));
    return identities.get(source) as string;
  };
  const placeOf = ({ name }: Mention): string => `${name.start} ${fileOf(name.source)}`;
  const surveys = new Map([[fileOf(first.root), first]]);
  const symbols = new Set(start.symbols);
  const mentions = new Map([[placeOf(start), start]]);
  const searched = new Set<string>();
  const addUsersOf = (source: Source): void => {
    if (searched.has(fileOf(source))) return;
    searched.add(fileOf(source));
    for (const root of project.protocolsUsing(source.name)) {
      if (!surveys.has(fileOf(root))) surveys.set(fileOf(root), surveyOf(root));
    }
  };
  for (let known = 0; known < symbols.size;) {
    const fresh = [...symbols].slice(known).flatMap((symbol) => symbol.mentions);
    known = symbols.size;
    for (const mention of fresh.filter(({ name }) => !isInPrelude(name))) {
      mentions.set(placeOf(mention), mention);
      addUsersOf(mention.name.source);
    }
    for (const mention of [...surveys.values()].flatMap((survey) => survey.mentions)) {
      if (mentions.has(placeOf(mention))) mention.symbols.forEach((each) => symbols.add(each));
    }
  }
  return {
    surveys: [...surveys.values()],
    symbols: [...symbols],
    mentions: [...mentions.values()],
  };
}

export function referencesAt(
  project: Project,
  caret: Caret,
  withDeclarations: boolean,
): Location[] {
  const survey = surveyAround(project, caret.source);
  const mention = mentionAt(project, survey, caret);
  if (!mention) return [];
  // Every protocol shares the built-in names, so those are followed only within this one.
  const mentions = mention.symbols.some(isBuiltIn)
    ? [...new Set(mention.symbols.flatMap((symbol) => symbol.mentions))]
    : familyOf(project, survey, mention).mentions;
  return mentions
    .filter(({ name }) => !isInPrelude(name))
    .filter(({ role }) => withDeclarations || role !== "declaration")
    .map(({ name }) => project.buffers.locationOf(withoutQuotes(name)));
}
