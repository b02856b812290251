import { fileURLToPath } from "node:url";
import { verify } from "../../src/commands/verify.js";
import { readMurphi } from "../../src/murphi/lower.js";
import { Source } from "../../src/source/source.js";

export const projectPath = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

export const lower = (text, options = {}) => readMurphi(new Source("test.m", text), options);

export const check = (text, options = {}) =>
  verify({ text, name: "test.m" }, { threads: 1, ...options });

/** A result without what may differ from run to run. */
export const repeatable = (result) => ({ ...result, resources: undefined });

/** A result in a word or two: the kind and length of a failure, or else the verdict. */
export const outline = (result) =>
  result.failure ? `${result.failure.kind} ${result.failure.trace.steps.length}` : result.verdict;
