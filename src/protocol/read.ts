import { InputError, type Diagnostic } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import { problemsIn } from "./check/protocol.js";
import { assemble, type Importer } from "./spec/assemble.js";
import type { Specification } from "./spec/specification.js";

/**
 * Parses and assembles a protocol. If that fails, the `InputError` also lists what the checking pass
 * finds in the part that could be read.
 */
export function readProtocol(source: Source, importer: Importer): Specification {
  const { spec, syntaxErrors, errors, skippedNames } = assemble(source, importer);
  if (syntaxErrors.length + errors.length === 0) return spec;
  // The start of a line with a syntax error may have been read as something that was not meant.
  const lineOf = ({ file, line }: Diagnostic): string => `${line} ${file}`;
  const broken = new Set(syntaxErrors.map(lineOf));
  const problems = problemsIn(spec).filter((each) => !broken.has(lineOf(each)));
  const [first, ...further] = [
    ...syntaxErrors,
    ...[...errors, ...problems].filter((error) => !isAbout(skippedNames, error)),
  ];
  throw new InputError(first, further);
}

/** Whether the text that an error points at has one of the names. */
function isAbout(names: ReadonlySet<string>, { excerpt }: Diagnostic): boolean {
  const text = excerpt?.text.slice(excerpt.start, excerpt.start + excerpt.length) ?? "";
  return [text.slice(1, -1), ...text.split(/[^\p{L}\p{M}\p{N}_]+/u)].some((it) => names.has(it));
}
