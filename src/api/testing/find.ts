// From paths to the checks that their files state.

import { realpathSync } from "node:fs";
import { join } from "node:path";
import { type Diagnostic } from "../../source/diagnostic.js";
import { kindOfFile } from "../../source/endings.js";
import type { Source } from "../../source/source.js";
import { entriesOf, statOf } from "../folders.js";
import { loadSource, MAX_FILE_BYTES } from "../input.js";
import { diagnosticOf } from "../invalid.js";
import { loadModel } from "../models.js";
import { bundledProgram, loadProgram } from "../programs/bundled.js";
import type { Check, TestKind } from "./check.js";
import { KINDS } from "./kinds.js";

export type Entry =
  | (Check<unknown> & { readonly kind: number })
  /** A file or folder whose checks cannot be read. */
  | { readonly path: string; readonly error: Diagnostic };

export interface Plan {
  readonly entries: readonly Entry[];
  /** Every file that the checks read. */
  readonly inputs: readonly string[];
  /** The files that state nothing to check, and were asked for by name or are imported by none. */
  readonly libraries: readonly string[];
}

export async function findChecks(paths: readonly string[]): Promise<Plan> {
  const finder = new Finder();
  for (const path of paths) await finder.visit(path, true);
  return { entries: finder.entries, inputs: finder.inputs, libraries: finder.unchecked() };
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
  private readonly libraries: { path: string; isGiven: boolean }[] = [];
  private readonly imported = new Set<string>();
  private readonly seen = new Set<string>();

  async visit(path: string, isGiven: boolean): Promise<void> {
    try {
      const stat = statOf(path);
      if (stat?.isDirectory()) return await this.visitFolder(path);
      if (isGiven) return await this.addFile(loadGiven(path), isGiven);
      // A link that leads nowhere is read, and so reported; a pipe might never end.
      const isReadable = !stat || stat.isFile();
      const isLargeData = /\.json$/i.test(path) && Number(stat?.size) > MAX_FILE_BYTES;
      if (isReadable && kindsNaming(path).length > 0 && (!isLargeData || /trace/i.test(path))) {
        await this.addFile(loadSource(path), isGiven);
      }
    } catch (error) {
      this.entries.push({ path, error: diagnosticOf(error) });
    }
  }

  unchecked(): string[] {
    return this.libraries
      .filter(({ path, isGiven }) => isGiven || !this.imported.has(identityOf(path)))
      .map(({ path }) => path);
  }

  private isNew(path: string): boolean {
    const identity = identityOf(path);
    return !this.seen.has(identity) && Boolean(this.seen.add(identity));
  }

  private async visitFolder(path: string): Promise<void> {
    if (!this.isNew(path)) return;
    const names = entriesOf(path).map(({ name }) => name);
    for (const name of names.sort()) await this.visit(join(path, name), false);
  }

  private async addFile(source: Source, isGiven: boolean): Promise<void> {
    const kinds = this.kindsOf(source, isGiven);
    if (kinds.length === 0 || !this.isNew(source.name)) return;
    this.inputs.push(source.name);
    for (const kind of kinds) {
      for (const { name } of await kind.inputs(source)) {
        this.inputs.push(name);
        this.imported.add(identityOf(name));
      }
      const checks = await kind.checks(source);
      if (checks.length === 0) this.libraries.push({ path: source.name, isGiven });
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
