import { diagnose, ErrorList, type Diagnostic } from "../../source/diagnostic.js";
import type { Name, Span } from "../../source/source.js";
import { didYouMean } from "../../source/suggest.js";
import type { Mistake } from "./checked.js";

/** A suggestion compares a name with all others, so only the first few mistakes get one. */
const MOST_SUGGESTIONS = 200;

/** Reports a problem at a place. */
export type Report = (span: Span, message: string) => void;

/** The problems that a checking pass finds. */
export class Findings {
  /** The errors in declarations, which no choice of parameters can rule out. */
  readonly errors = new ErrorList();
  private readonly known = new Map<string, Mistake>();
  private readonly reported = new Set<Mistake>();
  private suggestions = 0;

  readonly error: Report = (span, message) => {
    const error = this.mistake(span, message);
    if (!this.reported.has(error)) this.errors.diagnostics.push(error);
    this.reported.add(error);
  };

  mistake(span: Span, message: string): Mistake {
    const key = `${span.source.name}\n${span.start}\n${message}`;
    const mistake = this.known.get(key) ?? diagnose(span, message);
    this.known.set(key, mistake);
    return mistake;
  }

  /** The end of a message that offers the nearest name, if there is one. */
  suggest({ text }: Name, ...known: Iterable<string>[]): string {
    if (++this.suggestions > MOST_SUGGESTIONS) return "";
    return didYouMean(
      text,
      known.flatMap((names) => [...names]),
    );
  }

  /** The message for a name that is not among those of its kind. */
  noSuch(what: string, name: Name, ...known: Iterable<string>[]): string {
    return `there is no ${what} '${name.text}'${this.suggest(name, ...known)}`;
  }
}

/** Sorts diagnostics by their places, and keeps only the first at each place. */
export function inTextOrder(diagnostics: Iterable<Diagnostic>): Diagnostic[] {
  const all = [...diagnostics];
  const files = [...new Set(all.map(({ file }) => file))];
  const compare = (a: Diagnostic, b: Diagnostic): number =>
    files.indexOf(a.file) - files.indexOf(b.file) || a.line - b.line || a.column - b.column;
  return all.sort(compare).filter((each, at) => at === 0 || compare(all[at - 1], each) !== 0);
}
