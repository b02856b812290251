// A protocol with all its files, and what each name in them refers to.

import { orInvalidSync } from "../../check/invalid.js";
import { importerFor } from "../../commands/inputs/models.js";
import { runPass } from "../../protocol/check/protocol.js";
import { assemble, type Importer } from "../../protocol/spec/assemble.js";
import type { Diagnostic } from "../../source/diagnostic.js";
import { Source, type Name, type Span } from "../../source/source.js";
import { isLibrary, type Project } from "../project.js";
import { declareBuiltIns } from "./built-ins.js";
import { DeclarationMentions } from "./declaration-mentions.js";
import { MentionList } from "./mentions.js";
import type { Mention } from "./symbols.js";
import { WatchedPass } from "./watched-pass.js";

export interface Survey {
  readonly root: Source;
  /** The file that each path after `extends` or `import` names. */
  readonly imports: ReadonlyMap<Name, Source>;
  /** Their order depends only on the shape of the text, and not on the names. */
  readonly mentions: readonly Mention[];
  /** Errors that keep a part of the text from being read, so that mentions may be missing. */
  readonly gaps: readonly Diagnostic[];
  /** All other errors and mistakes. */
  readonly problems: readonly Diagnostic[];
}

/** Stands in for a protocol, where none uses a library. */
const STAND_IN = new Source("<library>", 'protocol library import ""');

/** It reads as much as it can of a text with errors. */
export function surveyOf(root: Source): Survey {
  const imports = new Map<Name, Source>();
  const gaps: Diagnostic[] = [];
  const importer: Importer = (written) => {
    if (written.source === STAND_IN) return { source: root, identity: root.name };
    const found = orInvalidSync(() => importerFor(root)(written));
    if ("errors" in found) {
      gaps.push(...found.errors);
      return { source: new Source(written.text, ""), identity: written.text };
    }
    imports.set(written, found.source);
    return found;
  };
  const survey = orInvalidSync(() => {
    const assembly = assemble(isLibrary(root) ? STAND_IN : root, importer);
    gaps.push(...assembly.syntaxErrors);
    const pass = new WatchedPass(assembly.spec, new Map());
    const { checked, errors } = runPass(pass);
    const problems = [...assembly.errors, ...errors, ...checked.mistakes];
    const list = new MentionList();
    declareBuiltIns(list.spaces, assembly.spec);
    const topLevel = new DeclarationMentions(list, pass);
    for (const each of assembly.files.flatMap((file) => file.declarations)) topLevel.add(each);
    return { root, imports, gaps, problems, mentions: list.resolve() };
  });
  if ("mentions" in survey) return survey;
  return { root, imports, gaps: survey.errors, problems: [], mentions: [] };
}

/** The survey in which a file's names have their meanings. */
export function surveyAround(project: Project, source: Source): Survey {
  const survey = surveyOf(project.hostOf(source) ?? source);
  const sources = [survey.root, ...survey.imports.values()];
  const isWithin = sources.some(({ name }) => project.isSameFile(name, source.name));
  return isWithin ? survey : surveyOf(source);
}

/** A place in a file, between two characters. */
export interface Caret {
  readonly source: Source;
  readonly offset: number;
}

export const touches = (project: Project, span: Span, { source, offset }: Caret): boolean =>
  span.start <= offset && offset <= span.end && project.isSameFile(span.source.name, source.name);

export const mentionAt = (project: Project, survey: Survey, caret: Caret): Mention | undefined =>
  survey.mentions.find(({ name }) => touches(project, name, caret));
