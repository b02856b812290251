// Takes a program's own fences out of its text. An inserted fence gives way to a step that does
// nothing, so that its place stays open to the fence search, and all lines keep their numbers.

import type { FenceKind } from "../../result/program.js";
import { Source, type Span } from "../../source/source.js";
import type { Program } from "../program.js";
import { applyEdits, type Edit } from "./edits.js";
import { DIRECTIVE } from "./litmus/c-macros.js";

export interface OwnFence {
  /** In the program's own text. */
  readonly span: Span;
  readonly kinds: readonly FenceKind[];
  /** Where its stand-in, or the access that it was on, starts in the text without fences. */
  readonly offset: number;
}

export interface Unfenced {
  readonly fences: readonly OwnFence[];
  readonly source: Source;
  /** The same text with its stand-ins marked, so that `withoutStandIns` can find them again. */
  readonly marked: Source;
}

/** It is white space to every format. */
const MARK = "\f";

/** `standIn` replaces the match, as in `String.replace`. */
interface Spelling {
  readonly pattern: RegExp;
  readonly standIn: string;
  kinds(match: string): FenceKind[];
}

const named = (pattern: RegExp, standIn: string): Spelling => ({
  pattern,
  standIn,
  kinds: (match) => [/\w+/.exec(match)?.[0] as FenceKind],
});

/** The kinds are told by words in the match; with none of them, it is a full fence. */
const barrier = (pattern: RegExp, standIn: string, ss: RegExp, ll: RegExp): Spelling => ({
  pattern,
  standIn,
  kinds(match) {
    const kinds = [...(ss.test(match) ? ["ssfence"] : []), ...(ll.test(match) ? ["llfence"] : [])];
    return kinds.length > 0 ? (kinds as FenceKind[]) : ["fence"];
  },
});

const NOP = `nop${MARK}`;
const KEYWORD = named(/(?<![\w$])(?:ss|ll)?fence\b(?!\s*:)/g, NOP);
const X86 = [barrier(/\b[msl]fence\b(?!\s*:)/gi, NOP, /^s/i, /^l/i)];

