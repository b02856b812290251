// Reads a model for `mutate`, in either of the languages that it can edit.

import type { Subject } from "../check/subject.js";
import { modelText, type ModelText, type Site } from "../mutate/edit.js";
import { inTextOrder, mutantAt, type Mutant } from "../mutate/mutants.js";
import { protocolSites } from "../mutate/protocol-edits.js";
import { sliccSites } from "../mutate/slicc-edits.js";
import { checkProtocol } from "../protocol/check/protocol.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import { isProtocol, loadModelSources, readSpecification } from "./inputs/models.js";
import { isSlicc, readProgram } from "./inputs/slicc.js";
import { loadSource, type Input } from "./inputs/source.js";
import { refuseSliccOptions, type ModelOptions } from "./languages/options.js";
import { loweredProtocol } from "./languages/protocol.js";
import { sliccSubject } from "./languages/slicc.js";

export interface Mutable {
  readonly model: ModelText;
  readonly sites: readonly Site[];
  /** How many mistakes it has in code that its parameters switch off. */
  readonly mistakes: number;
}

/** With `own`, the files that the model imports or extends have no sites. */
export function loadMutable(input: Input, own = false): Mutable {
  const sources = loadModelSources(input);
  const [root] = sources;
  if (!isSlicc(root) && !isProtocol(root)) {
    throw new InputError(
      unplaced("'mutate' edits .coh and .slicc protocols, not Murphi", root.name),
    );
  }
  const model = modelText(sources);
  const source = loadSource(model);
  const sites = isSlicc(source)
    ? sliccSites(readProgram(source))
    : protocolSites(readSpecification(source));
  const files = (own ? [root] : sources).map(({ name }) => name);
  return { model, sites: inTextOrder(sites, files), mistakes: mistakesIn(model).length };
}

function mistakesIn(model: ModelText): ReturnType<typeof checkProtocol>["mistakes"] {
  const source = loadSource(model);
  return isSlicc(source) ? [] : checkProtocol(readSpecification(source)).mistakes;
}

export function subjectOf(model: ModelText, options: ModelOptions): Subject {
  const source = loadSource(model);
  if (isSlicc(source)) return sliccSubject(source, options);
  refuseSliccOptions(source, options);
  return loweredProtocol(source, options, { showsResults: true }).subject;
}

/** Also refuses an edit whose mistake is only a warning, because it lies in code that is switched off. */
export function loadMutant(model: ModelText, mistakes: number, options: ModelOptions): Subject {
  const subject = subjectOf(model, options);
  const found = subject.warnings.length > 0 ? mistakesIn(model) : [];
  if (found.length > mistakes) throw new InputError(found[0]);
  return subject;
}

/** Every mutant that compiles under these options. Each is made only when it is asked for. */
export function* mutantsOf(input: Input, options: ModelOptions = {}): Generator<Mutant<Subject>> {
  const { model, sites, mistakes } = loadMutable(input);
  for (const site of sites) {
    const mutant = mutantAt(model, site, (edited) => loadMutant(edited, mistakes, options));
    if (mutant) yield mutant;
  }
}
