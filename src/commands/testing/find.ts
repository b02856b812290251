// From paths to the checks that their files state.

import { diagnosticsOf } from "../../check/invalid.js";
import type { FileStatus } from "../../host/files.js";
import { readListedExpectations, type ProgramExpectation } from "../../program/expectations.js";
import type { MemoryModelName } from "../../result/program.js";
import { diagnose, reject, unplaced, type Diagnostic } from "../../source/diagnostic.js";
import { kindOfFile } from "../../source/endings.js";
import type { Source } from "../../source/source.js";
import { entriesOf, files, paths, statusOf } from "../inputs/folders.js";
import { loadModel } from "../inputs/models.js";
import { bundledProgram, loadProgram } from "../inputs/programs.js";
import { loadSource, MAX_FILE_BYTES } from "../inputs/source.js";
import type { Check, GivenExpectations, TestKind } from "./check.js";
import { KINDS } from "./kinds.js";
import { expectationInComment, misnamed } from "./unchecked.js";

export type FoundCheck =
  | (Check<unknown> & { readonly kind: number })
  /** A file or folder whose checks cannot be read. */
  | { readonly path: string; readonly errors: readonly Diagnostic[] };

export interface Plan {
  readonly entries: readonly FoundCheck[];
  /** Every file that the checks read. */
  readonly inputs: readonly string[];
  /** Of what is not checked, although it looks as if it was meant to be. */
  readonly warnings: readonly Diagnostic[];
}

export interface FindOptions {
  readonly model?: MemoryModelName;
  /** The path of a file of expectations. */
  readonly expectations?: string;
}

export async function findChecks(
  given: readonly string[],
  { model, expectations }: FindOptions = {},
): Promise<Plan> {
  const listed = expectations === undefined ? undefined : listedIn(loadSource(expectations));
  const finder = new Finder(new Set(given.map(identityOf)), (path) => ({
    model,
    listed: listed?.get(identityOf(path)) ?? [],
  }));
  if (expectations !== undefined) finder.inputs.push(expectations);
  for (const path of given) await finder.visit(path, true);
  const warnings = finder.warnings();
  const missed = [...(listed ?? [])].filter(([identity]) => !finder.seen.has(identity));
  if (missed.length > 0) {
    const [[, [{ span }]]] = missed;
    const more = missed.length > 1 ? `; that goes for ${missed.length} of this list` : "";
    warnings.push(
      diagnose(span, `this program is not among the paths, so it is not checked${more}`),
    );
  }
  return { entries: finder.entries, inputs: finder.inputs, warnings };
}

/** By the identity of each program. Paths are relative to the file that lists them. */
function listedIn(source: Source): Map<string, ProgramExpectation[]> {
  const listed = new Map<string, ProgramExpectation[]>();
  for (const { path, expectations } of readListedExpectations(source)) {
    const { isAbsolute, join, dirname } = paths();
    const file = isAbsolute(path.text) ? path.text : join(dirname(source.name), path.text);
    if (statusOf(file)?.kind !== "file") reject(path, `there is no file '${file}'`);
    if (kindOfFile(file) !== "program") reject(path, "only a program can be listed here");
    listed.set(identityOf(file), [...(listed.get(identityOf(file)) ?? []), ...expectations]);
  }
  return listed;
}

const kindsNaming = (path: string): TestKind[] =>
  KINDS.filter(({ files }) => files === kindOfFile(path));

/** A file of any kind, or else a bundled program or model. */
const loadGiven = (path: string): Source =>
  statusOf(path) || kindOfFile(path)
    ? loadSource(path)
    : (bundledProgram(path) ? loadProgram : loadModel)(path);

function identityOf(path: string): string {
  const stats = statusOf(path);
  return !stats || stats.kind === "pipe" ? path : files().realPath(path);
}

