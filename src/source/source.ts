/** A stretch of source text; `end` is exclusive. */
export interface Span {
  readonly source: Source;
  readonly start: number;
  readonly end: number;
}

/** A name where it is written. */
export interface Name extends Span {
  readonly text: string;
}

/** A node of a syntax tree. */
export type Spanned<Form> = Readonly<Form & { span: Span }>;

/** Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

/** A named text whose line ends are all `\n`. */
export class Source {
  readonly text: string;
  /** As the file had it. */
  readonly lineEnd: string;
  private readonly lineStarts: number[] = [0];

  constructor(
    readonly name: string,
    text: string,
  ) {
    this.lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
    this.text = text.replace(/\r\n?/g, "\n");
    for (let at = this.text.indexOf("\n"); at >= 0; at = this.text.indexOf("\n", at + 1)) {
      this.lineStarts.push(at + 1);
    }
  }

  locate(offset: number): Location {
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { file: this.name, line: low + 1, column: offset - this.lineStarts[low] + 1 };
  }

  lineText(line: number): string {
    const end = line < this.lineStarts.length ? this.lineStarts[line] - 1 : this.text.length;
    return this.text.slice(this.lineStarts[line - 1], end);
  }
}

export const locate = (span: Span): Location => span.source.locate(span.start);

export const join = (first: Span, last: Span): Span => ({
  source: first.source,
  start: first.start,
  end: last.end,
});

/** The text of a span on one line, short enough to quote in a message. */
export function quote(span: Span): string {
  const text = span.source.text.slice(span.start, span.end).replace(/\s+/g, " ");
  return text.length > 80 ? `${text.slice(0, 77)}...` : text;
}

/** A path without its folders. */
export const baseName = (path: string): string => path.replace(/.*[/\\]/, "");

/** A path without its folders and its ending. */
export const stemOf = (path: string): string => baseName(path).replace(/\.[^.]*$/, "");

/** The name under which standard input appears in results. */
export const STANDARD_INPUT = "<stdin>";

/** A file, and then all that it imports or extends. */
export type Sources = readonly [Source, ...Source[]];
