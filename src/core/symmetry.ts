// Decides which scalarsets the search may permute.

import { diagnose, type Diagnostic } from "../source/diagnostic.js";
import { responsesOf, subjectOf } from "./fairness.js";
import type { Model } from "./model.js";
import type { Asymmetry } from "./order/survey.js";
import { stateType } from "./places.js";
import { isSymbolic, partsOf, typesWithin, type ScalarsetType, type Type } from "./types.js";
import { stepCode, walkThroughCalls, type Node } from "./walk.js";

/** The canonical form keeps a partition of all members for each level of its search. */
const MAX_SYMMETRIC_MEMBERS = 1024;

export interface Symmetry {
  readonly scalarsets: readonly ScalarsetType[];
  /** Says which scalarsets were left out, and why. */
  readonly warnings: readonly Diagnostic[];
}

const scalarsetsIn = (type: Type): ScalarsetType[] =>
  partsOf(type).filter((part) => part.kind === "scalarset");

export const lossOfSymmetry = ({ scalarsets, span, reason }: Asymmetry): Diagnostic =>
  diagnose(
    span,
    `symmetry over ${scalarsets.map(({ name }) => name).join(", ")} is not used: ${reason}`,
  );

export function soundSymmetry(model: Model): Symmetry {
  const kept = new Set(storedScalarsets(model));
  const warnings: Diagnostic[] = [];
  const leaveOut = (set: ScalarsetType, { span }: Pick<Node, "span">, reason: string): void => {
    if (!kept.delete(set)) return;
    warnings.push(lossOfSymmetry({ scalarsets: [set], span, reason }));
  };

  for (const property of model.properties.filter(({ kind }) => kind === "liveness")) {
    const named = property.binders.filter(({ kind }) => kind === "each");
    for (const set of named.flatMap(({ variable }) => scalarsetsIn(variable.type))) {
      leaveOut(set, property, `"${property.name}" follows one member through a run`);
    }
  }
  walkThroughCalls(stepCode(model), (node) => {
    if (node.kind !== "clear") return;
    for (const set of firstMembersStored(node.target.type)) {
      leaveOut(set, node, "clear picks its first member; undefine does not");
    }
  });
  let members = 0;
  for (const set of kept) {
    if (members + set.size <= MAX_SYMMETRIC_MEMBERS) members += set.size;
    else leaveOut(set, model, `over ${MAX_SYMMETRIC_MEMBERS} members would be permuted`);
  }
  return { scalarsets: [...kept], warnings };
}

const scalarsetsWithin = (outer: Type): ScalarsetType[] =>
  [...typesWithin(outer)]
    .flatMap((type) => scalarsetsIn(type.kind === "array" ? type.index : type))
    .filter(({ size }) => size > 1);

const storedScalarsets = (model: Model): ScalarsetType[] => scalarsetsWithin(stateType(model));

/** The scalarsets whose members a response or a duty follows through a run. */
export function namedByFairness(model: Model): ScalarsetType[] {
  const responses = responsesOf(model);
  if (responses.length === 0) return [];
  const binders = [
    ...responses.flatMap(({ binders }) => binders),
    ...model.rules.flatMap(({ duty }) => duty?.subject ?? []),
  ];
  return [...new Set(binders.flatMap((binder) => scalarsetsWithin(subjectOf(binder).type)))];
}

function firstMembersStored(type: Type): ScalarsetType[] {
  if (isSymbolic(type)) return scalarsetsIn(partsOf(type)[0]);
  if (type.kind === "array") return firstMembersStored(type.element);
  if (type.kind !== "record") return [];
  return [...new Set(type.fields.flatMap((field) => firstMembersStored(field.type)))];
}
