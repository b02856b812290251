// The parameter OUTSTANDING came after protocols could use that name for themselves. So it is built in
// only where the protocol declares neither the name nor `outstanding accesses`.

import { diagnose, type Diagnostic } from "../../source/diagnostic.js";
import type { Name } from "../syntax/tree.js";
import { PRELUDE } from "./prelude.js";
import type { Specification } from "./specification.js";

export const OUTSTANDING = "OUTSTANDING";

const isOwn = (declared?: { name: Name }): boolean =>
  !!declared && declared.name.source !== PRELUDE;

export const hasBuiltInOutstanding = ({ constants }: Specification): boolean =>
  constants.get(OUTSTANDING)?.name.source === PRELUDE;

export function yieldOutstanding(spec: Specification): void {
  const { constants, types, controllers, ghosts, messages, outstanding } = spec;
  const scopes = [
    ...[types, controllers, ghosts, messages],
    ...[...controllers.values()].flatMap((each) => [each.states, each.groups, each.variables]),
  ];
  const members = [...types.values()].flatMap((type) => (type.kind === "enum" ? type.members : []));
  const isTaken =
    isOwn(constants.get(OUTSTANDING)) ||
    scopes.some((scope) => scope.has(OUTSTANDING)) ||
    members.some(({ text }) => text === OUTSTANDING);
  const isStated = isOwn(outstanding.get("outstanding accesses"));
  if (isTaken && !isStated) outstanding.delete("outstanding accesses");
  if ((isTaken || isStated) && hasBuiltInOutstanding(spec)) constants.delete(OUTSTANDING);
}

/** Whoever declares the parameter may think that it sets the number of accesses. */
export function unusedOutstanding({ constants, outstanding }: Specification): Diagnostic[] {
  const own = constants.get(OUTSTANDING);
  if (!own || outstanding.has("outstanding accesses")) return [];
  const remedy = `to let it set their number, add 'outstanding accesses ${OUTSTANDING}'`;
  return [
    diagnose(
      own.name,
      `each core has one access outstanding, as this is the protocol's own ${OUTSTANDING}; ${remedy}`,
    ),
  ];
}
