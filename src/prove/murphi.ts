// A Murphi model as a problem. Its size must be that of one type, and have no other use.

import { DEADLOCK } from "../check/subject.js";
import type { Model, Property } from "../core/model.js";
import { partsOf, typesWithin, type ScalarsetType, type Type } from "../core/types.js";
import { modelCode, walkThroughCalls } from "../core/walk.js";
import { applyDefines } from "../murphi/defines.js";
import type { MurphiOptions } from "../murphi/dialect.js";
import { readMurphi } from "../murphi/lower.js";
import { parseModel } from "../murphi/parse.js";
import type { TopLevelSyntax } from "../murphi/syntax.js";
import { InputError, unplaced } from "../source/diagnostic.js";
import type { Name, Source } from "../source/source.js";
import { didYouMean } from "../source/suggest.js";
import { AsStrictAsNumbers, sizeOf, withScalarset } from "./abstraction/numbered-nodes.js";
import type { Prepared } from "./abstraction/prepared.js";
import { SearchingLoops } from "./abstraction/searching-loops.js";
import { namesIn } from "./conditions/mentions.js";
import { checkDataIndependent } from "./conditions/values.js";
import { listed, type Problem } from "./problem.js";
import { objectionTo, refuse } from "./scope.js";

/** A declaration `type: scalarset(size)`, or one of a range with that many values. */
interface Sized {
  readonly type: Name;
  readonly size: Name;
  readonly isRange: boolean;
}

type Options = MurphiOptions & { readonly over?: string; readonly skip?: readonly string[] };

/** Any size would do, since nothing but the scalarset depends on it. */
const SOME_SIZE = 3;

class MurphiText {
  readonly syntax: readonly TopLevelSyntax[];
  readonly constants: readonly Name[];
  readonly sized: readonly Sized[];

  constructor(
    readonly source: Source,
    private readonly options: Options,
  ) {
    const { dialect = "cmurphi", define = {} } = options;
    this.syntax = applyDefines(parseModel(source, dialect), define, dialect, source.name);
    this.constants = this.syntax.flatMap((part) => (part.kind === "const" ? part.names : []));
    this.sized = this.syntax.flatMap((part) => {
      const size = part.kind === "type" && sizeOf(part.type);
      return size ? [{ type: part.names[0], size, isRange: part.type.kind === "range" }] : [];
    });
  }

  /** Without the properties that are skipped. */
  model(define: Options["define"] = {}): Model {
    const { source, options } = this;
    const whole = readMurphi(source, { ...options, define: { ...options.define, ...define } });
    const isKept = ({ kind, name }: Property): boolean =>
      kind === "assumption" || !options.skip?.includes(name);
    return { ...whole, properties: whole.properties.filter(isKept) };
  }

  /** The name of the one scalarset that a constant sizes. Any other use of the constant is refused. */
  soleUse(text: string): Name {
    const constant = this.constants.find((name) => name.text === text) as Name;
    const sole = this.sized.find(({ size, isRange }) => size.text === text && !isRange);
    const other = namesIn(this.syntax).find(
      (name) => name.text === text && name !== constant && name !== sole?.size,
    );
    if (sole && !other) return sole.type;
    const rule = `a proof needs one type 'scalarset(${text})' or '1..${text}', and no other use of ${text}`;
    return refuse(other ?? constant, other ? `this uses ${text}, but ${rule}` : rule);
  }
}

export function murphiProblem(source: Source, options: Options): Problem {
  const { define = {}, skip = [] } = options;
  const text = new MurphiText(source, options);
  const over = chooseSize(text, options.over);
  const model = text.model();
  const namesOf = (...kinds: Property["kind"][]): string[] =>
    model.properties.filter(({ kind }) => kinds.includes(kind)).map(({ name }) => name);
  const covered = namesOf("invariant");
  const others = [...namesOf("cover", "liveness"), ...model.marks.map(({ name }) => name)];
  let prepared: Prepared | undefined;
  return {
    ...{ source, over, covered, parameters: define },
    uncovered: [...new Set([DEADLOCK, ...namesOf("liveness"), ...skip])],
    skip: [...skip, ...others.filter((name) => !covered.includes(name))],
    prepare: () => (prepared ??= prepare(text, over, options)),
    describeScope: (open) => `any value of ${listed(open)}`,
    extensions: () =>
      text.constants
        .filter((it) => it.text !== over && text.sized.some(({ size }) => size.text === it.text))
        .map((constant) => ({
          constant: constant.text,
          objection: objectionTo(() => {
            const name = text.sized.find(({ size }) => size.text === constant.text) as Sized;
            if (name.isRange) refuse(name.type, `'${name.type.text}' is no scalarset`);
            const data = findType(model, text.soleUse(constant.text));
            if (data.size < 2) refuse(constant, "one value cannot stand for several");
            checkDataIndependent(model, data);
          }),
        })),
  };
}

function prepare(given: MurphiText, over: string, options: Options): Prepared {
  const retyped = withScalarset(given.source, given.syntax, over);
  const text = retyped ? new MurphiText(retyped, options) : given;
  const name = text.soleUse(over);
  let model: Model;
  try {
    model = text.model({ [over]: SOME_SIZE });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const { line, message } = error.diagnostic;
    return refuse(name, `the nodes are not interchangeable: in line ${line}, ${message}`);
  }
  const assumption = model.properties.find(({ kind }) => kind === "assumption");
  if (assumption) refuse(assumption.span, "an assumption about all states is not covered");
  const nodes = findType(model, name);
  const strict = retyped ? new AsStrictAsNumbers(nodes).model(model) : model;
  return { model: new SearchingLoops(nodes).model(strict), nodes, roles: new Map() };
}

/** Without `--over`, it is TILES, or else the size of the first scalarset, or else of the first range. */
function chooseSize({ source, constants, sized }: MurphiText, over?: string): string {
  const names = constants.map(({ text }) => text);
  const first = sized.find(({ isRange }) => !isRange) ?? sized.at(0);
  const wanted = over ?? (names.includes("TILES") ? "TILES" : first?.size.text);
  if (wanted !== undefined && names.includes(wanted)) return wanted;
  const known = names.length > 0 ? `; it has ${names.slice(0, 12).join(", ")}` : "";
  const message = over
    ? `--over: the model has no constant '${over}'${didYouMean(over, names) || known}`
    : `name the constant that gives the number of caches with --over${known}`;
  throw new InputError(unplaced(message, source.name));
}

function findType(model: Model, name: Name): ScalarsetType {
  const types = new Set<Type>(model.variables.map(({ type }) => type));
  walkThroughCalls(modelCode(model), (node) => {
    if ("type" in node) types.add(node.type);
    if ("binder" in node) types.add(node.binder.variable.type);
  });
  for (const { binders } of [...model.starts, ...model.rules, ...model.properties]) {
    for (const { variable } of binders) types.add(variable.type);
  }
  const simple = [...types]
    .flatMap((type) => [...typesWithin(type)])
    .map((type) => (type.kind === "array" ? type.index : type));
  const [found, ...more] = new Set(simple.flatMap(partsOf).filter((it) => it.name === name.text));
  if (found?.kind === "scalarset" && more.length === 0) return found;
  return refuse(
    name,
    found ? `two types are called '${name.text}'` : `nothing uses '${name.text}'`,
  );
}
