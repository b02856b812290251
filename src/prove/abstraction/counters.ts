// A number whose range grows with the chip becomes an array with a share of -1, 0 or 1 for each
// node, and is the sum of those shares. `count(sharers)` gives each sharer 1, and the 1 that a row
// takes off for an ack is its sender's. Sums and differences work share by share, so this is exact.
// Where the shares cannot decide a test or a range, the new model fails, and there is no proof.

import * as build from "../../core/expressions.js";
import type {
  Expression,
  ExpressionOf,
  OrderOperator,
  Routine,
  Rule,
  Statement,
  StatementOf,
} from "../../core/model.js";
import { isPlace } from "../../core/places.js";
import * as act from "../../core/statements.js";
import { range, typesWithin, valueCount } from "../../core/types.js";
import type { ArrayType, ScalarsetType, SimpleType, Type } from "../../core/types.js";
import { someNode } from "../../core/walk.js";
import type { Span } from "../../source/source.js";
import { isAtMost, plus, scaled, type Bounds, type Line } from "../conditions/growth.js";
import { isOverNodes } from "../nodes.js";
import { quoted, refuse } from "../scope.js";
import type { Slotted } from "./bags.js";
import type { Prepared, Role } from "./prepared.js";
import { Rewriter } from "./rewriter.js";

type Count = ExpressionOf<"forall" | "exists" | "count">;
type Comparison = OrderOperator | "==";

const MIRRORED = { "<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==" } as const;
const MAX_COUNTED = 3;
const ALL_NODES: Line = { slope: 1, offset: 0 };
const constant = (offset: number): Line => ({ slope: 0, offset });

export function withShares(slotted: Slotted, growing: ReadonlyMap<Type, Bounds>): Prepared {
  const shares = new Shares(slotted, growing);
  return { model: shares.model(slotted.model), nodes: slotted.nodes, roles: shares.roles };
}

class Shares extends Rewriter {
  readonly roles = new Map<Rule, Role>();
  private readonly nodes: ScalarsetType;
  /** Whose share a 1 is in the present rule. Any node would be right, but these keep shares small. */
  private parties?: { readonly actor?: Expression; readonly sender?: Expression };

  constructor(
    private readonly slotted: Slotted,
    private readonly growing: ReadonlyMap<Type, Bounds>,
  ) {
    super();
    this.nodes = slotted.nodes;
  }

  protected override rule(rule: Rule): Rule[] {
    const named = rule.binders.filter((it) => isOverNodes(it, this.nodes)).map((it) => it.variable);
    const own = named.find(({ name }) => name === "to") ?? named.at(0);
    const actor = own && build.read(rule.span, own);
    this.parties = { actor, sender: this.slotted.senders.get(rule) ?? actor };
    const [copy] = super.rule(rule);
    this.parties = undefined;
    const role = this.slotted.roles.get(rule);
    if (role) this.roles.set(copy, role);
    return [copy];
  }

  protected override routine(routine: Routine): Routine {
    const { parties } = this;
    this.parties = undefined;
    const copy = super.routine(routine);
    this.parties = parties;
    return copy;
  }

  protected override newType(type: Type, span: Span): Type {
    const bounds = this.growing.get(type);
    if (!bounds) return super.newType(type, span);
    const [below, above] = [scaled(bounds.low, -1), bounds.high].map((limit) => {
      if (isAtMost(plus(ALL_NODES, constant(-1)), limit)) return 1;
      if (isAtMost(constant(0), limit) && limit.slope === 0) return 0;
      return refuse(span, `the range of ${quoted(span)} cannot hold a count of all other caches`);
    });
    return { kind: "array", index: this.nodes, element: range(0 - below, above) };
  }

  protected override indexType(type: SimpleType, span: Span): SimpleType {
    if (this.growing.has(type)) refuse(span, `${quoted(span)} ranges over a counter's values`);
    return super.indexType(type, span);
  }

  private isCounter(node: Expression): boolean {
    if (this.growing.has(node.type)) return true;
    switch (node.kind) {
      case "count":
        return isOverNodes(node.binder, this.nodes);
      case "arithmetic":
        return this.isCounter(node.left) || this.isCounter(node.right);
      case "convert":
      case "defined":
        return this.isCounter(node.operand);
      case "conditional":
        return this.isCounter(node.then) || this.isCounter(node.otherwise);
      default:
        return false;
    }
  }

  protected override expression(node: Expression): Expression {
    if (this.isCounter(node)) this.refuseUse(node);
    if (node.kind !== "equal" && node.kind !== "order") return super.expression(node);
    if (!this.isCounter(node.left) && !this.isCounter(node.right)) return super.expression(node);
    return this.comparison(node.span, node.kind === "equal" ? "==" : node.operator, node);
  }

  private refuseUse({ span }: Expression): never {
    const rule = "a counter may only be copied, added, subtracted and compared";
    refuse(span, `${quoted(span)} can grow with the number of caches, and ${rule}`);
  }