const SPELLINGS: Readonly<Record<Program["dialect"], readonly Spelling[]>> = {
  rmm: [
    KEYWORD,
    named(/\bsyncwr\b/g, "write"),
    named(/\bsyncrd\b/g, "read"),
    named(/\blocked(?=\s+write\b)[ \t]*/g, ""),
  ],
  sisd: [KEYWORD, named(/\bsync(?:wr|rd)[ \t]*:[ \t]*/g, "")],
  X86,
  X86_64: X86,
  LISA: [
    barrier(/\bf[ \t]*\[(?:mb|ss|ll|wmb|rmb|[, \t])*\]/gi, NOP, /ss|wmb/, /ll|rmb/),
    {
      pattern: /\b(w[ \t]*\[[\w, \t]*?)\bsync\b[ \t]*,?/gi,
      standIn: "$1",
      kinds: () => ["syncwr"],
    },
  ],
  C: [
    barrier(
      /\b(?:smp_[wr]?mb|__sync_synchronize)[ \t]*\([ \t]*\)/g,
      `barrier(${MARK})`,
      /wmb/,
      /rmb/,
    ),
    barrier(
      /\b(_*atomic)_thread_fence[ \t]*\([ \t]*(?!\w*relaxed)(\w+)[ \t]*\)/gi,
      `$1_signal_fence(${MARK}$2)`,
      /release|acq_rel/i,
      /acq|consume/i,
    ),
    // The brackets stay, unless they hold one call or a whole statement.
    named(/\bsync(?:wr|rd)\((\w+\((?:[^()\n]|\([^()\n]*\))*\))\)/g, "$1"),
    named(/(?<=[;{}]\s*)sync(?:wr|rd)\(((?:[^()\n]|\([^()\n]*\))*)\)(?=;)/g, "$1"),
    named(/\bsync(?:wr|rd)(?=\s*\()/g, ""),
  ],
};

const isTable = ({ dialect }: Program): boolean => !["rmm", "sisd", "C"].includes(dialect);

const blank = (part: string): string => part.replace(/[^\n]/g, " ");

/** The text with blanks for all that is no code. */
export function codeOf(program: Program, text: string): string {
  const code = text.replace(/\/\*[^]*?\*\/|\/\/.*/g, blank);
  if (program.dialect === "rmm" || program.dialect === "sisd") return code;
  const idle = isTable(program) ? /\(\*[^]*?\*\)/g : /#[ \t]*define[ \t]+sync(?:wr|rd)\b.*/g;
  return code.replace(idle, blank).replace(/^[^{]*/, blank);
}

/** The C test has a macro or a helper of this name, which takes the place of the primitive. */
export const isDefined = (code: string, name: string): boolean =>
  isMacro(code, name) || new RegExp(`\\b${name}\\s*\\([^()]*\\)\\s*\\{`).test(code);

const isMacro = (code: string, name: string): boolean =>
  new RegExp(`#\\s*define\\s+${name}\\b`).test(code);

/** The word before each parenthesis that is still open at the end of the code. */
function openCalls(code: string): string[] {
  const open: string[] = [];
  for (const [mark, name] of code.matchAll(/\b(\w+)\s*\(|[()]/g)) {
    if (mark === ")") open.pop();
    else open.push(name ?? "");
  }
  return open;
}

/** Whether the code between these two parts of a C test is a whole statement. */
function isStatement(before: string, after: string): boolean {
  const sofar = before.slice(Math.max(...[...";{}"].map((mark) => before.lastIndexOf(mark))) + 1);
  return (
    openCalls(before).length === 0 &&
    /(?:^|\)|^[^?]*:|\belse|\bdo)$/.test(sofar.trim()) &&
    /^\s*;/.test(after)
  );
}

export function withoutOwnFences(program: Program): Unfenced {
  const { source, dialect } = program;
  const whole = codeOf(program, source.text);
  const code = dialect === "C" ? whole.replace(DIRECTIVE, blank) : whole;
  // A fence stays where none could be put back: in a macro, or for a barrier in an expression.
  const mustStay = ({ start, end, text }: Edit): boolean => {
    const before = code.slice(0, start);
    if (!text.includes(MARK)) return openCalls(before).some((name) => name && isMacro(whole, name));
    const names = [code.slice(start, end), text].map((call) => call.replace(/\W[^]*/, ""));
    return names.some((name) => isDefined(whole, name)) || !isStatement(before, code.slice(end));
  };
  const found: (Edit & Pick<OwnFence, "kinds">)[] = [];
  for (const { pattern, standIn, kinds } of SPELLINGS[dialect]) {
    for (const match of code.matchAll(pattern)) {
      const [start, end] = [match.index, match.index + match[0].length];
      const text = standIn.replace(/\$(\d)/g, (_, group: string) => match[Number(group)]);
      if (found.some((other) => other.start < end && start < other.end)) continue;
      if (dialect === "C" && mustStay({ start, end, text })) continue;
      const padded = isTable(program) && text === NOP ? text.padEnd(end - start) : text;
      found.push({ start, end, text: padded, kinds: kinds(match[0]) });
    }
  }
  let shift = 0;
  const fences = found
    .sort((a, b) => a.start - b.start)
    .map(({ start, end, text, kinds }) => {
      const offset = start + shift;
      shift += text.length - (end - start);
      return { span: { source, start, end }, kinds, offset };
    });
  const text = applyEdits(source.text, found).replaceAll("\n", source.lineEnd);
  return {
    fences,
    source: new Source(source.name, text.replaceAll(MARK, " ")),
    marked: new Source(source.name, text),
  };
}

const STAND_IN = /(?:\bnop\f|\b(?:barrier|_*atomic_signal_fence)\(\f\w*\))([ \t]*;[ \t]*)?/g;

/** Drops the marked stand-ins from a fenced text, where the syntax can do without them. */
export function withoutStandIns(program: Program, fenced: string): string {
  const text = new Source("", fenced).text;
  const code = codeOf(program, text);
  const start = program.dialect === "C" ? /[;{}]$/ : /(?:[;{]|\btext|\bbegin)$/;
  // A mark is left where a stand-in was, to tell which lines have become empty.
  const shorter = isTable(program)
    ? text.replaceAll(NOP, MARK.padEnd(NOP.length))
    : text.replace(STAND_IN, (standIn: string, semicolon: string | undefined, at: number) =>
        semicolon && start.test(code.slice(0, at).trimEnd().slice(-8))
          ? MARK
          : standIn.replace(MARK, ""),
      );
  return shorter
    .split("\n")
    .filter((line) => !line.includes(MARK) || /[^\s|;]/.test(line))
    .map((line) => line.replace(/[ \t]*\f$/, "").replaceAll(MARK, isTable(program) ? " " : ""))
    .join(program.source.lineEnd);
}
