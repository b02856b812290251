// From paths to the checks that their files state.

import { realpathSync } from "node:fs";
import { join } from "node:path";
import { diagnosticsOf } from "../../check/invalid.js";
import { unplaced, type Diagnostic } from "../../source/diagnostic.js";
import { kindOfFile } from "../../source/endings.js";
import type { Source } from "../../source/source.js";
import { entriesOf, statOf } from "../inputs/folders.js";
import { loadModel } from "../inputs/models.js";
import { bundledProgram, loadProgram } from "../inputs/programs.js";
import { loadSource, MAX_FILE_BYTES } from "../inputs/source.js";
import type { Check, TestKind } from "./check.js";
import { KINDS } from "./kinds.js";
import { expectationInComment, misnamed } from "./unchecked.js";

export type Entry =
  | (Check<unknown> & { readonly kind: number })
  /** A file or folder whose checks cannot be read. */
  | { readonly path: string; readonly errors: readonly Diagnostic[] };

export interface Plan {
  readonly entries: readonly Entry[];
  /** Every file that the checks read. */
  readonly inputs: readonly string[];
  /** Of what is not checked, although it looks as if it was meant to be. */
  readonly warnings: readonly Diagnostic[];
}

export async function findChecks(paths: readonly string[]): Promise<Plan> {
  const finder = new Finder(new Set(paths.map(identityOf)));
  for (const path of paths) await finder.visit(path, true);
  return { entries: finder.entries, inputs: finder.inputs, warnings: finder.warnings() };
}

const kindsNaming = (path: string): TestKind[] =>
  KINDS.filter(({ files }) => files === kindOfFile(path));

/** A file of any kind, or else a bundled program or model. */
const loadGiven = (path: string): Source =>
  statOf(path) || kindOfFile(path)
    ? loadSource(path)
    : (bundledProgram(path) ? loadProgram : loadModel)(path);

function identityOf(path: string): string {
  const stats = statOf(path);
  return !stats || stats.isFIFO() ? path : realpathSync(path);
}

class Finder {
  readonly entries: Entry[] = [];
  readonly inputs: string[] = [];
  /** A warning that is not certain is dropped if some model turns out to import its file. */
  private readonly passedOver: { warning: Diagnostic; isCertain: boolean }[] = [];
  /** The files of ours that were met, also those that were met before. */
  private filesMet = 0;
  private readonly imported = new Set<string>();
  private readonly seen = new Set<string>();

  /** `given` has the identities of the paths that were asked for by name. */
  constructor(private readonly given: ReadonlySet<string>) {}

  async visit(path: string, isGiven: boolean): Promise<void> {
    try {
      const stat = statOf(path);
      if (stat?.isDirectory()) await this.visitFolder(path, isGiven);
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
  private async visitFound(path: string, stat: ReturnType<typeof statOf>): Promise<void> {
    if (kindsNaming(path).length === 0) {
      if (!stat) this.warn(unplaced("this link leads nowhere, so nothing in it is checked", path));
      else if (stat.isFile() && !this.given.has(identityOf(path))) this.warn(misnamed(path), false);
    } else if (stat && !stat.isFile()) {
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
    for (const name of names.sort()) await this.visit(join(path, name), false);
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
      const checks = await kind.checks(source);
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
