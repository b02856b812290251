// After a syntax error the parser skips to the next declaration, row or statement, and goes on.

import { Cursor } from "../../source/cursor.js";
import { ErrorList, type Diagnostic } from "../../source/diagnostic.js";
import { locate } from "../../source/source.js";
import type { Token } from "../../source/tokens.js";

/** A file with more than these is probably no protocol at all. */
const MAX_ERRORS = 50;

/** The words after which a statement or a member of a controller declares names. */
const DECLARING = "let var stable transient group event optional common action function remove";

export class FileCursor extends Cursor {
  /** The names that skipped text may have declared. An error about one may be a mere consequence. */
  readonly skippedNames = new Set<string>();
  private readonly found = new ErrorList();
  private readonly hasMatchingBraces: boolean;
  private lastFailure = -1;

  constructor(private readonly all: readonly Token[]) {
    super(all);
    this.hasMatchingBraces = all.reduce((depth, token) => depth + depthChange(token), 0) === 0;
  }

  get errors(): readonly Diagnostic[] {
    return this.found.diagnostics;
  }

  /** Parses a declaration, or skips to the next line that starts with one of `keywords`. */
  declaration<T>(keywords: readonly string[], parse: () => T[]): T[] {
    const start = this.position;
    const parsed = this.attempt(parse);
    if (parsed) return parsed;
    // Without matching braces, only the indentation shows where a controller ends.
    const margin = this.hasMatchingBraces ? Infinity : this.leastColumnUpTo(start);
    this.skip(start, (token, depth) => {
      const isOutside = this.hasMatchingBraces ? depth <= 0 : locate(token).column <= margin;
      return (
        isOutside && token.kind === "name" && keywords.includes(token.text) && this.startsLine()
      );
    });
    this.noteNamesSince(start);
    return [];
  }

  /** Parses a row or a statement, or skips to the next one within the same braces. */
  item<T>(parse: () => T): T[] {
    // If a brace is missing, the lines after it would each be misread, so the declaration is lost.
    if (!this.hasMatchingBraces) return [parse()];
    const start = this.position;
    const parsed = this.attempt(() => [parse()]);
    if (parsed) return parsed;
    const first = this.all[start];
    const { column } = locate(first);
    this.skip(start, (token, depth) => {
      if (depth > 0) return false;
      if (this.at("}") || this.at(";")) return true;
      // A line that is indented further continues the one before.
      return this.startsLine() && locate(token).column <= column && token.text !== "else";
    });
    const isMisspeltKeyword = first.kind === "name" && this.lastFailure <= start + 1;
    if (isMisspeltKeyword || DECLARING.split(" ").includes(first.text)) this.noteNamesSince(start);
    return [];
  }

  private attempt<T>(parse: () => T): T | undefined {
    const attempt = new ErrorList();
    const parsed = attempt.attempt(parse);
    if (parsed) return parsed;
    // To fail again at the same token is only a consequence of the first error.
    if (this.position > this.lastFailure && this.errors.length < MAX_ERRORS) {
      this.found.diagnostics.push(...attempt.diagnostics);
    }
    this.lastFailure = this.position;
    return undefined;
  }

  /** Moves to the first token after `start`, and not before the error, at which `resumes` holds. */
  private skip(start: number, resumes: (token: Token, depth: number) => boolean): void {
    // A missing '}' makes the parser run on into the next declaration before it fails.
    const earliest = Math.max(
      start + 1,
      this.hasMatchingBraces ? this.position : this.position - 1,
    );
    let depth = 0;
    for (this.position = start; this.peek().kind !== "end"; depth += depthChange(this.next())) {
      if (this.position >= earliest && resumes(this.peek(), depth)) return;
    }
  }

  private startsLine(): boolean {
    const [before, { source, start }] = [this.all[this.position - 1], this.peek()];
    return source.text.slice(before.end, start).includes("\n");
  }

  private leastColumnUpTo(position: number): number {
    const tokens = this.all.slice(0, position + 1);
    return tokens.reduce((least, token) => Math.min(least, locate(token).column), Infinity);
  }

  private noteNamesSince(start: number): void {
    for (const { kind, text } of this.all.slice(start, this.position)) {
      if (kind === "name" || kind === "string") this.skippedNames.add(text);
    }
  }
}

const depthChange = ({ kind, text }: Token): number =>
  kind === "symbol" ? Number(text === "{") - Number(text === "}") : 0;
