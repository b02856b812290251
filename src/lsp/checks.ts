// Checks each open file again when it, or a file that it reads, has changed.

import type { Connection, Diagnostic } from "vscode-languageserver";
import type { OpenFile } from "./buffers.js";
import { diagnosticsOf } from "./diagnostics.js";
import type { Project } from "./project.js";

export class Checks {
  /** Addresses of open files, in the order in which they will be checked. */
  private waiting: string[] = [];
  private isRunning = false;
  /** For each open file, the identities of those that its last check looked for. */
  private readonly reads = new Map<string, ReadonlySet<string>>();

  constructor(
    private readonly connection: Connection,
    private readonly project: Project,
  ) {}

  /** The file itself goes first, since the user is waiting for it. */
  afterEdit({ document, path }: OpenFile): void {
    const identity = this.project.buffers.identityOf(path);
    const readers = [...this.reads].flatMap(([uri, read]) => (read.has(identity) ? [uri] : []));
    this.schedule([document.uri, ...this.waiting, ...readers]);
  }

  /** For a change that any file may depend on. */
  all(): void {
    this.project.forget();
    const open = this.project.buffers.all().map(({ document }) => document.uri);
    this.schedule([...this.waiting, ...open]);
  }

  clear(uri: string): void {
    this.reads.delete(uri);
    void this.connection.sendDiagnostics({ uri, diagnostics: [] });
  }

  private schedule(uris: readonly string[]): void {
    this.waiting = [...new Set(uris)];
    if (!this.isRunning) void this.run();
  }

  private async run(): Promise<void> {
    this.isRunning = true;
    while (this.waiting.length > 0) {
      // This lets the edits in that have piled up, so that only the last text is checked.
      await new Promise((resume) => setTimeout(resume));
      const file = this.project.buffers.get(this.waiting.shift() as string);
      if (file) await this.check(file);
    }
    this.isRunning = false;
  }

  private async check({ document: { uri, version }, path }: OpenFile): Promise<void> {
    const reads = this.project.buffers.watchReads();
    const diagnostics = await diagnosticsOf(this.project, path).catch(ownFault);
    this.reads.set(uri, new Set(reads));
    await this.connection.sendDiagnostics({ uri, version, diagnostics });
  }
}

function ownFault(error: unknown): Diagnostic[] {
  const start = { line: 0, character: 0 };
  const cause = error instanceof Error ? error.message : String(error);
  const message = `internal error: ${cause}. Please report this, with the model.`;
  return [{ source: "fenceline", range: { start, end: start }, message }];
}
