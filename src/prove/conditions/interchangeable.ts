// The conditions under which a few nodes can stand for any others: no code names a node or follows
// their order, and every cell of the state belongs to at most two of them.

import type { Model } from "../../core/model.js";
import {
  componentsOf,
  isSimple,
  isSymbolic,
  splitValue,
  type ScalarsetType,
  type Type,
} from "../../core/types.js";
import { modelCode, walkThroughCalls, type Node } from "../../core/walk.js";
import { bare, holdsNodeArray, holdsPointer, isOverNodes, isPointer } from "../nodes.js";
import { quoted, refuse } from "../scope.js";
import { checkLoop, checkPure } from "./loops.js";

/** The most nodes that one cell relates: those that index it, and the one that it points to. */
function nodesRelated(type: Type, nodes: ScalarsetType): number {
  const own = isPointer(type.kind === "array" ? type.index : type, nodes) ? 1 : 0;
  return own + Math.max(0, ...componentsOf(type).map((inner) => nodesRelated(inner, nodes)));
}

export function checkInterchangeable(model: Model, nodes: ScalarsetType): void {
  for (const { name, span, type } of model.variables) {
    if (nodesRelated(type, nodes) > 2) refuse(span, `'${name}' relates three nodes or more`);
  }
  walkThroughCalls(modelCode(model), (node) => checkNode(node, nodes));
}

function checkNode(node: Node, nodes: ScalarsetType): void {
  const { span } = node;
  switch (node.kind) {
    case "literal":
      if (isSymbolic(node.type) && splitValue(node.type, node.value)[0] === nodes) {
        refuse(span, `${quoted(span)} names one node`);
      }
      return;
    case "clear":
      if (holdsPointer(node.target.type, nodes)) refuse(span, "'clear' may pick the first node");
      return;
    case "equal": {
      const { type } = node.left;
      if (!isSimple(type) && (holdsPointer(type, nodes) || holdsNodeArray(type, nodes))) {
        refuse(span, `${quoted(span)} compares whole records or arrays that involve the nodes`);
      }
      return;
    }
    case "switch": {
      const labels = node.cases.flatMap((arm) => arm.labels);
      if (isPointer(node.subject.type, nodes) && labels.some((it) => bare(it).kind !== "literal")) {
        refuse(span, "this switch compares pointers to nodes");
      }
      return;
    }
    case "count":
      if (isOverNodes(node.binder, nodes)) refuse(span, `${quoted(span)} counts the nodes`);
      return;
    case "call":
      return checkPure(node);
    case "bind":
      if (isOverNodes(node.binder, nodes)) checkLoop(node);
      return;
    default:
      return;
  }
}
