// Writes fences into RMM text. A change goes into a macro's body or a `process(N)` if all their uses
// need it. Where they differ, the call or the copies are spelt out, and the text is read again: that
// leaves the control graphs, and so the fences' positions, as they were.

import { Source, type Span } from "../../../source/source.js";
import type { Fence } from "../../fences.js";
import { applyEdits, breakBefore, type Edit } from "../edits.js";
import { callsOf, type MacroCall } from "./macros.js";
import { parseRmm, type ProcessDeclaration, type ParsedRmm } from "./read.js";
import { BREAK, tokenEdits, type TokenEdit } from "./token-edits.js";

export function writeRmm(source: Source, fences: readonly Fence[]): string {
  for (;;) {
    const writer = new Writer(parseRmm(source));
    const { edits, isDone } = writer.nextEdits(fences);
    const text = applyEdits(source.text, edits);
    if (isDone) return text;
    source = new Source(source.name, text);
  }
}

class Writer {
  /** The calls in the file's own text that stand in the way. */
  private readonly obstacles = new Set<MacroCall>();
  private readonly text: string;

  constructor(private readonly parsed: ParsedRmm) {
    this.text = parsed.program.source.text;
  }

  nextEdits(fences: readonly Fence[]): { edits: Edit[]; isDone: boolean } {
    const { declarations } = this.parsed;
    const wanted = declarations.map((_, process) => tokenEdits(this.parsed, process, fences));
    const firstCopy = (process: number): number => declarations.indexOf(declarations[process]);
    const differing = declarations.filter(
      (_, process) =>
        JSON.stringify(wanted[process]) !== JSON.stringify(wanted[firstCopy(process)]),
    );
    const edits =
      differing.length > 0
        ? [...new Set(differing)].flatMap((declaration) => this.split(declaration))
        : this.place(wanted.filter((_, process) => firstCopy(process) === process).flat());
    if (this.obstacles.size > 0) {
      return { edits: [...this.obstacles].map((call) => this.spellOut(call)), isDone: false };
    }
    return { edits, isDone: differing.length === 0 };
  }

  /** The texts that begin (or end) with a token, outermost first: the token itself is the last. */
  private anchors(position: number, side: TokenEdit["side"]): Span[] {
    const token = this.parsed.tokens[position];
    const calls =
      side === "word"
        ? []
        : callsOf(token).filter((call) => (side === "after" ? call.last : call.first) === position);
    return [...calls.reverse().map(({ span }) => span), token];
  }

  private place(wanted: readonly TokenEdit[]): Edit[] {
    const open = new Map(wanted.map((edit) => [`${edit.side} ${edit.position}`, edit]));
    const uses = this.usesOfAnchors();
    return wanted.flatMap(({ position, side, last = position, text }) => {
      if (!open.has(`${side} ${position}`)) return [];
      if (side === "range") return this.replaceRange(position, last, text);
      const usesOf = ({ start }: Span): string[] => uses.get(`${side} ${start}`) ?? [];
      const anchor = this.anchors(position, side).find((span) =>
        usesOf(span).every((use) => open.get(use)?.text === text),
      );
      if (!anchor) return this.blockedAt(position);
      for (const use of usesOf(anchor)) open.delete(use);
      const [start, end] = [
        side === "after" ? anchor.end : anchor.start,
        side === "before" ? anchor.start : anchor.end,
      ];
      return [{ start, end, text: text.replaceAll(BREAK, breakBefore(this.text, start)) }];
    });
  }

  /** For each side of each piece of source text, the same side of all the tokens that it gives. */
  private usesOfAnchors(): Map<string, string[]> {
    const uses = new Map<string, string[]>();
    for (const position of this.parsed.tokens.keys()) {
      for (const side of ["before", "after", "word"] as const) {
        for (const { start } of this.anchors(position, side)) {
          const [anchor, use] = [`${side} ${start}`, `${side} ${position}`];
          if (!uses.get(anchor)?.push(use)) uses.set(anchor, [use]);
        }
      }
    }
    return uses;
  }

  private blockedAt(position: number): [] {
    this.obstacles.add(callsOf(this.parsed.tokens[position]).at(-1) as MacroCall);
    return [];
  }

  /** The part of the file's own text that gives just these tokens, if there is one. */
  private ownText(first: number, last: number): { start: number; end: number } | undefined {
    const [head, tail] = [first, last].map((position) =>
      callsOf(this.parsed.tokens[position]).at(-1),
    );
    const [cutsHead, cutsTail] = [head && head.first < first, tail && tail.last > last];
    if (cutsHead || cutsTail) return void this.blockedAt(cutsHead ? first : last);
    return {
      start: (head?.span ?? this.parsed.tokens[first]).start,
      end: (tail?.span ?? this.parsed.tokens[last]).end,
    };
  }

  private macrosWithin({ start, end }: Pick<Span, "start" | "end">): Span[] {
    return this.parsed.macros
      .map(({ span }) => span)
      .filter((span) => span.start >= start && span.end <= end);
  }

  private replaceRange(first: number, last: number, replacement: string): Edit[] {
    const range = this.ownText(first, last);
    if (!range) return [];
    const kept =
      this.text.slice(range.start, range.end).match(/\/\*[^]*?\*\/|\bmacro\b[^]*?\bendmacro\b/g) ??
      [];
    const lineBreak = breakBefore(this.text, range.start);
    const text = [...kept, replacement]
      .join(" ")
      .replace(new RegExp(`${BREAK}( *)`, "g"), lineBreak === " " ? " " : `${lineBreak}$1`);
    return [{ ...range, text }];
  }

  private split({ first, afterCount, last, count }: ProcessDeclaration): Edit[] {
    const [head, whole] = [this.ownText(first, afterCount - 1), this.ownText(first, last)];
    if (!head || !whole) return [];
    const body = this.text.slice(head.end, whole.end);
    const definitions = this.macrosWithin({ start: head.end, end: whole.end });
    const again = applyEdits(
      body,
      definitions.map(({ start, end }) => ({
        start: start - head.end,
        end: end - head.end,
        text: "",
      })),
    );
    const copies = [body, ...new Array<string>(count - 1).fill(again)];
    return [
      {
        ...whole,
        text: copies.map((copy) => `process${/^\s/.test(copy) ? "" : " "}${copy}`).join("\n\n"),
      },
    ];
  }

  private spellOut({ span, macro, args }: MacroCall): Edit {
    const offset = macro.text.start;
    const substitutions = macro.body.flatMap(({ kind, text, start, end }) => {
      const argument = kind === "name" && args[macro.parameters.indexOf(text)];
      if (!argument) return [];
      return [
        {
          start: start - offset,
          end: end - offset,
          text: this.text.slice(argument[0].start, argument[argument.length - 1].end),
        },
      ];
    });
    const body = applyEdits(this.text.slice(offset, macro.text.end), substitutions).trim();
    return {
      start: span.start,
      end: span.end,
      text: /[\w$]/.test(this.text[span.end] ?? "") ? `${body} ` : body,
    };
  }
}
