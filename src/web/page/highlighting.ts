// Colours for every language, from the TextMate grammars that the editors use.

import {
  HighlightStyle,
  StreamLanguage,
  syntaxHighlighting,
  type StringStream,
} from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import protocol from "../../../editor/coh.tmLanguage.json" with { type: "json" };
import murphi from "../../../editor/murphi.tmLanguage.json" with { type: "json" };
import program from "../../../editor/program.tmLanguage.json" with { type: "json" };
import slicc from "../../../editor/slicc.tmLanguage.json" with { type: "json" };
import { endingOf, kindOfFile } from "../../source/endings.js";

interface Pattern {
  readonly name?: string;
  readonly match?: string;
  readonly begin?: string;
  readonly end?: string;
  readonly captures?: Readonly<Record<string, { readonly name: string } | undefined>>;
}

/** By the first two parts of a scope's name, or else by the first. */
const TOKENS: Readonly<Record<string, string | undefined>> = {
  ...{ comment: "comment", string: "string", keyword: "keyword", storage: "keyword" },
  ...{ constant: "atom", support: "atom", variable: "atom", entity: "typeName" },
  ...{ "support.type": "typeName", "keyword.operator": "operator" },
};

function tokenOf(scope = ""): string | null {
  const [first, second] = scope.split(".");
  return TOKENS[`${first}.${second}`] ?? TOKENS[first] ?? null;
}

interface Progress {
  /** The pattern whose `end` is awaited. */
  open?: Pattern;
  /** The rest of a match that has several parts, as where each ends and what it is. */
  parts: readonly (readonly [number, string | null])[];
}

/** TextMate has the flag for case within the pattern. */
const compile = (source: string): RegExp =>
  source.startsWith("(?i)") ? new RegExp(source.slice(4), "dyi") : new RegExp(source, "dy");

function languageOf({ patterns }: { patterns: readonly Pattern[] }): Extension {
  const compiled = new Map<string, RegExp>();
  const matchAt = ({ string, pos }: StringStream, source = ""): RegExpExecArray | null => {
    const pattern = compiled.get(source) ?? compile(source);
    compiled.set(source, pattern);
    pattern.lastIndex = pos;
    return pattern.exec(string);
  };
  const partsAt = (stream: StringStream, state: Progress): Progress["parts"] => {
    const { open } = state;
    if (open) {
      const closed = matchAt(stream, `.*?(?:${open.end})`);
      if (closed) state.open = undefined;
      return [[closed ? stream.pos + closed[0].length : stream.string.length, tokenOf(open.name)]];
    }
    for (const pattern of patterns) {
      const found = matchAt(stream, pattern.match ?? pattern.begin);
      if (!found?.[0]) continue;
      if (pattern.begin) state.open = pattern;
      const groups = Object.entries(pattern.captures ?? {}).flatMap(([group, capture]) => {
        const range = found.indices?.[Number(group)];
        return range ? [[range[1], tokenOf(capture?.name)] as const] : [];
      });
      return [...groups, [stream.pos + found[0].length, tokenOf(pattern.name)]];
    }
    return [[stream.pos + (matchAt(stream, "\\w+")?.[0].length ?? 1), null]];
  };
  return StreamLanguage.define<Progress>({
    startState: () => ({ parts: [] }),
    token(stream, state) {
      const [[end, token], ...rest] = state.parts.length > 0 ? state.parts : partsAt(stream, state);
      state.parts = rest.filter(([other]) => other > end);
      stream.pos = end;
      return token;
    },
  });
}

const STYLE = HighlightStyle.define([
  { tag: tags.comment, class: "is-comment" },
  { tag: tags.keyword, class: "is-keyword" },
  { tag: tags.string, class: "is-string" },
  { tag: tags.typeName, class: "is-type" },
  { tag: tags.atom, class: "is-constant" },
]);

export function highlighting(path: string): Extension {
  const kind = [".sm", ".py"].includes(endingOf(path)) ? "slicc" : kindOfFile(path);
  const grammar = { murphi, slicc, program, protocol, cat: protocol, trace: protocol };
  return [languageOf(grammar[kind ?? "protocol"]), syntaxHighlighting(STYLE)];
}
