import { reject } from "./diagnostic.js";
import { join, quote, type Span } from "./source.js";
import { didYouMean } from "./suggest.js";
import type { Token } from "./tokens.js";

/** Every later stage recurses over the tree, so its depth is bounded here, once. */
export const MAX_NESTING = 400;

/** A parser's place in a list of tokens. */
export class Cursor {
  position = 0;
  private depth = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.position++;
    return token;
  }

  /** The keyword or symbol ahead, or "" for any other token. */
  mark(ahead = 0): string {
    const { kind, text } = this.peek(ahead);
    return kind === "keyword" || kind === "symbol" ? text : "";
  }

  at(...marks: string[]): boolean {
    return marks.includes(this.mark());
  }

  accept(...marks: string[]): boolean {
    const found = this.at(...marks);
    if (found) this.position++;
    return found;
  }

  acceptKind(kind: Token["kind"]): Token | undefined {
    return this.peek().kind === kind ? this.next() : undefined;
  }

  expect(mark: string): void {
    if (!this.accept(mark)) this.unexpected(`'${mark}'`, [mark]);
  }

  expectKind(kind: Token["kind"], description = `a ${kind}`): Token {
    return this.acceptKind(kind) ?? this.unexpected(description);
  }

  /** Rejects the token ahead, which may be a misspelling of one of `keywords`. */
  unexpected(wanted: string, keywords: Iterable<string> = []): never {
    const token = this.peek();
    const found = token.kind === "end" ? "the end of the file" : `'${quote(token)}'`;
    const hint = token.kind === "name" ? didYouMean(token.text, keywords) : "";
    const note =
      token.kind === "keyword" && wanted === "a name"
        ? ", which is a keyword in upper or lower case"
        : hint;
    reject(token, `expected ${wanted}, found ${found}${note}`);
  }

  /** Whether `name` has come directly after one of `keywords` before this point. */
  hasPassed(keywords: readonly string[], name: string): boolean {
    return this.tokens.some(
      ({ kind, text }, at) =>
        at < this.position &&
        kind === "keyword" &&
        keywords.includes(text) &&
        this.tokens[at + 1].text === name,
    );
  }

  /** From `start` to the last token taken. */
  since(start: Span): Span {
    return join(start, this.tokens[Math.max(0, this.position - 1)]);
  }

  /** Parses one level further in. */
  nested<T>(parse: () => T): T {
    const outer = this.depth;
    try {
      this.deepen();
      return parse();
    } finally {
      this.depth = outer;
    }
  }

  /** Counts a level that a loop adds to the tree, until the enclosing `nested` returns. */
  deepen(): void {
    if (++this.depth > MAX_NESTING) {
      reject(
        this.peek(),
        `this is nested or chained more than ${MAX_NESTING} levels deep; split it up`,
      );
    }
  }
}
