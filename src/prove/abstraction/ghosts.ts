// "Some node owns the block" is false in any view that lacks the owner. So a ghost pointer follows a
// node that meets the condition, and the invariant is judged with that node in focus. This is only a
// split into cases: the invariant is unchanged, and a ghost that points anywhere else proves no more.

import * as build from "../../core/expressions.js";
import type {
  Binder,
  Expression,
  Property,
  Routine,
  Rule,
  Statement,
  Variable,
} from "../../core/model.js";
import * as act from "../../core/statements.js";
import { isSimple, lowest, valueCount } from "../../core/types.js";
import type { ScalarsetType, SimpleType } from "../../core/types.js";
import { children, someNode, type Node } from "../../core/walk.js";
import { isOverNodes } from "../nodes.js";
import { endingWith } from "./endings.js";
import type { Prepared, Role } from "./prepared.js";
import { Rewriter } from "./rewriter.js";

const MAX_GHOSTS = 2;

/** A condition on the node `variable`, which an invariant may need some node to meet. */
interface Sought {
  readonly variable: Variable;
  readonly condition: Expression;
}

const hasOneValue = ({ role, type }: Variable): boolean =>
  role === "index" && isSimple(type) && valueCount(type) === 1;

/** `wanted` is the value of the test that helps the invariant, if only one does. */
function soughtIn(test: Node, nodes: ScalarsetType, wanted?: boolean): Sought[] {
  if (test.kind === "not") {
    return soughtIn(test.operand, nodes, wanted === undefined ? wanted : !wanted);
  }
  const isQuantifier = test.kind === "exists" || test.kind === "forall";
  if (isQuantifier && test.binder.variable.type === nodes && wanted !== (test.kind === "forall")) {
    const { variable } = test.binder;
    const isLocal = (it: Node): boolean =>
      it.kind === "variable" &&
      it.variable.role !== "state" &&
      it.variable !== variable &&
      !hasOneValue(it.variable);
    if (someNode([test.condition], isLocal)) return [];
    const condition =
      test.kind === "exists" ? test.condition : build.not(test.span, test.condition);
    return [{ variable, condition }];
  }
  const isMonotone = isQuantifier || test.kind === "and" || test.kind === "or";
  return children(test).flatMap((part) => soughtIn(part, nodes, isMonotone ? wanted : undefined));
}

/** Copies a condition for one node. */
class AtNode extends Rewriter {
  constructor(
    private readonly bound: Variable,
    private readonly node: Expression,
  ) {
    super();
  }

  protected override routine(routine: Routine): Routine {
    return routine;
  }

  override expression(part: Expression): Expression {
    if (part.kind !== "variable") return super.expression(part);
    if (part.variable === this.bound) return this.node;
    const type = part.type as SimpleType;
    return hasOneValue(part.variable) ? build.literal(part.span, type, lowest(type)) : part;
  }
}

/** Ends a step by pointing the ghost at a node that the step names, or away from it. */
function following(
  binders: readonly Binder[],
  ghost: Expression,
  sought: Sought,
  nodes: ScalarsetType,
): Statement[] {
  const { span } = ghost;
  return binders
    .filter((binder) => isOverNodes(binder, nodes))
    .map(({ variable }) => {
      const named = build.read(span, variable);
      const node = build.convert(named, nodes);
      const meets = new AtNode(sought.variable, node).expression(sought.condition);
      const forget = act.assign(span, ghost, build.undefinedValue(span, nodes));
      const update = act.branch(span, [
        { condition: meets, body: [act.assign(span, ghost, node)] },
        { condition: build.equal(span, ghost, node), body: [forget] },
      ]);
      return act.branch(span, [{ condition: build.isMember(span, named, nodes), body: [update] }]);
    });
}

/** The model with ghosts for the invariant of this name, if it has a use for some. */
export function withGhosts(prepared: Prepared, name: string): Prepared | undefined {
  const { model, nodes } = prepared;
  const pins = new Map<Property, readonly Expression[]>(prepared.pins);
  const property = model.properties.find((each) => each.name === name);
  const sought = property ? soughtIn(property.condition, nodes, true) : [];
  if (!property || sought.length === 0 || sought.length > MAX_GHOSTS) return undefined;
  const { span } = property;
  const variables = sought.map((_, at): Variable => {
    return { role: "state", name: `[witness ${at + 1} of "${name}"]`, span, type: nodes };
  });
  const ghosts = variables.map((variable) => build.read(span, variable));
  const roles = new Map<Rule, Role>();
  const extended = (rule: Rule): Rule => {
    const role = prepared.roles.get(rule);
    // A phantom must do all that its pair does, so the ghost does not follow an ack's sender.
    const named = role === "pair" ? rule.binders.slice(1) : rule.binders;
    const updates = sought.flatMap((each, at) => following(named, ghosts[at], each, nodes));
    const copy = {
      ...rule,
      body: { ...rule.body, statements: endingWith(rule.body.statements, updates) },
    };
    if (role) roles.set(copy, role);
    return copy;
  };
  const [starts, rules] = [model.starts, model.rules].map((all) => all.map(extended));
  return {
    ...{ nodes, roles, pins: pins.set(property, ghosts) },
    model: { ...model, starts, rules, variables: [...model.variables, ...variables] },
  };
}
