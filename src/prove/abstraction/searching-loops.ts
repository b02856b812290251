// A loop that only looks for a node, and then sets a flag or returns a constant, says the same as a
// quantifier. Many Murphi models are written so.

import * as build from "../../core/expressions.js";
import type { Block, Expression, Routine, Statement, Variable } from "../../core/model.js";
import * as act from "../../core/statements.js";
import { BOOLEAN, type ScalarsetType } from "../../core/types.js";
import { someNode, type Node } from "../../core/walk.js";
import { isOverNodes } from "../nodes.js";
import { Rewriter } from "./rewriter.js";

const mentions = (code: Node, variable: Variable): boolean =>
  someNode([code], (node) => {
    if (node.kind !== "variable") return false;
    const used = node.variable;
    return used === variable || (used.role === "alias" && mentions(used.target, variable));
  });

/** Whether a statement does the same for any node that passes the test, and leaves the test alone. */
function isSameForAll(statement: Statement, test: Expression): boolean {
  if (statement.kind === "return") return !statement.value || statement.value.kind === "literal";
  if (statement.kind !== "assign" || statement.value.kind !== "literal") return false;
  const { target } = statement;
  return (
    target.kind === "variable" &&
    target.variable.role === "local" &&
    !mentions(test, target.variable)
  );
}

/** The test and the body of a block that is one `if` with no other branch. */
function loneBranch(block: Block): { condition: Expression; body: Block } | undefined {
  const [first] = block;
  if (block.length !== 1 || first.kind !== "if") return undefined;
  return first.branches.length === 1 && first.otherwise.length === 0
    ? first.branches[0]
    : undefined;
}

const returned = (block: Block): Expression | undefined =>
  block.length === 1 && block[0].kind === "return" ? block[0].value : undefined;

/**
 * The quantifier may stop before a node whose test would fail. No failure is lost by that, since a
 * small chip evaluates a quantifier for every node in its focus.
 */
export class SearchingLoops extends Rewriter {
  constructor(private readonly nodes: ScalarsetType) {
    super();
  }

  protected override statement(node: Statement): Statement[] {
    return super.statement(node).map((copy) => {
      if (copy.kind !== "bind" || !isOverNodes(copy.binder, this.nodes)) return copy;
      const { condition, body = [] } = loneBranch(copy.body) ?? {};
      if (!condition || !body.every((each) => isSameForAll(each, condition))) return copy;
      const isFound = build.quantified(copy.span, "exists", copy.binder, condition);
      return act.branch(copy.span, [{ condition: isFound, body }]);
    });
  }

  /** `if T then return true end; return false` is one formula, whose witnesses can be counted. */
  protected override routine(routine: Routine): Routine {
    const copy = super.routine(routine);
    const { statements } = copy.body;
    const { condition, body = [] } = loneBranch(statements.slice(0, 1)) ?? {};
    const [then, otherwise] = [returned(body), returned(statements.slice(1))];
    if (!condition || then?.kind !== "literal" || otherwise?.kind !== "literal") return copy;
    if (copy.result !== BOOLEAN || then.value === otherwise.value) return copy;
    // A result may be undefined, but the test of an `if` may not.
    const value = then.value ? build.defined(condition) : build.not(condition.span, condition);
    const leave = act.leave(copy.span, BOOLEAN, value);
    const simple = { ...copy, body: { ...copy.body, statements: [leave] } };
    this.routines.set(routine, simple);
    return simple;
  }
}
