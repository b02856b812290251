// JavaScript has no compiler to catch a misspelt option, and one that was passed over would give a
// pass for another question than the one asked.

import { fileURLToPath } from "node:url";
import { MAX_THREADS } from "../check/limits.js";
import { MAX_BUFFER } from "../program/memory/store-buffers/bound.js";
import { MODEL_TITLES } from "../result/program.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { didYouMean } from "../source/suggest.js";
import type * as Options from "./options.js";

interface Check {
  /** Completes "it must be ...". */
  readonly wanted: string;
  fits(value: unknown): boolean;
}

/** One for each option, so that none can be added to a type alone. */
export type Checks<Of> = { readonly [Name in keyof Of]-?: Check };

const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === "[object Object]";

const typed = (type: "string" | "boolean" | "function"): Check => ({
  wanted: `a ${type}`,
  fits: (value) => typeof value === type,
});

const oneOf = (...choices: string[]): Check => ({
  wanted: choices.map((choice) => `"${choice}"`).join(" or "),
  fits: (value) => choices.includes(value as string),
});

const wholeNumber = (most = Infinity): Check => ({
  wanted: `a whole number ${most === Infinity ? "of at least 1" : `from 1 to ${most}`}`,
  fits: (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= most,
});

const amountOf = (unit: string): Check => ({
  wanted: `a number of ${unit} above 0`,
  fits: (value) => typeof value === "number" && value > 0,
});

function namesFile(url: URL): boolean {
  try {
    return fileURLToPath(url) !== "";
  } catch {
    return false;
  }
}

const INPUT: Check = {
  wanted: "a path, a file: URL, a bundled name, or { text, name }",
  fits(value) {
    if (value instanceof URL) return namesFile(value);
    if (typeof value === "string") return !value.includes("\n");
    const { text, name = "" } = isRecord(value) ? value : {};
    return typeof text === "string" && typeof name === "string";
  },
};

const SEARCH: Checks<Options.SearchOptions> = {
  threads: wholeNumber(MAX_THREADS),
  memory: amountOf("bytes"),
  maxStates: wholeNumber(),
  timeout: amountOf("seconds"),
  signal: { wanted: "an AbortSignal", fits: (value) => value instanceof AbortSignal },
  onProgress: typed("function"),
};

const define: Check = {
  wanted: "an object of numbers, booleans and strings",
  fits: (value) =>
    isRecord(value) &&
    Object.values(value).every((each) => ["string", "number", "boolean"].includes(typeof each)),
};

export const VERIFY: Checks<Options.VerifyOptions> = {
  ...SEARCH,
  define,
  config: typed("string"),
  symmetry: oneOf("exact", "off"),
  deadlock: oneOf("stuttering", "stuck", "off"),
  dialect: oneOf("cmurphi", "rumur"),
  skip: {
    wanted: "an array of names",
    fits: (value) => Array.isArray(value) && [...value].every(typed("string").fits),
  },
  loopLimit: wholeNumber(),
};

export const MEMORY: Checks<Options.MemoryOptions> = {
  ...SEARCH,
  model: oneOf(...Object.keys(MODEL_TITLES)),
  buffer: wholeNumber(MAX_BUFFER),
};

export const ON_PROTOCOL: Checks<Options.ProtocolOptions> = {
  ...SEARCH,
  on: INPUT,
  blocks: typed("string"),
  cold: typed("boolean"),
  define,
  config: typed("string"),
};

export const REACH: Checks<Options.ReachOptions> = { ...MEMORY, spec: oneOf("sc") };

export const REACH_ON: Checks<Options.ReachOnOptions> = { ...ON_PROTOCOL, spec: REACH.spec };

export const FENCE: Checks<Options.FenceOptions> = {
  ...REACH,
  cost: {
    wanted: "an object such as { fence: 10 }, or a string",
    fits: (value) => typeof value === "string" || isRecord(value),
  },
  positions: oneOf("state", "edge"),
  minimal: oneOf("cost", "subset"),
  maxSolutions: wholeNumber(),
  solution: wholeNumber(),
  explain: typed("boolean"),
  write: typed("boolean"),
};

export const REPLAY: Checks<Options.ReplayOptions> = {
  ...SEARCH,
  define,
  expect: oneOf("reproduced", "fixed"),
  model: INPUT,
};

export function refuse(message: string): never {
  throw new InputError(unplaced(message));
}

export function checkInput(input: unknown): void {
  if (!INPUT.fits(input)) refuse(`the input must be ${INPUT.wanted}`);
}

/** An option that is `undefined` counts as left out. */
export function checkOptions(options: unknown, checks: Readonly<Record<string, Check>>): void {
  if (!isRecord(options)) refuse("the options must be an object");
  const names = Object.keys(checks);
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!names.includes(name)) {
      const hint = didYouMean(name, names) || `; it takes ${names.join(", ")}`;
      refuse(`this call has no option '${name}'${hint}`);
    }
    const { fits, wanted } = checks[name];
    if (!fits(value)) refuse(`the option '${name}' must be ${wanted}`);
  }
}
