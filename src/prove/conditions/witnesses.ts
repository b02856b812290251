// How many nodes must be in view for a failure to show. If a test has some outcome in a real state,
// then there are so many nodes that it has the same outcome, or fails, whenever those are in view.

import { mostBindings } from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import type { ScalarsetType } from "../../core/types.js";
import { children, isCall, someNode, walkThroughCalls, type Node } from "../../core/walk.js";
import { isOverNodes } from "../nodes.js";

/** The nodes that are needed for each outcome. `Infinity` means that no number may be enough. */
interface Need {
  readonly holds: number;
  readonly isFalse: number;
  readonly faults: number;
}

const negated = ({ holds, isFalse, faults }: Need): Need => ({
  holds: isFalse,
  isFalse: holds,
  faults,
});

const both = (first: Need, second: Need): Need => ({
  holds: first.holds + second.holds,
  isFalse: Math.max(first.isFalse, second.isFalse),
  faults: Math.max(first.faults, first.holds + second.faults),
});

const NOTHING: Need = { holds: 0, isFalse: 0, faults: 0 };

const times = (count: number, need: number): number => (count > 0 && need > 0 ? count * need : 0);

export class Witnesses {
  constructor(private readonly nodes: ScalarsetType) {}

  /** For an invariant or an assertion, whose quantifiers see only the nodes in view. */
  toRefute(test: Expression): number {
    const { isFalse, faults } = this.needOf(test);
    return Math.max(isFalse, faults);
  }

  /** For the code of a rule: the nodes of the loops around a failure, and those that refute it. */
  toFail(code: readonly Node[]): number {
    return code.reduce((most, node) => Math.max(most, this.toFailIn(node)), 0);
  }

  /**
   * Whether a nest of quantifiers, such as "two nodes are sharers", is surely decided once the nodes
   * in view give a witness. A step then needs one choice for all of it.
   */
  isOneSided(test: Node): boolean {
    const isQuantifier = (node: Node): boolean =>
      (node.kind === "forall" || node.kind === "exists") && isOverNodes(node.binder, this.nodes);
    if (!isQuantifier(test) || !someNode(children(test), isQuantifier)) return false;
    const { holds, isFalse, faults } = this.needOf(test as Expression);
    return (test.kind === "forall" ? holds : isFalse) === 0 && faults <= 2;
  }

  private toFailIn(node: Node): number {
    if (this.isOneSided(node)) return this.needOf(node as Expression).faults;
    if (node.kind === "check") return this.toRefute(node.condition);
    const own = "binder" in node && isOverNodes(node.binder, this.nodes) ? 1 : 0;
    const called = isCall(node) ? node.routine.body.statements : [];
    return own + this.toFail([...children(node), ...called]);
  }

  private needOf(test: Expression): Need {
    switch (test.kind) {
      case "not":
        return negated(this.needOf(test.operand));
      case "defined":
        return this.needOf(test.operand);
      case "and":
        return test.operands.map((it) => this.needOf(it)).reduce(both, NOTHING);
      case "or":
        return negated(test.operands.map((it) => negated(this.needOf(it))).reduce(both, NOTHING));
      case "forall":
        return this.forAll(test, this.needOf(test.condition));
      case "exists":
        return negated(this.forAll(test, negated(this.needOf(test.condition))));
      case "conditional":
        return this.needOfChoice(test);
      case "call":
        return this.needOfCall(test);
      default:
        return this.exactly(children(test), test.kind === "count" ? mostBindings(test.binder) : 1);
    }
  }

  private forAll(test: Expression & { kind: "forall" | "exists" | "count" }, body: Need): Need {
    if (isOverNodes(test.binder, this.nodes)) {
      const holds = times(Infinity, body.holds);
      return { holds, isFalse: 1 + body.isFalse, faults: 1 + body.faults };
    }
    const count = mostBindings(test.binder);
    return this.after(this.exactly(children(test).slice(0, -1), 1), {
      holds: times(count, body.holds),
      isFalse: body.isFalse,
      faults: times(count - 1, body.holds) + body.faults,
    });
  }

  private needOfChoice(test: Expression & { kind: "conditional" }): Need {
    const { holds, isFalse, faults } = this.needOf(test.condition);
    const then = this.after({ holds, isFalse, faults }, this.needOf(test.then));
    const otherwise = this.after(negated({ holds, isFalse, faults }), this.needOf(test.otherwise));
    return {
      holds: Math.max(then.holds, otherwise.holds),
      isFalse: Math.max(then.isFalse, otherwise.isFalse),
      faults: Math.max(then.faults, otherwise.faults),
    };
  }

  private needOfCall(call: Expression & { kind: "call" }): Need {
    const { statements } = call.routine.body;
    const [first] = statements;
    const args = this.exactly(call.args, 1);
    if (first?.kind === "return" && first.value) return this.after(args, this.needOf(first.value));
    let exact = 0;
    walkThroughCalls(statements, (node) => {
      const isQuantifier = "binder" in node && node.kind !== "bind";
      if (isQuantifier && isOverNodes(node.binder, this.nodes)) exact = Infinity;
    });
    const faults = exact + this.toFail(statements);
    return this.after(args, { holds: exact, isFalse: exact, faults });
  }

  /** For parts that must all have their real values, and are each evaluated up to `count` times. */
  private exactly(parts: readonly Node[], count: number): Need {
    const needs = parts.map((part) => this.needOf(part as Expression));
    const once = needs.reduce((sum, { holds, isFalse }) => sum + Math.max(holds, isFalse), 0);
    const exact = times(count, once);
    const faults = exact + Math.max(0, ...needs.map((need) => need.faults));
    return { holds: exact, isFalse: exact, faults };
  }

  /** For code that runs once an earlier test holds. */
  private after({ holds: exact, faults }: Need, rest: Need): Need {
    return {
      holds: exact + rest.holds,
      isFalse: exact + rest.isFalse,
      faults: Math.max(faults, exact + rest.faults),
    };
  }
}
