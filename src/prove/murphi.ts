// A Murphi model as a problem. Its size must be that of one scalarset, and have no other use.

import { DEADLOCK } from "../check/subject.js";
import type { Model } from "../core/model.js";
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
import { Rewriter } from "./abstraction/rewriter.js";
import { namesIn } from "./conditions/mentions.js";
import { checkDataIndependent } from "./conditions/values.js";
import { listed, type Problem } from "./problem.js";
import { objectionTo, refuse } from "./scope.js";

/** A declaration `type: scalarset(size)`. */
interface Sized {
  readonly type: Name;
  readonly size: Name;
}

/** Any size would do, since nothing but the scalarset depends on it. */
const SOME_SIZE = 3;

export function murphiProblem(
  source: Source,
  options: MurphiOptions & { readonly over?: string; readonly skip?: readonly string[] },
): Problem {
  const { dialect = "cmurphi", define = {}, skip = [] } = options;
  const syntax = applyDefines(parseModel(source, dialect), define, dialect, source.name);
  const constants = syntax.flatMap((part) => (part.kind === "const" ? part.names : []));
  const sized = syntax.flatMap((part): Sized[] =>
    part.kind === "type" && part.type.kind === "scalarset" && part.type.size.kind === "name"
      ? [{ type: part.names[0], size: part.type.size.name }]
      : [],
  );
  const over = chooseSize(source, constants, sized, options.over);
  const isSole = !objectionTo(() => soleUse(syntax, sized, over));
  const whole = readMurphi(source, {
    ...options,
    define: isSole ? { ...define, [over.text]: SOME_SIZE } : define,
  });
  const properties = whole.properties.filter(({ name }) => !skip.includes(name));
  const model = { ...whole, properties };
  const covered = properties.filter(({ kind }) => kind === "invariant").map(({ name }) => name);
  const others = [...properties.filter(({ kind }) => kind !== "assumption"), ...model.marks]
    .map(({ name }) => name)
    .filter((name) => !covered.includes(name));
  const goals = properties.filter(({ kind }) => kind === "liveness");
  const scalarsetOf = (size: Name): ScalarsetType => findType(model, soleUse(syntax, sized, size));
  return {
    source,
    over: over.text,
    covered,
    uncovered: [...new Set([DEADLOCK, ...goals.map(({ name }) => name), ...skip])],
    skip: [...skip, ...others],
    parameters: define,
    prepare: () => {
      const nodes = scalarsetOf(over);
      return { model: new Rewriter().model(model), nodes, roles: new Map() };
    },
    describeScope: (open) => `any value of ${listed(open)}`,
    extensions: () =>
      constants
        .filter((it) => it !== over && sized.some(({ size }) => size.text === it.text))
        .map((constant) => ({
          constant: constant.text,
          objection: objectionTo(() => {
            const data = scalarsetOf(constant);
            if (data.size < 2) refuse(constant, "one value cannot stand for several");
            checkDataIndependent(model, data);
          }),
        })),
  };
}

/** Without `--over`, it is TILES, or else the size of the first scalarset. */
function chooseSize(
  source: Source,
  constants: readonly Name[],
  sized: readonly Sized[],
  over?: string,
): Name {
  const names = constants.map(({ text }) => text);
  const wanted = over ?? (names.includes("TILES") ? "TILES" : sized[0]?.size.text);
  const found = constants.find(({ text }) => text === wanted);
  if (found) return found;
  const known = names.length > 0 ? `; it has ${names.slice(0, 12).join(", ")}` : "";
  const message = over
    ? `--over: the model has no constant '${over}'${didYouMean(over, names) || known}`
    : `name the constant that gives the number of caches with --over${known}`;
  throw new InputError(unplaced(message, source.name));
}

/** The one scalarset that a constant sizes. Any other use of its name is refused. */
function soleUse(syntax: readonly TopLevelSyntax[], sized: readonly Sized[], constant: Name): Name {
  const { text } = constant;
  const sole = sized.find(({ size }) => size.text === text);
  const other = namesIn(syntax).find(
    (name) => name.text === text && name !== constant && name !== sole?.size,
  );
  if (sole && !other) return sole.type;
  const rule = `a proof needs one type 'scalarset(${text})', and no other use of ${text}`;
  return refuse(other ?? constant, other ? `this uses ${text}, but ${rule}` : rule);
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
