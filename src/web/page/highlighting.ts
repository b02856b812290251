// Colours for every language, from patterns as TextMate has them. Those of `.coh` are the editors' own.

import {
  HighlightStyle,
  StreamLanguage,
  syntaxHighlighting,
  type StringStream,
} from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";
import protocol from "../../../editor/coh.tmLanguage.json" with { type: "json" };
import { endingOf, kindOfFile } from "../../source/endings.js";

interface Pattern {
  readonly name?: string;
  readonly match?: string;
  readonly begin?: string;
  readonly end?: string;
  readonly captures?: Readonly<Record<string, { readonly name: string } | undefined>>;
}

const words = (name: string, list: string): Pattern => ({
  name,
  match: `\\b(?:${list.replaceAll(" ", "|")})\\b`,
});

const grammar = (comment: string, keywords: string, types: string): Pattern[] => [
  { name: "comment", match: `${comment}.*` },
  { name: "comment", begin: "/\\*", end: "\\*/" },
  { name: "string", match: '"[^"]*"' },
  words("keyword", keywords),
  words("support.type", types),
  words("constant", "true false \\d+"),
];

const MURPHI = grammar(
  "--",
  "alias assert assume begin by case choose clear const cover do else elsif end\\w* error exists for " +
    "forall function if invariant liveness of procedure put return rule ruleset startstate switch " +
    "then to type undefine var while",
  "array boolean enum multiset record scalarset union",
);

const SLICC = grammar(
  "(?://|#)",
  "action else enqueue enumeration if in_port include machine new out_port peek protocol return " +
    "stall_and_wait state_declaration structure transition trigger",
  "Addr bool Cycles DataBlock int MachineID MessageBuffer NetDest Tick void",
);

const PROGRAM = grammar(
  "//",
  "assume begin cas cbranch data do domain either else end endmacro exists forall forbidden goto if " +
    "locked macro nop or process read registers text then while write",
  "fence llfence mfence ssfence syncrd syncwr",
);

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

function languageOf(patterns: readonly Pattern[], flags = ""): Extension {
  const compiled = new Map<string, RegExp>();
  const matchAt = ({ string, pos }: StringStream, source = ""): RegExpExecArray | null => {
    const pattern = compiled.get(source) ?? new RegExp(source, `dy${flags}`);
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
  const language =
    kind === "murphi"
      ? languageOf(MURPHI, "i")
      : languageOf(kind === "slicc" ? SLICC : kind === "program" ? PROGRAM : protocol.patterns);
  return [language, syntaxHighlighting(STYLE)];
}
