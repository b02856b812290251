// Names, strings and brackets that both peers accept.

import type { Dialect } from "../dialect.js";

const BLOCKS =
  "alias choose exists for forall function if procedure record rule ruleset startstate switch while";

const RESERVED: ReadonlySet<string> = new Set([
  ...BLOCKS.split(" ").flatMap((word) => [word, `end${word}`]),
  ...`array assert assume begin boolean by case clear const cover do else elsif end enum error
    externfun externproc false in interleaved invariant ismember isundefined liveness multiset
    multisetadd multisetcount multisetremove multisetremovepred of pctl pctl_next process program put
    real return scalarset then to traceuntil true type undefine undefined union until var
    acos asin atan ceil cos cosh exp fabs floor fmod log pow sin sinh sqrt tan tanh`.split(/\s+/),
]);

/** Scripts choose a checker by searching a model for the words that only CMurphi knows. */
export const reworded = (dialect: Dialect, text: string): string =>
  dialect === "rumur" ? text.replace(/multiset/gi, "bag").replace(/union/gi, "sum") : text;

/** Both peers paste strings into C, some of them as formats, so nothing may need an escape. */
export function quoted(dialect: Dialect, text: string): string {
  const plain = text
    .replace(/"/g, "'")
    .replace(/\\/g, "/")
    .replace(/%/g, " mod ")
    .replace(/[^ -~]+/g, " ")
    .replace(/\?+/g, "?");
  return `"${reworded(dialect, plain)}"`;
}

/** A legal name, as near to the wish as `isTaken` allows. */
export function freeName(
  dialect: Dialect,
  wish: string,
  isTaken: (name: string) => boolean,
): string {
  const letters = reworded(dialect, wish.replace(/\W+/g, "_")).replace(/^(?![a-z])/i, "v");
  const stem = RESERVED.has(letters.toLowerCase()) ? `${letters}_` : letters;
  let name = stem;
  for (let count = 2; isTaken(name); count++) name = `${stem.replace(/_$/, "")}_${count}`;
  return name;
}

/** Globals are named on demand, so they keep clear of every local name that could hide them. */
export class Names {
  private readonly globals = new Set<string>();
  private readonly locals = new Set<string>();

  constructor(private readonly dialect: Dialect) {}

  global(wish: string): string {
    const isTaken = (name: string): boolean => this.globals.has(name) || this.locals.has(name);
    const name = freeName(this.dialect, wish, isTaken);
    this.globals.add(name);
    return name;
  }

  /** Adds the name to `scope`. */
  local(wish: string, scope: Set<string>): string {
    const name = freeName(this.dialect, wish, (each) => this.globals.has(each) || scope.has(each));
    this.locals.add(name);
    scope.add(name);
    return name;
  }
}

export const indent = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** An expression without what stands in brackets. */
function outermost(text: string): string {
  let depth = 0;
  return [...text]
    .filter((sign) => (sign === "(" ? depth++ : sign === ")" ? --depth : depth) === 0)
    .join("");
}

/** An expression without the brackets around the whole of it. */
export const bare = (text: string): string => (outermost(text) === "()" ? text.slice(1, -1) : text);

/** An operand of `&` or `|`, with brackets only where they are needed. */
export const loose = (text: string): string =>
  /[&|?]/.test(outermost(bare(text))) ? text : bare(text);

export const applied = (name: string, args: readonly string[]): string =>
  `${name}(${args.map(bare).join(", ")})`;

export interface RoutineText {
  readonly parameters: readonly string[];
  readonly result?: string;
  readonly locals?: readonly string[];
  readonly body: readonly string[];
}

export const bodyLines = (locals: readonly string[], body: readonly string[]): string[] => [
  ...(locals.length > 0 ? ["var", ...indent(locals.map((local) => `${local};`))] : []),
  "begin",
  ...indent(body),
  "end;",
];

export function routineLines(name: string, text: RoutineText): string[] {
  const head = `${name}(${text.parameters.join("; ")})`;
  return [
    text.result ? `function ${head}: ${text.result};` : `procedure ${head};`,
    ...bodyLines(text.locals ?? [], text.body),
  ];
}
