// Two values are as good as any number if data is only copied, and compared only where a mismatch is
// the failure. Take a run that fails, call one of the two values that differ 1, and all others 0.
// Every step is still possible, every match is still a match, and the same test fails.

import type { Expression, Model } from "../../core/model.js";
import { partsOf, typesWithin, type ScalarsetType, type Type } from "../../core/types.js";
import { binderOperands, children, isCall, type Node } from "../../core/walk.js";
import { isSet } from "../../protocol/chip/values.js";
import { bare } from "../nodes.js";
import { quoted, refuse } from "../scope.js";

export function checkDataIndependent(model: Model, data: ScalarsetType): void {
  const scan = new Scan(data);
  for (const { binders, guard, body } of [...model.starts, ...model.rules]) {
    for (const node of [...binders.flatMap(binderOperands), guard, ...body.statements]) {
      scan.code(node);
    }
  }
  for (const { kind, binders, condition } of model.properties) {
    for (const node of binders.flatMap(binderOperands)) scan.code(node);
    if (kind === "invariant") scan.claim(condition, true);
    else if (kind === "assumption") scan.code(condition);
  }
}

class Scan {
  private readonly routines = new Set<object>();

  constructor(private readonly data: ScalarsetType) {}

  private isData(type: Type): boolean {
    return partsOf(type).includes(this.data);
  }

  private holdsData(type: Type): boolean {
    return [...typesWithin(type)].some((it) => this.isData(it.kind === "array" ? it.index : it));
  }

  private isMatch(node: Node): boolean {
    if (node.kind !== "equal" || !this.holdsData(node.left.type)) return false;
    return [node.left, node.right].every((side) => bare(side).kind !== "undefined");
  }

  /** A value's place in a set of values. */
  private isMembership(node: Node): boolean {
    return node.kind === "element" && this.isData(node.index.type) && isSet(node.array.type);
  }

  private object(node: Node): never {
    refuse(node.span, `${quoted(node.span)} does more with a ${this.data.name} than copy it`);
  }

  code(node: Node): void {
    if (node.kind === "check") return void this.claim(node.condition, true);
    if (node.kind === "assign" && this.isMembership(node.target) && node.value.kind === "literal") {
      return children(node.target).forEach((part) => this.code(part));
    }
    const told =
      (node.kind === "element" && node.index) ||
      (node.kind === "switch" && node.subject) ||
      (node.kind === "clear" && node.target) ||
      (node.kind === "literal" && node) ||
      ("binder" in node && node.binder.kind === "each" && node.binder.variable);
    if (this.isMatch(node) || (told && this.holdsData(told.type))) this.object(node);
    for (const part of children(node)) this.code(part);
    if (!isCall(node) || this.routines.has(node.routine)) return;
    this.routines.add(node.routine);
    for (const statement of node.routine.body.statements) this.code(statement);
  }

  /** Scans a test that is to have the value `wanted`, and says whether it compares data. */
  claim(test: Expression, wanted: boolean): boolean {
    if (test.kind === "not") return this.claim(test.operand, !wanted);
    if (test.kind === "and" || test.kind === "or") {
      const comparing = test.operands.filter((operand) => this.claim(operand, wanted));
      // Two mismatches at once may take three values.
      if (comparing.length > 1 && (test.kind === "or") === wanted) this.object(test);
      return comparing.length > 0;
    }
    if (test.kind === (wanted ? "forall" : "exists") && "binder" in test) {
      if (this.holdsData(test.binder.variable.type)) this.object(test);
      for (const part of binderOperands(test.binder)) this.code(part);
      return this.claim(test.condition, wanted);
    }
    const isMember = !wanted && test.kind === "isUndefined" && this.isMembership(test.operand);
    if (!isMember && !(wanted && this.isMatch(test))) return (this.code(test), false);
    const parts = children(test.kind === "isUndefined" ? test.operand : test);
    const isKeyed = (it: Type): boolean => it.kind === "array" && this.isData(it.index);
    if (test.kind === "equal" && [...typesWithin(test.left.type)].some(isKeyed)) this.object(test);
    for (const part of parts) this.code(part);
    return true;
  }
}
