// What a Murphi model expects of a test, in comments that other tools pass over:
//   -- fenceline: expect fail "no stale copy" -D CACHES=3

import { reject } from "../source/diagnostic.js";
import { directivesIn, type Directive } from "../source/directives.js";
import type { Name, Source, Span } from "../source/source.js";
import type { MurphiOptions } from "./dialect.js";

export interface MurphiExpectation {
  readonly span: Span;
  readonly failing?: { readonly name: string } | { readonly kind: string };
  readonly isDeep: boolean;
  /** It is for `prove`, and not for a search. */
  readonly isProof?: boolean;
  /** If it has this, the model is simulated and not searched. */
  readonly simulation?: { readonly steps?: number; readonly seed?: number };
  /** As `verify` takes them, and what they mean. */
  readonly flags: readonly string[];
  readonly options: MurphiOptions & { readonly skip?: readonly string[]; readonly over?: string };
}

const KINDS = "invariant assertion error deadlock undefined range liveness cover".split(" ");

const CHOICES: ReadonlyMap<string, readonly string[]> = new Map([
  ["--dialect", ["cmurphi", "rumur"]],
  ["--deadlock", ["stuttering", "stuck", "off"]],
  ["--symmetry", ["exact", "off"]],
]);
const FLAGS = ["-D", "--skip", "--loop-limit", ...CHOICES.keys()];
const PROOF_FLAGS = ["--over", "-D", "--skip", "--loop-limit", "--dialect"];

/** Lenient, as an expectation that is passed over would let a test pass unchecked. */
const DIRECTIVE =
  /(?:--[^\S\n]*fenceline:|\bfenceline[^\S\n]*(?::[^\S\n]*)?(?=expect\b))(.*?)(?=\*\/|$)/dgim;

export const readExpectations = (source: Source): MurphiExpectation[] =>
  directivesIn(source, DIRECTIVE).map(parseExpectation);

const unquoted = ({ text }: Name): string => text.replaceAll('"', "");

function parseExpectation(directive: Directive): MurphiExpectation {
  directive.take("'expect'", ["expect"]);
  let failing: MurphiExpectation["failing"];
  const isProof = directive.accept("proved");
  if (!isProof && directive.take("'pass' or 'fail'", ["pass", "fail"]).text === "fail") {
    const what = `a name in double quotes, or one of ${KINDS.join(", ")}`;
    failing = /^".*"$/.test(directive.peek())
      ? { name: unquoted(directive.take(what)) }
      : { kind: directive.take(what, KINDS).text };
  }
  const isDeep = directive.accept("deep");
  const simulation =
    !isProof && directive.accept("simulate")
      ? { steps: acceptNumber(directive, "steps", 1), seed: acceptNumber(directive, "seed", 0) }
      : undefined;
  const flags: string[] = [];
  let options: MurphiExpectation["options"] = {};
  while (!directive.isOver) {
    const allowed = isProof ? PROOF_FLAGS : FLAGS;
    const flag = directive.take(`one of ${allowed.join(", ")}`, allowed).text;
    if (simulation && flag === "--symmetry") {
      reject(directive.span, "a simulation uses no symmetry");
    }
    const choices = CHOICES.get(flag);
    const value = directive.take(
      choices ? `one of ${choices.join(", ")}` : `a value for ${flag}`,
      choices,
    );
    flags.push(flag, unquoted(value));
    options = withFlag(options, flag, value);
  }
  return {
    span: directive.span,
    failing,
    isDeep,
    simulation,
    flags,
    options,
    ...(isProof && { isProof }),
  };
}

function numberOf(value: Name, least: number): number {
  const text = unquoted(value);
  if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
  return reject(value, `expected a whole number of at least ${least}`);
}

const acceptNumber = (directive: Directive, word: string, least: number): number | undefined =>
  directive.accept(word) ? numberOf(directive.take(`a number for '${word}'`), least) : undefined;

function withFlag(
  options: MurphiExpectation["options"],
  flag: string,
  value: Name,
): MurphiExpectation["options"] {
  const text = unquoted(value);
  if (flag === "--skip") return { ...options, skip: [...(options.skip ?? []), text] };
  if (flag === "--loop-limit") return { ...options, loopLimit: numberOf(value, 1) };
  if (flag !== "-D") return { ...options, [flag.slice(2)]: text };
  const [, name, defined] = /^([^=\s]+)=(.+)$/.exec(text) ?? reject(value, "expected NAME=VALUE");
  return { ...options, define: { ...options.define, [name]: defined } };
}
