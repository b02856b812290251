import type { Expression, Model } from "../core/model.js";
import { isPure } from "../core/effects.js";
import { enclosingPlace } from "../core/places.js";
import { BOOLEAN, partStart, typesWithin, type Type, type UnionPart } from "../core/types.js";
import { binderOperands, children, isCall, type Node } from "../core/walk.js";

/**
 * Whether values of the type are only copied, checked and put in sets, and never steer a run. Then
 * two states that differ only in such values can take the same steps and reach the same goals.
 */
export function isMereData({ rules, properties }: Model, data: UnionPart): boolean {
  // A truth value steers without being compared.
  if (data === BOOLEAN) return false;
  const isData = (type: Type): boolean => partStart(type, data) !== undefined;
  const holdsData = (type: Type): boolean =>
    [...typesWithin(type)].some((part) => isData(part.kind === "array" ? part.index : part));
  const holdsSet = (type: Type): boolean =>
    [...typesWithin(type)].some((part) => part.kind === "array" && isData(part.index));
  const followed = new Set<unknown>();

  function steers(node: Node): boolean {
    switch (node.kind) {
      case "check":
      case "cover":
        return !isPure(node.condition);
      case "assign":
        return steers(node.value) || steersWrite(node.target);
      case "element":
        return isData(node.index.type) || children(node).some(steers);
      case "equal": {
        // Whether data is undefined does not depend on its value, but whether a set is empty may.
        const tellsApart = node.right.kind === "undefined" ? holdsSet : holdsData;
        return tellsApart(node.left.type) || children(node).some(steers);
      }
      case "switch":
      case "convert":
      case "isMember":
        return holdsData((children(node)[0] as Expression).type) || children(node).some(steers);
      case "isUndefined":
        if (holdsSet(node.operand.type)) return true;
        break;
      default:
    }
    if (children(node).some(steers)) return true;
    if (!isCall(node) || followed.has(node.routine)) return false;
    followed.add(node.routine);
    return node.routine.body.statements.some(steers);
  }

  /** An array that data indexes may be written anywhere, since no element of it may be read. */
  function steersWrite(target: Expression): boolean {
    const whole = enclosingPlace(target);
    if (!whole || target.kind === "slot") return steers(target);
    if (target.kind !== "element") return steersWrite(whole);
    const isMixed = isData(target.index.type) && target.index.type !== data;
    return isMixed || steers(target.index) || steersWrite(whole);
  }

  const judged = properties.filter(({ kind }) => kind !== "invariant" && kind !== "cover");
  return ![
    ...[...rules, ...judged].flatMap(({ binders }) => binders.flatMap(binderOperands)),
    ...rules.flatMap(({ guard, reliable, body }) => [guard, reliable ?? guard, ...body.statements]),
    ...judged.flatMap(({ trigger, condition }) => [trigger ?? condition, condition]),
  ].some(steers);
}
