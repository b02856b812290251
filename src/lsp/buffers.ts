// The files as the editor has them: an open buffer stands in for the file on disk.

import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Location, Position, Range } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Files, FileStatus } from "../host/files.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { endingOf, kindOfFile } from "../source/endings.js";
import type { Location as Place, Source, Span } from "../source/source.js";

/** For a buffer whose name does not tell its format. */
const ENDINGS: Readonly<Record<string, string | undefined>> = {
  ...{ coh: ".coh", murphi: ".m", slicc: ".slicc" },
  ...{ sisd: ".sisd", rmm: ".rmm", litmus: ".litmus" },
};

export interface OpenFile {
  readonly document: TextDocument;
  readonly path: string;
}

export class Buffers {
  /** What the rest of Fenceline reads through. */
  readonly files: Files;
  private readonly byUri = new Map<string, OpenFile>();
  private readonly byIdentity = new Map<string, OpenFile>();
  private supposed: ReadonlyMap<string, string> = new Map();
  private consulted?: Set<string>;

  constructor(private readonly disk: Files) {
    this.files = {
      ...disk,
      read: (path, most) => this.read(path, most),
      status: (path) => this.status(path),
      realPath: (path) => this.identityOf(path),
    };
  }

  open(document: TextDocument): OpenFile {
    const file = { document, path: pathOf(document) };
    this.byUri.set(document.uri, file);
    this.byIdentity.set(this.identityOf(file.path), file);
    return file;
  }

  close(uri: string): void {
    const others = this.all().filter(({ document }) => document.uri !== uri);
    this.byUri.clear();
    this.byIdentity.clear();
    for (const { document } of others) this.open(document);
  }

  get(uri: string): OpenFile | undefined {
    return this.byUri.get(uri);
  }

  all(): OpenFile[] {
    return [...this.byUri.values()];
  }

  /** The same for all paths to one file, also if it has never been saved. */
  identityOf(path: string): string {
    const full = resolve(path);
    if (this.disk.status(full)) return this.disk.realPath(full);
    return dirname(full) === full ? full : join(this.identityOf(dirname(full)), basename(full));
  }

  /** Does some work as if the files with these identities had other texts. */
  supposing<T>(texts: ReadonlyMap<string, string>, work: () => T): T {
    this.supposed = texts;
    try {
      return work();
    } finally {
      this.supposed = new Map();
    }
  }

  /** The set gets the identity of each file that is looked for, until the next call. */
  watchReads(): ReadonlySet<string> {
    return (this.consulted = new Set());
  }

  uriOf(path: string): string {
    return this.bufferAt(path)?.uri ?? pathToFileURL(path).href;
  }

  /** Our columns count UTF-16 units, as the editor's do, but from 1 and after a byte-order mark. */
  positionOf({ file, line, column }: Place): Position {
    const character = Math.max(0, column - 1) + (line <= 1 ? this.markLength(file) : 0);
    return { line: Math.max(0, line - 1), character };
  }

  rangeOf({ source, start, end }: Span): Range {
    return {
      start: this.positionOf(source.locate(start)),
      end: this.positionOf(source.locate(end)),
    };
  }

  locationOf(span: Span): Location {
    return { uri: this.uriOf(span.source.name), range: this.rangeOf(span) };
  }

  /** A source has one character for each line end, so the buffer's own offsets would not do. */
  offsetOf(source: Source, { line, character }: Position): number {
    const lines = source.text.split("\n", line + 1);
    if (lines.length <= line) return source.text.length;
    const column = Math.max(0, character - (line === 0 ? this.markLength(source.name) : 0));
    const start = lines.slice(0, line).reduce((sum, each) => sum + each.length + 1, 0);
    return start + Math.min(column, lines[line].length);
  }

  private markLength(path: string): number {
    return Number(this.bufferAt(path)?.getText().startsWith("\ufeff") ?? false);
  }

  private bufferAt(path: string): TextDocument | undefined {
    return this.byIdentity.get(this.identityOf(path))?.document;
  }

  private textAt(path: string): string | undefined {
    const identity = this.identityOf(path);
    this.consulted?.add(identity);
    return this.supposed.get(identity) ?? this.byIdentity.get(identity)?.document.getText();
  }

  private status(path: string): FileStatus | undefined {
    const text = this.textAt(path);
    return text === undefined ? this.disk.status(path) : { kind: "file", size: text.length };
  }

  private read(path: string, most: number): Uint8Array {
    const text = this.textAt(path);
    if (text !== undefined) return new TextEncoder().encode(text).subarray(0, most);
    const kind = this.disk.status(path)?.kind;
    // To read one could block for ever, or take the editor's own messages.
    if (kind === "pipe" || kind === "device") {
      throw new InputError(unplaced(`the language server does not read a ${kind}`, path));
    }
    return this.disk.read(path, most);
  }
}

/** Gives nothing if the address is not that of a file on this machine. */
export function localPath(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/** A buffer that is no file, such as a new one or an old revision, gets a path that no file has. */
function pathOf({ uri, languageId }: TextDocument): string {
  const path = localPath(uri) ?? resolve(encodeURIComponent(uri));
  const isTold = kindOfFile(path) !== undefined || endingOf(path) === ".sm";
  return isTold ? path : path + (ENDINGS[languageId] ?? "");
}
