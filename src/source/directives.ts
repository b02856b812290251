// Comments that speak to Fenceline, in languages whose other tools pass over them.

import { reject } from "./diagnostic.js";
import type { Name, Source, Span } from "./source.js";
import { didYouMean } from "./suggest.js";
import { withPlainSpaces } from "./tokens.js";

/** The words of one comment, which are taken from the left. */
export class Directive {
  constructor(
    readonly span: Span,
    private readonly words: Name[],
  ) {}

  get isOver(): boolean {
    return this.words.length === 0;
  }

  peek(): string {
    return this.words[0]?.text ?? "";
  }

  accept(text: string): boolean {
    return this.peek() === text && Boolean(this.words.shift());
  }

  take(what: string, choices?: readonly string[]): Name {
    const word = this.words.shift() ?? reject(this.span, `this line ends where it needs ${what}`);
    if (!choices || choices.includes(word.text)) return word;
    return reject(word, `expected ${what}${didYouMean(word.text, choices)}`);
  }
}

/** The pattern needs the flags `d` and `g`, and its first group holds the words. */
export const directivesIn = (source: Source, pattern: RegExp): Directive[] =>
  [...source.text.matchAll(pattern)].map((comment) => {
    const [start, end] = comment.indices?.[1] as [number, number];
    const words = [...comment[1].matchAll(/(?:["“][^"“”]*["”]|\S)+/g)].map(
      ({ 0: text, index }) => ({
        source,
        text: withPlainSpaces(text).replace(/^“([^]*)”$/, '"$1"'),
        start: start + index,
        end: start + index + text.length,
      }),
    );
    return new Directive({ source, start: comment.index, end }, words);
  });