class Finder {
  readonly entries: FoundCheck[] = [];
  readonly inputs: string[] = [];
  /** The identities of the files and folders that were read. */
  readonly seen = new Set<string>();
  /** A warning that is not certain is dropped if some model turns out to import its file. */
  private readonly passedOver: { warning: Diagnostic; isCertain: boolean }[] = [];
  /** The files of ours that were met, also those that were met before. */
  private filesMet = 0;
  private readonly imported = new Set<string>();

  /** `given` has the identities of the paths that were asked for by name. */
  constructor(
    private readonly given: ReadonlySet<string>,
    private readonly expectationsFor: (path: string) => GivenExpectations,
  ) {}

  async visit(path: string, isGiven: boolean): Promise<void> {
    try {
      const stat = statusOf(path);
      if (stat?.kind === "folder") await this.visitFolder(path, isGiven);
      else if (isGiven) await this.addFile(loadGiven(path), isGiven);
      else await this.visitFound(path, stat);
    } catch (error) {
      this.filesMet++;
      this.entries.push({ path, errors: diagnosticsOf(error) });
    }
  }

  warnings(): Diagnostic[] {
    return this.passedOver
      .filter(({ warning, isCertain }) => isCertain || !this.imported.has(identityOf(warning.file)))
      .map(({ warning }) => warning);
  }

  private warn(warning: Diagnostic | undefined, isCertain = true): void {
    if (warning) this.passedOver.push({ warning, isCertain });
  }

  /** For what lies in a folder, and was not asked for by name. */
  private async visitFound(path: string, stat: FileStatus | undefined): Promise<void> {
    if (kindsNaming(path).length === 0) {
      if (!stat) this.warn(unplaced("this link leads nowhere, so nothing in it is checked", path));
      else if (stat.kind === "file" && !this.given.has(identityOf(path))) {
        this.warn(misnamed(path), false);
      }
    } else if (stat && stat.kind !== "file") {
      // A pipe might never end.
      this.warn(unplaced("this is no regular file, so it is not checked", path));
    } else {
      const isLargeData = /\.json$/i.test(path) && Number(stat?.size) > MAX_FILE_BYTES;
      if (!isLargeData || /trace/i.test(path)) await this.addFile(loadSource(path), false);
    }
  }

  private isNew(path: string): boolean {
    const identity = identityOf(path);
    return !this.seen.has(identity) && Boolean(this.seen.add(identity));
  }

  private async visitFolder(path: string, isGiven: boolean): Promise<void> {
    const before = this.filesMet;
    if (!this.isNew(path)) return void this.filesMet++;
    const names = entriesOf(path).map(({ name }) => name);
    for (const name of names.sort()) await this.visit(paths().join(path, name), false);
    if (isGiven && this.filesMet === before) {
      this.warn(unplaced("this folder has no model, program or trace to check", path));
    }
  }

  private async addFile(source: Source, isGiven: boolean): Promise<void> {
    const kinds = this.kindsOf(source, isGiven);
    if (kinds.length === 0) return;
    this.filesMet++;
    if (!this.isNew(source.name)) return;
    if (kindOfFile(source.name) === "protocol") this.warn(expectationInComment(source));
    this.inputs.push(source.name);
    for (const kind of kinds) {
      for (const { name } of await kind.inputs(source)) {
        this.inputs.push(name);
        this.imported.add(identityOf(name));
      }
      const checks = await kind.checks(source, this.expectationsFor(source.name));
      if (checks.length === 0) {
        this.warn(
          unplaced("this has no 'protocol' line, so it is not checked", source.name),
          isGiven,
        );
      }
      this.entries.push(...checks.map((check) => ({ ...check, kind: KINDS.indexOf(kind) })));
    }
  }

  /** A file that is asked for may have any name. The last kind to claim it is the most specific. */
  private kindsOf(source: Source, isGiven: boolean): TestKind[] {
    const named = kindsNaming(source.name).filter((kind) => kind.claims(source));
    if (named.length > 0 || !isGiven) return named;
    return KINDS.filter((kind) => kind.claims(source)).slice(-1);
  }
}
