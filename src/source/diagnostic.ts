import { locate, type Location, type Span } from "./source.js";

/** A source line, and the part of it to underline. */
export interface Excerpt {
  readonly text: string;
  readonly start: number;
  readonly length: number;
}

/** Line and column are 0 where the cause lies in no file's text, such as a bad flag. */
export interface Diagnostic extends Location {
  readonly message: string;
  readonly excerpt?: Excerpt;
}

export interface Problems {
  readonly errors: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
}

const EXCERPT_WIDTH = 120;

export function diagnose(span: Span, message: string): Diagnostic {
  const location = locate(span);
  const line = span.source.lineText(location.line);
  const column = location.column - 1;
  const from = column < EXCERPT_WIDTH - 20 ? 0 : column - EXCERPT_WIDTH / 2;
  const text = line.slice(from, from + EXCERPT_WIDTH);
  const start = column - from;
  const length = Math.max(1, Math.min(span.end - span.start, text.length - start));
  return { ...location, message, excerpt: { text, start, length } };
}

export const unplaced = (message: string, file = ""): Diagnostic => ({
  file,
  line: 0,
  column: 0,
  message,
});

/** The user's fault, as opposed to ours. */
export class InputError extends Error {
  /** All the errors that were found. `diagnostic` is the first. */
  readonly diagnostics: readonly Diagnostic[];

  constructor(
    readonly diagnostic: Diagnostic,
    further: readonly Diagnostic[] = [],
    readonly warnings: readonly Diagnostic[] = [],
  ) {
    super(diagnostic.message);
    this.diagnostics = [diagnostic, ...further];
  }
}

/** Errors that are collected, so that one run can report them all. */
export class ErrorList {
  readonly diagnostics: Diagnostic[] = [];

  add(span: Span, message: string): void {
    this.diagnostics.push(diagnose(span, message));
  }

  /** Gives nothing if `work` throws an `InputError`, whose errors are then added. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.diagnostics.push(...error.diagnostics);
      return undefined;
    }
  }
}

export function reject(span: Span, message: string): never {
  throw new InputError(diagnose(span, message));
}

/** A number with thousands separators. `toLocaleString` would load ICU data at start-up. */
export const figure = (value: number): string =>
  value >= 1e21 ? value.toExponential(1) : String(value).replace(/\B(?=(\d{3})+$)/g, ",");

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${figure(count)} ${count === 1 ? one : many}`;