  protected override aliased(target: Expression): Expression {
    return isPlace(target) ? super.expression(target) : this.expression(target);
  }

  protected override statement(node: Statement): Statement[] {
    if (node.kind === "assign" && this.growing.has(node.target.type)) return this.assignment(node);
    if (
      node.kind === "clear" &&
      [...typesWithin(node.target.type)].some((it) => this.growing.has(it))
    ) {
      this.refuseUse(node.target);
    }
    return super.statement(node);
  }

  private assignment({ span, target, value: given }: StatementOf<"assign">): Statement[] {
    const place = super.expression(target);
    if (given.kind === "undefined") {
      return [act.assign(span, place, build.undefinedValue(span, place.type))];
    }
    const value = given.kind === "convert" ? given.operand : given;
    const { binder, node } = this.eachNode(span);
    const share = build.convert(this.share(value, node), (place.type as ArrayType).element);
    return [
      ...this.rangeChecks(value, this.growing.get(target.type) as Bounds),
      act.bind(span, binder, [act.assign(span, build.element(span, place, node), share)]),
    ];
  }

  /** No share passes 1, so the sum stays below the number of nodes if some share is not positive. */
  private rangeChecks(value: Expression, { low, high }: Bounds): Statement[] {
    const { span } = value;
    const own = this.boundsOf(value);
    const sides = [
      { operator: "<=", limit: high, most: own.high },
      { operator: ">=", limit: scaled(low, -1), most: scaled(own.low, -1) },
    ] as const;
    return sides.flatMap(({ operator, limit, most }) => {
      if (limit.slope === 0 || isAtMost(ALL_NODES, limit) || isAtMost(most, limit)) return [];
      const fits = this.someShare(span, (node) =>
        build.order(span, operator, this.share(value, node), build.integer(span, 0)),
      );
      return [act.check(span, fits, "range", `${quoted(span)} may be outside its range`)];
    });
  }

  private eachNode(span: Span): { binder: ReturnType<typeof act.each>; node: Expression } {
    const binder = act.each(span, "each", this.nodes);
    return { binder, node: build.read(span, binder.variable) };
  }

  private someShare(span: Span, test: (node: Expression) => Expression): Expression {
    const { binder, node } = this.eachNode(span);
    return build.quantified(span, "exists", binder, test(node));
  }

  private boundsOf(value: Expression): Bounds {
    switch (value.kind) {
      case "literal":
        return { low: constant(value.value), high: constant(value.value) };
      case "count": {
        if (!this.isCounter(value)) return this.refuseUse(value);
        const others = valueCount(value.binder.variable.type as SimpleType) - this.nodes.size;
        return { low: constant(0), high: plus(ALL_NODES, constant(others)) };
      }
      case "convert":
      case "defined":
        return this.boundsOf(value.operand);
      case "arithmetic": {
        const [left, right] = [this.boundsOf(value.left), this.boundsOf(value.right)];
        if (value.operator === "+") {
          return { low: plus(left.low, right.low), high: plus(left.high, right.high) };
        }
        if (value.operator !== "-") return this.refuseUse(value);
        const [low, high] = [scaled(right.high, -1), scaled(right.low, -1)];
        return { low: plus(left.low, low), high: plus(left.high, high) };
      }
      default:
        return (isPlace(value) && this.growing.get(value.type)) || this.refuseUse(value);
    }
  }

  /** A conversion is dropped, so it must be one that cannot fail at any size. */
  private unconverted(value: Expression): Expression {
    if (value.kind === "defined") return this.unconverted(value.operand);
    if (value.kind !== "convert") return value;
    const { low, high } = build.rangeOf(value);
    const target = this.growing.get(value.type) ?? { low: constant(low), high: constant(high) };
    const own = this.boundsOf(value.operand);
    if (isAtMost(target.low, own.low) && isAtMost(own.high, target.high)) {
      return this.unconverted(value.operand);
    }
    return refuse(value.span, `${quoted(value.span)} can outgrow the range that it is given here`);
  }

  private share(given: Expression, node: Expression, party = this.parties?.sender): Expression {
    const value = this.unconverted(given);
    const { span } = value;
    const number = (it: number): Expression => build.integer(span, it);
    const when = (test: Expression, it: number): Expression =>
      build.conditional(span, test, number(it), number(0));
    if (value.kind === "literal") {
      if (value.value === 0) return number(0);
      if (!party || Math.abs(value.value) > 1) {
        refuse(
          span,
          `${quoted(span)} meets a counter, but is not 0, nor a 1 that some cache can own`,
        );
      }
      const sender = build.defined(build.convert(this.expression(party), this.nodes));
      return when(build.equal(span, sender, node), value.value);
    }
    if (value.kind === "count" && this.isCounter(value)) return when(this.counts(value, node), 1);
    if (value.kind === "arithmetic" && (value.operator === "+" || value.operator === "-")) {
      // In `count(L1) - 1`, the one who is left out is the cache that acts.
      const isOfCount = this.unconverted(value.left).kind === "count";
      const left = this.share(value.left, node);
      const right = this.share(value.right, node, isOfCount ? this.parties?.actor : party);
      return build.arithmetic(span, value.operator, left, right);
    }
    if (!isPlace(value) || !this.growing.has(value.type)) this.refuseUse(value);
    return build.defined(build.element(span, super.expression(value), node));
  }

