// The errors and warnings of one open file, as the editor shows them.

import { DiagnosticSeverity, type Diagnostic as Shown, type Range } from "vscode-languageserver";
import { Stopped, untilStopped } from "../check/stops.js";
import { isProtocol } from "../commands/inputs/models.js";
import { isSlicc } from "../commands/inputs/slicc.js";
import { loadSource } from "../commands/inputs/source.js";
import { murphiSubject } from "../commands/languages/murphi.js";
import { protocolSubject } from "../commands/languages/protocol.js";
import { sliccSubject } from "../commands/languages/slicc.js";
import { problemsOf, programProblems } from "../commands/problems.js";
import { needsLargeStack } from "../commands/threads.js";
import { readExpectations } from "../murphi/expectations.js";
import { parseFile } from "../protocol/syntax/parse.js";
import { parse as parseSlicc } from "../slicc/syntax/parse.js";
import { InputError, unplaced, type Diagnostic, type Problems } from "../source/diagnostic.js";
import { kindOfFile } from "../source/endings.js";
import { baseName, type Source } from "../source/source.js";
import { isLibrary, type Project } from "./project.js";

/** The server answers nothing else meanwhile, and a slip of the hand can make a chip huge. */
const MOST_SECONDS = 5;

export async function diagnosticsOf(project: Project, path: string): Promise<Shown[]> {
  const { errors, warnings } = await boundedProblems(project, path);
  return [
    ...errors.map((each) => show(project, path, each, DiagnosticSeverity.Error)),
    ...warnings.map((each) => show(project, path, each, DiagnosticSeverity.Warning)),
  ];
}

async function boundedProblems(project: Project, path: string): Promise<Problems> {
  const unchecked = (reason: string): Problems => ({
    errors: [],
    warnings: [
      unplaced(`the editor has not checked this file, as ${reason}; run 'fenceline' on it`),
    ],
  });
  try {
    const deadline = performance.now() + 1000 * MOST_SECONDS;
    return await untilStopped({ deadline }, () => problemsAt(project, path));
  } catch (error) {
    if (error instanceof Stopped) return unchecked(`that takes over ${MOST_SECONDS} seconds`);
    if (needsLargeStack(error)) return unchecked("it is nested too deeply");
    if (error instanceof InputError) return { errors: error.diagnostics, warnings: [] };
    throw error;
  }
}

function problemsAt(project: Project, path: string): Problems {
  const source = loadSource(path);
  if (kindOfFile(path) === "program") return programProblems(source);
  if (!isLibrary(source)) return modelProblems(source);
  const syntax = syntaxProblems(source);
  const host = project.hostOf(source);
  if (!host) return syntax;
  const { errors, warnings } = modelProblems(host);
  const isOwn = ({ file }: Diagnostic): boolean => project.isSameFile(file, path);
  // An error in another file may have ended the check before it came to this one.
  if (syntax.errors.length > 0 && !errors.some(isOwn)) return syntax;
  return { errors: errors.filter(isOwn), warnings: warnings.filter(isOwn) };
}

/** What `verify` reports before it searches. */
const modelProblems = (source: Source): Problems =>
  problemsOf(() => {
    if (isSlicc(source)) return sliccSubject(source, {}).warnings;
    if (isProtocol(source)) return protocolSubject(source, {}).warnings;
    const dialect = readExpectations(source).at(0)?.options.dialect;
    return murphiSubject(source, { dialect }).warnings;
  });

const syntaxProblems = (source: Source): Problems =>
  problemsOf(() => {
    if (isSlicc(source)) parseSlicc(source);
    const [first, ...further] = isSlicc(source) ? [] : parseFile(source).errors;
    if (first) throw new InputError(first, further);
    return [];
  });

function show(
  project: Project,
  path: string,
  diagnostic: Diagnostic,
  severity: DiagnosticSeverity,
): Shown {
  const { file, line, message } = diagnostic;
  const shown = { source: "fenceline", severity, message };
  if (!file || project.isSameFile(file, path)) {
    return { ...shown, range: rangeOf(project, { ...diagnostic, file: path }) };
  }
  // What is wrong in another file may be wrong only within this protocol, so it is shown here.
  const location = { uri: project.buffers.uriOf(file), range: rangeOf(project, diagnostic) };
  const isReadable = project.buffers.files.status(file) !== undefined;
  return {
    ...shown,
    range: importRange(project, loadSource(path), file),
    message: `${baseName(file)}${line > 0 ? `:${line}` : ""}: ${message}`,
    relatedInformation: isReadable ? [{ location, message }] : undefined,
  };
}

function rangeOf({ buffers }: Project, diagnostic: Diagnostic): Range {
  const start = buffers.positionOf(diagnostic);
  return {
    start,
    end: { ...start, character: start.character + (diagnostic.excerpt?.length ?? 0) },
  };
}

/** The path by which a source names a file. Failing that, the first that it names. */
function importRange({ buffers }: Project, source: Source, file: string): Range {
  const paths = [
    ...source.text.matchAll(/^[^/#"\n]*\b(?:extends|import|include)\s*"([^"\n]*)"/dgm),
  ];
  const name = baseName(file);
  const named = paths.find(([, it]) => [baseName(it), `${baseName(it)}.coh`].includes(name));
  const [start, end] = (named ?? paths.at(0))?.indices?.[1] ?? [0, 0];
  return buffers.rangeOf({ source, start, end });
}
