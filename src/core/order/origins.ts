// Alias analysis: two parameters, or a parameter and a global, may be one place.

import type { Model, Variable } from "../model.js";
import { isPlace } from "../places.js";
import { isCall, modelCode, walkThroughCalls } from "../walk.js";
import { isShared } from "./accesses.js";
import { ANY_INDEX, extend, pathKeys, pathOf, type Path, type PathStep } from "./paths.js";

/** The places that a path may stand for, none of which starts at a shared parameter. */
export type Origins = (path: Path) => Path[];

/**
 * An index variable of the caller says nothing within the callee, so it is forgotten. A slot
 * variable is kept, so that uses of a chosen element can be found in the callee.
 */
const forCallee = (step: PathStep): PathStep =>
  typeof step === "object" && step.type.kind !== "slot" ? ANY_INDEX : step;

export function findOrigins(model: Model): Origins {
  const keyOf = pathKeys();
  const known = new Map<Variable, Map<string, Path>>();
  const origins: Origins = (path) =>
    isShared(path.root)
      ? [...(known.get(path.root)?.values() ?? [])].map((each) => extend(each, path.steps))
      : [path];

  const passed: { into: Map<string, Path>; argument: Path }[] = [];
  walkThroughCalls(modelCode(model), (node) => {
    if (!isCall(node)) return;
    node.routine.parameters.forEach((parameter, at) => {
      if (!isShared(parameter) || !isPlace(node.args[at])) return;
      const into = known.get(parameter) ?? new Map<string, Path>();
      known.set(parameter, into);
      const { root, steps } = pathOf(node.args[at]);
      passed.push({ into, argument: { root, steps: steps.map(forCallee) } });
    });
  });
  for (let hasGrown = true; hasGrown;) {
    hasGrown = false;
    for (const { into, argument } of passed) {
      const before = into.size;
      for (const path of origins(argument)) into.set(keyOf(path), path);
      hasGrown ||= into.size > before;
    }
  }
  return origins;
}
