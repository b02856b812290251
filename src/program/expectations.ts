// What a program expects of a test, in comments that other tools pass over:
//   fenceline: expect unsafe --model sisd,pso

import { MODEL_TITLES, type MemoryModelName } from "../result/program.js";
import { diagnose, reject, type Diagnostic } from "../source/diagnostic.js";
import { directivesIn, type Directive } from "../source/directives.js";
import type { Name, Source, Span } from "../source/source.js";

const OBSERVATIONS = ["Never", "Sometimes", "Always"];

export type Claim =
  | { readonly command: "reach"; readonly isSafe: boolean }
  /** With no observation, the test's own condition must hold. */
  | { readonly command: "litmus"; readonly observation?: string }
  /** With no cost, no fences can repair it. */
  | { readonly command: "fence"; readonly cost?: number; readonly sets?: number };

export interface ProgramExpectation {
  readonly span: Span;
  readonly claim: Claim;
  /** It holds only up to the bound on a store buffer. */
  readonly isBounded?: boolean;
  readonly isDeep?: boolean;
  /** Of flags that have no effect. */
  readonly warnings?: readonly Diagnostic[];
  /** By the names of the commands' flags. */
  readonly options: { readonly model?: MemoryModelName } & Readonly<
    Record<string, string | number | boolean | undefined>
  >;
}

const CHOICES: ReadonlyMap<string, readonly string[]> = new Map([
  ["--positions", ["state", "edge"]],
  ["--minimal", ["cost", "subset"]],
  ["--spec", ["sc", "progress"]],
]);
const FLAGS = ["--model", "--buffer", "--cost", "--relax", ...CHOICES.keys()];
const FLAGS_OF: Readonly<Record<Claim["command"], readonly string[]>> = {
  litmus: ["--model", "--buffer"],
  reach: ["--model", "--buffer", "--spec"],
  fence: FLAGS,
};

const directivesOf = (source: Source): Directive[] =>
  directivesIn(source, /\bfenceline(?::|[^\S\n]+(?::|(?=expect\b)))(.*?)(?=\*[/)]|$)/dgim);

export const hasExpectations = (source: Source): boolean => directivesOf(source).length > 0;

export const readExpectations = (source: Source): ProgramExpectation[] =>
  directivesOf(source).flatMap(parseExpectation);

/** A file of expectations has lines of a path and an expectation, and comments after `#`. */
export const readListedExpectations = (
  source: Source,
): { path: Name; expectations: ProgramExpectation[] }[] =>
  directivesIn(source, /^[^\S\n]*([^#\s].*?)(?=[^\S\n]#|$)/dgm).map((directive) => {
    const path = directive.take("a path");
    return {
      path: { ...path, text: path.text.replace(/^"(.*)"$/, "$1") },
      expectations: parseExpectation(directive),
    };
  });

function parseExpectation(directive: Directive): ProgramExpectation[] {
  directive.take("'expect'", ["expect"]);
  const claim = parseClaim(directive);
  const [isBounded, isDeep] = [directive.accept("bounded"), directive.accept("deep")];
  const models: MemoryModelName[] = [];
  const warnings: Diagnostic[] = [];
  const options: Record<string, string | number | boolean> = {};
  while (!directive.isOver) {
    const word = directive.take(`one of ${FLAGS.join(", ")}`, FLAGS);
    const flag = word.text;
    if (!FLAGS_OF[claim.command].includes(flag)) {
      const message = `${flag} has no part in this expectation, which '${claim.command}' checks`;
      // Files with the other flags have always been accepted.
      if (flag === "--relax" || directive.peek() === "progress") reject(word, message);
      warnings.push(diagnose(word, message));
    } else if (flag.slice(2) in options) {
      warnings.push(diagnose(word, `only the last ${flag} is checked; write a line for each`));
    }
    if (flag === "--relax") options.relax = true;
    else if (flag === "--model") models.push(...parseModels(directive));
    else if (flag === "--buffer") options.buffer = parseCount(directive, 1);
    else {
      options[flag.slice(2)] = directive.take(
        CHOICES.get(flag)?.join(" or ") ?? `a value for ${flag}`,
        CHOICES.get(flag),
      ).text;
    }
  }
  return (models.length > 0 ? models : [undefined]).map((model) => ({
    warnings,
    span: directive.span,
    claim,
    isBounded,
    isDeep,
    options: { ...(model && { model }), ...options },
  }));
}

function parseClaim(directive: Directive): Claim {
  const words = ["safe", "unsafe", ...OBSERVATIONS, "cost", "unrepairable"];
  const { text } = directive.take(`one of ${words.join(", ")}`, words);
  if (OBSERVATIONS.includes(text)) return { command: "litmus", observation: text };
  if (text === "unrepairable") return { command: "fence" };
  if (text !== "cost") return { command: "reach", isSafe: text === "safe" };
  return {
    command: "fence",
    cost: parseCount(directive, 0),
    sets: directive.accept("sets") ? parseCount(directive, 1) : undefined,
  };
}

function parseCount(directive: Directive, least: number): number {
  const word = directive.take("a number");
  return /^\d{1,9}$/.test(word.text) && Number(word.text) >= least
    ? Number(word.text)
    : reject(word, `expected a whole number of at least ${least}`);
}

function parseModels(directive: Directive): MemoryModelName[] {
  const word = directive.take("a memory model");
  const names = word.text.split(",");
  if (!names.every((name) => Object.hasOwn(MODEL_TITLES, name))) {
    reject(word, `expected some of ${Object.keys(MODEL_TITLES).join(",")}`);
  }
  return names as MemoryModelName[];
}
