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
import { range, typesWithin } from "../../core/types.js";
import type { ArrayType, ScalarsetType, SimpleType, Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { isAtMost, plus, scaled, type Bounds, type Line } from "../conditions/growth.js";
import { quoted, refuse } from "../scope.js";
import type { Slotted } from "./bags.js";
import type { Prepared, Role } from "./prepared.js";
import { Rewriter } from "./rewriter.js";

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
  /** The sender of the message that the present rule takes, if it is an ack. */
  private sender?: Expression;

  constructor(
    private readonly slotted: Slotted,
    private readonly growing: ReadonlyMap<Type, Bounds>,
  ) {
    super();
    this.nodes = slotted.nodes;
  }

  protected override rule(rule: Rule): Rule[] {
    this.sender = this.slotted.senders.get(rule);
    const [copy] = super.rule(rule);
    this.sender = undefined;
    const role = this.slotted.roles.get(rule);
    if (role) this.roles.set(copy, role);
    return [copy];
  }

  protected override routine(routine: Routine): Routine {
    const { sender } = this;
    this.sender = undefined;
    const copy = super.routine(routine);
    this.sender = sender;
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
        return node.binder.variable.type === this.nodes;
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
      case "count":
        return { low: constant(0), high: ALL_NODES };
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

  private share(given: Expression, node: Expression): Expression {
    const value = this.unconverted(given);
    const { span } = value;
    const number = (it: number): Expression => build.integer(span, it);
    const when = (test: Expression, it: number): Expression =>
      build.conditional(span, test, number(it), number(0));
    if (value.kind === "literal") {
      if (value.value === 0) return number(0);
      if (!this.sender || Math.abs(value.value) > 1) {
        refuse(span, `${quoted(span)} counts as a cache's share, but is not 1 for a row's sender`);
      }
      const sender = build.defined(build.convert(this.expression(this.sender), this.nodes));
      return when(build.equal(span, sender, node), value.value);
    }
    if (value.kind === "count" && this.isCounter(value)) return when(this.counts(value, node), 1);
    if (value.kind === "arithmetic" && (value.operator === "+" || value.operator === "-")) {
      const [left, right] = [value.left, value.right].map((side) => this.share(side, node));
      return build.arithmetic(span, value.operator, left, right);
    }
    if (!isPlace(value) || !this.growing.has(value.type)) this.refuseUse(value);
    return build.defined(build.element(span, super.expression(value), node));
  }

  /** Whether a count includes this node. */
  private counts(count: ExpressionOf<"forall" | "exists" | "count">, node: Expression): Expression {
    const { variable } = count.binder;
    if (variable.type !== this.nodes || node.kind !== "variable") this.refuseUse(count);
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
    if (left.kind === "literal" && right.kind !== "literal") {
      return this.comparison(span, MIRRORED[operator], { left: right, right: left });
    }
    if (left.kind === "count" && right.kind === "literal") {
      return this.countAgainst(span, left, operator, right.value);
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

  private countAgainst(
    span: Span,
    count: ExpressionOf<"forall" | "exists" | "count">,
    operator: Comparison,
    bound: number,
  ): Expression {
    const atLeast = (wanted: number, found: readonly Expression[] = []): Expression => {
      if (wanted < 1 || wanted > MAX_COUNTED) this.refuseUse(count);
      return this.someShare(span, (node) =>
        build.logic(span, "and", [
          ...found.map((other) => build.not(span, build.equal(span, node, other))),
          this.counts(count, node),
          ...(wanted > 1 ? [atLeast(wanted - 1, [...found, node])] : []),
        ]),
      );
    };
    if (operator === ">=" || operator === ">") return atLeast(bound + Number(operator === ">"));
    const isWithin = build.not(span, atLeast(bound + Number(operator !== "<")));
    if (operator !== "==" || bound === 0) return isWithin;
    return build.logic(span, "and", [atLeast(bound), isWithin]);
  }
}
