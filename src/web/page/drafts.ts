// The files, with the edits that were made to them in the page. Those are kept in the browser alone.

import type { Texts } from "../workspace.js";
import { keep, recall } from "./storage.js";

interface Draft {
  /** The file as it was when it was edited. */
  readonly base: string;
  readonly text: string;
}

export class Drafts {
  private readonly drafts = new Map<string, Draft | undefined>();

  constructor(public saved: Texts) {}

  private draftOf(path: string): Draft | undefined {
    if (!this.drafts.has(path)) this.drafts.set(path, recall("localStorage", `draft ${path}`));
    return this.drafts.get(path);
  }

  /** A file that has been saved since comes before an edit. */
  isEdited(path: string): boolean {
    return path in this.saved && this.draftOf(path)?.base === this.saved[path];
  }

  /** An edit that the saved file has displaced. */
  shelved(path: string): string | undefined {
    const text = this.draftOf(path)?.text;
    return this.isEdited(path) || text === this.saved[path] ? undefined : text;
  }

  text(path: string): string {
    return this.isEdited(path) ? (this.draftOf(path) as Draft).text : this.saved[path];
  }

  all(): Texts {
    return Object.fromEntries(Object.keys(this.saved).map((path) => [path, this.text(path)]));
  }

  /** Says whether the edit will survive a reload. */
  edit(path: string, text: string): boolean {
    const base = this.saved[path];
    const draft = text === base ? undefined : { base, text };
    this.drafts.set(path, draft);
    return keep("localStorage", `draft ${path}`, draft);
  }
}