  /** Whether a count includes this node. */
  private counts(count: Count, node: Expression): Expression {
    const { variable } = count.binder;
    if (variable.type !== node.type || node.kind !== "variable") this.refuseUse(count);
    this.variables.set(variable, node.variable);
    const test = this.expression(count.condition);
    this.variables.delete(variable);
    return test;
  }

  private comparison(
    span: Span,
    operator: Comparison,
    sides: { left: Expression; right: Expression },
  ): Expression {
    const [left, right] = [sides.left, sides.right].map((side) => this.unconverted(side));
    // The side that is likely to be the larger goes on the left.
    const rank = (side: Expression): number =>
      side.kind === "literal" ? 0 : someNode([side], ({ kind }) => kind === "count") ? 2 : 1;
    if (rank(left) < rank(right)) {
      return this.comparison(span, MIRRORED[operator], { left: right, right: left });
    }
    const counts = this.countsIn(left);
    if (counts && right.kind === "literal") {
      return this.countAgainst(span, counts, operator, right.value);
    }
    // A sum of shares of which none is negative is 0 just if they all are.
    const isPositive = this.someShare(span, (node) => {
      const difference = build.arithmetic(
        span,
        "-",
        this.share(left, node),
        this.share(right, node),
      );
      const checked = build.convert(
        difference,
        range(0, Math.max(1, build.rangeOf(difference).high)),
      );
      return build.order(span, ">", checked, build.integer(span, 0));
    });
    if (operator === "<" || operator === ">=") {
      refuse(span, `${quoted(span)} asks whether a counter is below some number`);
    }
    return operator === ">" ? isPositive : build.not(span, isPositive);
  }

  /** The terms of a sum that has only counts of nodes. */
  private countsIn(value: Expression): Count[] | undefined {
    if (value.kind === "count") return this.isCounter(value) ? [value] : undefined;
    if (value.kind === "literal" && value.value === 0) return [];
    if (value.kind !== "arithmetic" || value.operator !== "+") return undefined;
    const [left, right] = [value.left, value.right].map((side) => this.countsIn(side));
    return left && right && [...left, ...right];
  }

  /** Whether a sum of counts reaches `wanted`. `found` are the nodes that its first term has had. */
  private atLeast(
    counts: readonly Count[],
    wanted: number,
    found: readonly Expression[],
  ): Expression {
    const [{ span }] = counts;
    const ways = counts.map((count, at) => {
      const binder = act.each(span, "each", count.binder.variable.type);
      const node = build.read(span, binder.variable);
      const others = at === 0 ? found : [];
      const test = build.logic(span, "and", [
        ...others.map((other) => build.not(span, build.equal(span, node, other))),
        this.counts(count, node),
        ...(wanted > 1 ? [this.atLeast(counts.slice(at), wanted - 1, [...others, node])] : []),
      ]);
      return build.quantified(span, "exists", binder, test);
    });
    return build.logic(span, "or", ways);
  }

  /** Is true unless the count fails. A sum has all its terms worked out, even if the first decides. */
  private evaluating(count: Count): Expression {
    const { span } = count;
    const binder = act.each(span, "each", count.binder.variable.type);
    const isLeftOut = build.not(span, this.counts(count, build.read(span, binder.variable)));
    const isZero = build.quantified(span, "forall", binder, isLeftOut);
    return build.logic(span, "or", [isZero, build.truth(span, true)]);
  }

  private countAgainst(
    span: Span,
    counts: readonly Count[],
    operator: Comparison,
    bound: number,
  ): Expression {
    const atLeast = (wanted: number): Expression => {
      if (counts.length > 0 && wanted >= 1 && wanted <= MAX_COUNTED) {
        const later = counts.slice(1).map((count) => this.evaluating(count));
        const test = this.atLeast(counts, wanted, []);
        return later.length > 0 ? build.logic(span, "and", [...later, test]) : test;
      }
      return refuse(
        span,
        `${quoted(span)} asks whether a count reaches a number outside 1..${MAX_COUNTED}`,
      );
    };
    if (operator === ">=" || operator === ">") return atLeast(bound + Number(operator === ">"));
    const isWithin = build.not(span, atLeast(bound + Number(operator !== "<")));
    if (operator !== "==" || bound === 0) return isWithin;
    return build.logic(span, "and", [atLeast(bound), isWithin]);
  }
}
