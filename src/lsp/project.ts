// Which protocols a file is a part of. A library can be checked only within one, and a name can be
// used by every variant.

import { dirname, join, sep } from "node:path";
import { orInvalidSync } from "../check/invalid.js";
import { bundledPath, entriesOf, isFile } from "../commands/inputs/folders.js";
import { loadSource } from "../commands/inputs/source.js";
import { sourcesOf } from "../commands/inputs/sources.js";
import { endingOf, kindOfFile } from "../source/endings.js";
import { stemOf, type Source } from "../source/source.js";
import { afterComments } from "../source/tokens.js";
import type { Buffers } from "./buffers.js";

/** Whether it is only there to be imported or included. */
export function isLibrary({ name, text }: Source): boolean {
  const kind = kindOfFile(name);
  if (kind === "protocol") return !/^protocol\b/.test(afterComments(text, /\/\/.*/y));
  return endingOf(name) === ".sm" || (kind === "slicc" && !/^\s*protocol\s*["']/m.test(text));
}

export class Project {
  /** The folders that are open in the editor. */
  folders: readonly string[] = [];
  private readonly hosts = new Map<string, string | undefined>();

  constructor(readonly buffers: Buffers) {}

  /** Call this when files may have come, gone or changed their imports. */
  forget(): void {
    this.hosts.clear();
  }

  isSameFile(a: string, b: string): boolean {
    return a === b || this.buffers.identityOf(a) === this.buffers.identityOf(b);
  }

  /** Whether it came with this package or with another copy of it. */
  isBundled(path: string): boolean {
    const identity = this.buffers.identityOf(path);
    return (
      identity.startsWith(this.buffers.identityOf(bundledPath("models")) + sep) ||
      identity.includes(join(sep, "node_modules", "fenceline", sep))
    );
  }

  /** The protocol within which a file is checked: itself, or if it is a library, one that uses it. */
  hostOf(source: Source): Source | undefined {
    if (!isLibrary(source)) return source;
    const { name } = source;
    if (!this.hosts.has(name)) {
      const [first] = this.protocolsUsing(name);
      this.hosts.set(name, first?.name);
    }
    const host = this.hosts.get(name);
    return host === undefined ? undefined : readable(host);
  }

  /** The protocols that a file is a part of, which may be itself, the nearest first. */
  *protocolsUsing(path: string): Generator<Source> {
    const itself = readable(path);
    if (itself && !isLibrary(itself)) yield itself;
    // To find the imports of a file takes a parse, so only those are tried that quote a known name.
    const stems = new Set([stemOf(path)]);
    let left = this.filesAround(path).flatMap((each) => readable(each) ?? []);
    for (;;) {
      const found = left.filter(({ text }) => quotedStems(text).some((stem) => stems.has(stem)));
      if (found.length === 0) return;
      left = left.filter((each) => !found.includes(each));
      for (const source of found) {
        stems.add(stemOf(source.name));
        const imports = isLibrary(source) ? [] : sourcesOf(source).sources.slice(1);
        if (imports.some(({ name }) => this.isSameFile(name, path))) yield source;
      }
    }
  }

  /** The files of its language that are open, near it, or in the editor's folders. */
  private filesAround(path: string): string[] {
    const all = [
      ...this.buffers.all().map((each) => each.path),
      ...filesBelow(dirname(path), 1),
      ...filesBelow(dirname(dirname(path)), 1),
      ...this.folders.flatMap((folder) => filesBelow(folder, Infinity)),
    ];
    const endings = kindOfFile(path) === "protocol" ? [".coh"] : [".slicc", ".sm"];
    const seen = new Set([this.buffers.identityOf(path)]);
    return all.filter((each) => {
      const identity = endings.includes(endingOf(each)) && this.buffers.identityOf(each);
      return identity && !seen.has(identity) && seen.add(identity);
    });
  }
}

const quotedStems = (text: string): string[] =>
  [...text.matchAll(/\b(?:extends|import|include)\s*["'“„]([^"'”“\n]*)/g)].map(([, path]) =>
    stemOf(path),
  );

function readable(path: string): Source | undefined {
  const source = isFile(path) ? orInvalidSync(() => loadSource(path)) : undefined;
  return source && "text" in source ? source : undefined;
}

function filesBelow(folder: string, depth: number): string[] {
  const entries = orInvalidSync(() => entriesOf(folder));
  return ("errors" in entries ? [] : entries).flatMap(({ name, isFolder }) => {
    const path = join(folder, name);
    return !isFolder ? [path] : depth > 0 ? filesBelow(path, depth - 1) : [];
  });
}
