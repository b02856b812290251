// The kinds of value that options take. Each says how the command line reads it, and how the library
// checks it: JavaScript has no compiler to catch a wrong option, and one that was passed over would
// give a pass for another question than the one asked.

import type { KindCosts } from "../../result/program.js";
import type { Progress } from "../../result/result.js";
import { didYouMean } from "../../source/suggest.js";

export interface ValueKind<Value> {
  /** Completes "it must be ...". */
  readonly wanted: string;
  fits(value: unknown): value is Value;
  /** Reads a flag's text, or throws `BadValue`. `earlier` is from the same flag given before. */
  parse?(text: string, earlier?: Value): Value;
}

export class BadValue extends Error {}

/**
 * A path, a `file:` URL, a bundled name, or the text itself. The text's `name` appears in results; its
 * ending chooses the format, and imports are looked for beside it.
 */
export type LibraryInput = string | URL | { readonly text: string; readonly name?: string };

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === "[object Object]";

const isArrayOf = <Item>(value: unknown, item: ValueKind<Item>): value is readonly Item[] =>
  Array.isArray(value) && [...value].every((each) => item.fits(each));

export const TEXT: ValueKind<string> = {
  wanted: "a string",
  fits: (value) => typeof value === "string",
};

export const SWITCH: ValueKind<boolean> = {
  wanted: "a boolean",
  fits: (value) => typeof value === "boolean",
};

export const oneOf = <const Choice extends string>(...choices: Choice[]): ValueKind<Choice> => ({
  wanted: choices.map((choice) => `"${choice}"`).join(" or "),
  fits: (value): value is Choice => choices.includes(value as Choice),
  parse(text) {
    if (choices.includes(text as Choice)) return text as Choice;
    throw new BadValue(`Choose from ${choices.join(", ")}${didYouMean(text, choices) || "."}`);
  },
});

/** The memory models that herd7 has and Fenceline does not. */
const HERD_ALONE = /\.cat$|^(aarch|arm|power|ppc|risc)/i;

export function modelAmong<Name extends string>(...names: Name[]): ValueKind<Name> {
  const one = oneOf(...names) as Required<ValueKind<Name>>;
  const parse = (text: string): Name => {
    if (!HERD_ALONE.test(text)) return one.parse(text);
    throw new BadValue(
      `Choose from ${names.join(", ")}; herd7 has ARM, POWER, RISC-V and .cat models.`,
    );
  };
  return { ...one, parse };
}

/** For a flag that can be repeated. */
export function someOf<const Choice extends string>(
  ...choices: Choice[]
): ValueKind<readonly Choice[]> {
  const one = oneOf(...choices) as Required<ValueKind<Choice>>;
  return {
    wanted: `an array, each of whose items is ${one.wanted}`,
    fits: (value) => isArrayOf(value, one),
    parse: (text, earlier = []) => [...earlier, one.parse(text)],
  };
}

export function wholeNumber(most = Infinity, least = 1): ValueKind<number> {
  const wanted = `a whole number ${most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`}`;
  const fits = (value: unknown): value is number =>
    Number.isInteger(value) && Number(value) >= least && Number(value) <= most;
  const parse = (text: string): number => {
    const value = /^\d[\d_,]*(e\d+)?$/.test(text) && Number(text.replace(/[_,](?=\d{3})/g, ""));
    if (fits(value) && Number.isSafeInteger(value)) return value;
    throw new BadValue(`Give ${wanted}.`);
  };
  return { wanted, fits, parse };
}

const isPositive = (value: unknown): value is number => typeof value === "number" && value > 0;

export const SECONDS: ValueKind<number> = {
  wanted: "a number of seconds above 0",
  fits: isPositive,
  parse(text) {
    const value = Number(text.replace(/s$/, ""));
    if (isPositive(value)) return value;
    throw new BadValue("Give a number of seconds above 0.");
  },
};

export const BYTES: ValueKind<number> = {
  wanted: "a number of bytes above 0",
  fits: isPositive,
  parse(text) {
    const [, amount, unit = ""] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(text) ?? [];
    const bytes = Number(amount) * 1024 ** (unit ? "kmgt".indexOf(unit.toLowerCase()) + 1 : 0);
    if (bytes >= 0) return Math.floor(bytes);
    throw new BadValue("Give a size such as 512M or 16G.");
  },
};

type Definitions = Readonly<Record<string, string | number | boolean>>;

export const DEFINITIONS: ValueKind<Definitions> = {
  wanted: "an object of numbers, booleans and strings",
  fits: (value): value is Definitions =>
    isRecord(value) &&
    Object.values(value).every((each) => ["string", "number", "boolean"].includes(typeof each)),
  parse(text, earlier) {
    const [, name, value] = /^\s*([^=\s]+)\s*=(.+)$/s.exec(text) ?? [];
    if (!name) throw new BadValue("Write it as NAME=VALUE.");
    return { ...earlier, [name]: value };
  },
};

export const NAMES: ValueKind<readonly string[]> = {
  wanted: "an array of names",
  fits: (value) => isArrayOf(value, TEXT),
  parse: (text, earlier = []) => [...earlier, text],
};

/** Of something to write. A forgotten name would otherwise make a file of the next flag. */
export const FILE_NAME: Required<ValueKind<string>> = {
  wanted: "a path",
  fits: (value): value is string => typeof value === "string" && value !== "",
  parse(text) {
    if (!text.startsWith("-")) return text;
    throw new BadValue(`Give a file's name, or write ./${text} if this is one.`);
  },
};

export const COSTS: ValueKind<string | KindCosts> = {
  wanted: "an object such as { fence: 10 }, or a string",
  fits: (value) => typeof value === "string" || isRecord(value),
  parse: (text, earlier) => (earlier ? `${earlier},${text}` : text),
};

export const INPUT: ValueKind<LibraryInput> = {
  wanted: "a path, a file: URL, a bundled name, or { text, name }",
  fits(value): value is LibraryInput {
    if (value instanceof URL) return value.protocol === "file:";
    if (typeof value === "string") return !value.includes("\n");
    const { text, name = "" } = isRecord(value) ? value : {};
    return typeof text === "string" && typeof name === "string";
  },
};

export const INPUTS: ValueKind<readonly LibraryInput[]> = {
  wanted: `an array, each of whose items is ${INPUT.wanted}`,
  fits: (value) => isArrayOf(value, INPUT),
};

export const SIGNAL: ValueKind<AbortSignal> = {
  wanted: "an AbortSignal",
  fits: (value) => value instanceof AbortSignal,
};

export const PROGRESS_LISTENER: ValueKind<(progress: Progress) => void> = {
  wanted: "a function",
  fits: (value): value is () => void => typeof value === "function",
};
