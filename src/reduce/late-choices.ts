// A step may choose a value freely and only put it aside, as a core does with the value of a store
// that misses. Then the choice can wait for the step that first reads it, and the states in between
// are one. A new variable says which choices are still open.
//
// An open state stands for all the ways to close it, and those are all reachable. No guard and no
// property reads the field, so invariants, covers and faults are as they were. Liveness is too if
// the value never steers a run; otherwise a goal might be reachable for only some choices.

import { effectsOf, isPure } from "../core/effects.js";
import * as build from "../core/expressions.js";
import { responsesOf } from "../core/fairness.js";
import type { Binder, Block, Expression, Model, Rule, Statement, Variable } from "../core/model.js";
import { rootVariable } from "../core/places.js";
import * as act from "../core/statements.js";
import { valueCount, type ArrayType, type EnumType, type RecordType } from "../core/types.js";
import type { UnionPart } from "../core/types.js";
import { binderOperands, children, isCall, someNode, stepCode, walk } from "../core/walk.js";
import { walkThroughCalls, type Node } from "../core/walk.js";
import { isMereData } from "./independence.js";

/** One field of all the records in an array of the state, as in `core[c].value`. */
interface Holder {
  readonly array: Variable;
  readonly field: number;
  readonly type: UnionPart;
}

const FLAG: EnumType = { kind: "enum", name: "Choice", members: ["open"] };

/** The field is used in a way that this pass does not follow. */
class Unfit extends Error {}

/** It is not for a search that looks for deadlock, as closing a choice would count as a move. */
export function withLateChoices(given: Model): { model: Model; names: string[] } {
  const hasLiveness = given.properties.some(
    ({ kind }) => kind === "liveness" || kind === "response",
  );
  // Duties matter only to responses, and one that names a choice would keep it from being put off.
  const rules =
    responsesOf(given).length > 0
      ? given.rules
      : given.rules.map((rule) => ({ ...rule, duty: undefined }));
  let model = { ...given, rules };
  const holders = new Map(
    model.rules.flatMap(asides).map(({ holder }) => [nameOf(holder), holder]),
  );
  const names: string[] = [];
  for (const [name, holder] of holders) {
    if (hasLiveness && !isMereData(model, holder.type)) continue;
    try {
      model = new Postponement(model, holder).run();
      names.push(name);
    } catch (error) {
      if (!(error instanceof Unfit)) throw error;
    }
  }
  return { model: names.length > 0 ? model : given, names };
}

const nameOf = ({ array, field }: Holder): string =>
  `${array.name}.${((array.type as ArrayType).element as RecordType).fields[field].name}`;

/** The index, if the node is an element of the array. */
const indexIn = (node: Node, array: Variable): Expression | undefined =>
  node.kind === "element" && node.array.kind === "variable" && node.array.variable === array
    ? node.index
    : undefined;

/** The assignments of a rule that are the only use of one of its free choices. */
function asides(rule: Rule): { statement: Statement; binder: Binder; holder: Holder }[] {
  const { binders, guard, reliable, duty, body } = rule;
  const uses = new Map<Variable, number>();
  const found: ReturnType<typeof asides> = [];
  walk(
    [...binders.flatMap(binderOperands), guard, reliable ?? guard, ...body.statements],
    (node) => {
      if (node.kind === "variable") uses.set(node.variable, (uses.get(node.variable) ?? 0) + 1);
      if (node.kind !== "assign") return;
      const { target, value } = node;
      const binder = binders.find(
        (each) => value.kind === "variable" && each.variable === value.variable,
      );
      if (binder?.kind !== "each" || duty?.subject.includes(binder)) return;
      if (target.kind !== "field" || target.record.kind !== "element") return;
      const [{ array }, { type }] = [target.record, target];
      if (array.kind !== "variable" || array.variable.role !== "state") return;
      if ((type.kind !== "scalarset" && type.kind !== "enum") || valueCount(type) < 2) return;
      found.push({
        statement: node,
        binder,
        holder: { array: array.variable, field: target.index, type },
      });
    },
  );
  return found.filter(({ binder }) => uses.get(binder.variable) === 1);
}

const isLoop = (statement: Statement): boolean =>
  statement.kind === "while" || (statement.kind === "bind" && statement.binder.kind !== "alias");

function variablesWritten(code: Node): Set<Variable | undefined> {
  const places: Expression[] = [];
  walk([code], (node) => {
    if ("target" in node) places.push(node.target);
    if (node.kind === "add" || node.kind === "remove") places.push(node.multiset);
    if (!isCall(node)) return;
    places.push(...node.args.filter((_, at) => node.routine.parameters[at].role === "reference"));
  });
  return new Set([...effectsOf([code]).changed, ...places.map(rootVariable)]);
}

/** What the rewriting of one rule keeps track of. */
interface Rewriting {
  readonly aside?: Statement;
  /** The value for a choice that the rule closes, and a flag that it has closed one. */
  readonly late: Binder;
  readonly hasClosed: Variable;
  closesAny: boolean;
}

class Postponement {
  private readonly open: Variable;

  constructor(
    private readonly model: Model,
    private readonly holder: Holder,
  ) {
    const type: ArrayType = {
      kind: "array",
      index: (holder.array.type as ArrayType).index,
      element: FLAG,
    };
    this.open = { role: "state", name: `[open ${nameOf(holder)}]`, span: model.span, type };
  }

  run(): Model {
    const { model } = this;
    const noBody = { locals: [], statements: [] };
    this.forbidIn(
      stepCode({ ...model, rules: model.rules.map((rule) => ({ ...rule, body: noBody })) }),
    );
    const routines = new Set<Block>();
    walkThroughCalls(
      stepCode(model),
      (node) => isCall(node) && routines.add(node.routine.body.statements),
    );
    routines.forEach((statements) => this.forbidIn(statements));
    const rules = model.rules.map((rule) => this.rewriteRule(rule));
    return { ...model, variables: [...model.variables, this.open], rules };
  }

  private rewriteRule(rule: Rule): Rule {
    const { span, body } = rule;
    const aside = asides(rule).find(({ holder }) => nameOf(holder) === nameOf(this.holder));
    const rewriting: Rewriting = {
      aside: aside?.statement,
      late: act.each(span, "[late]", this.holder.type),
      hasClosed: { role: "local", name: "[closed]", span, type: FLAG },
      closesAny: false,
    };
    const statements = this.rewrite(body.statements, rewriting);
    const { late, hasClosed, closesAny } = rewriting;
    return {
      ...rule,
      binders: [
        ...rule.binders.filter((each) => each !== aside?.binder),
        ...(closesAny ? [late] : []),
      ],
      body: { locals: [...body.locals, ...(closesAny ? [hasClosed] : [])], statements },
    };
  }

  private rewrite(block: Block, rewriting: Rewriting): Block {
    return block.flatMap((statement) => this.rewriteStatement(statement, rewriting));
  }

  private rewriteStatement(statement: Statement, rewriting: Rewriting): Block {
    if (isLoop(statement)) return this.rewriteLoop(statement, rewriting);
    const { span } = statement;
    const target = "target" in statement ? statement.target : undefined;
    const written = target && (this.indexOfField(target) ?? indexIn(target, this.holder.array));
    const own = children(statement).filter((node): node is Expression => "type" in node);
    const operands = written ? [written, ...own.filter((each) => each !== target)] : own;
    if (target && own.filter((each) => each === target).length > 1) throw new Unfit();
    // A place that is given another name could be read or written by that name at any time.
    if (statement.kind === "bind") this.forbidIn(operands);
    const read = operands.flatMap((operand) => this.indicesRead(operand));
    if ((written || read.length > 0) && !own.every(isPure)) throw new Unfit();
    const closings = read.map((index) => this.close(index, rewriting));
    if (!written) return [...closings, this.withRewrittenBlocks(statement, rewriting)];
    const isAside = statement === rewriting.aside;
    const flag = isAside ? build.literal(span, FLAG, 0) : build.undefinedValue(span, FLAG);
    const blank = build.undefinedValue(span, this.holder.type);
    return [
      ...closings,
      act.assign(span, this.flagAt(written), flag),
      isAside ? act.assign(span, target, blank) : statement,
    ];
  }

  private withRewrittenBlocks(statement: Statement, rewriting: Rewriting): Statement {
    const inner = <Arm extends { body: Block }>(arm: Arm): Arm => ({
      ...arm,
      body: this.rewrite(arm.body, rewriting),
    });
    if (statement.kind === "if" || statement.kind === "switch") {
      const otherwise = this.rewrite(statement.otherwise, rewriting);
      return statement.kind === "if"
        ? { ...statement, branches: statement.branches.map(inner), otherwise }
        : { ...statement, cases: statement.cases.map(inner), otherwise };
    }
    return statement.kind === "bind" ? inner(statement) : statement;
  }

  /** All is closed beforehand. A loop stays the same node, by which the checks of order know it. */
  private rewriteLoop(loop: Statement, rewriting: Rewriting): Block {
    const indices = this.indicesRead(loop);
    const written = variablesWritten(loop);
    const mayChange = (node: Node): boolean =>
      isCall(node) || (node.kind === "variable" && written.has(rootVariable(node)));
    if (someNode(indices, mayChange)) throw new Unfit();
    if (someNode([loop], (node) => node === rewriting.aside)) throw new Unfit();
    return [...indices.map((index) => this.close(index, rewriting)), loop];
  }

  /** A step has one value to give. If it needs two it fails, and the search starts again. */
  private close(index: Expression, rewriting: Rewriting): Statement {
    const { span } = index;
    const { array, field, type } = this.holder;
    const [flag, hasClosed] = [this.flagAt(index), build.read(span, rewriting.hasClosed)];
    const record = build.element(span, build.read(span, array), index);
    const place: Expression = { kind: "field", span, type, record, index: field };
    rewriting.closesAny = true;
    const body = [
      act.check(span, build.isUndefined(span, hasClosed), "error", "two choices are open"),
      act.assign(span, hasClosed, build.literal(span, FLAG, 0)),
      act.assign(span, place, build.read(span, rewriting.late.variable)),
      act.assign(span, flag, build.undefinedValue(span, FLAG)),
    ];
    return act.branch(span, [{ condition: build.not(span, build.isUndefined(span, flag)), body }]);
  }

  private flagAt(index: Expression): Expression {
    return build.element(index.span, build.read(index.span, this.open), index);
  }

  private indexOfField(node: Node): Expression | undefined {
    const isField = node.kind === "field" && node.index === this.holder.field;
    return isField ? indexIn(node.record, this.holder.array) : undefined;
  }

  /** The indices at which code may read the field. Each can be evaluated before the code is. */
  private indicesRead(node: Node): Expression[] {
    const { array } = this.holder;
    const index = node.kind === "field" && indexIn(node.record, array);
    if (index) {
      this.forbidIn([index]);
      return this.indexOfField(node) ? [index] : [];
    }
    if (node.kind === "variable" && node.variable === array) throw new Unfit();
    const found = children(node).flatMap((child) => this.indicesRead(child));
    const isBound = (part: Node): boolean =>
      "binder" in node && part.kind === "variable" && part.variable === node.binder.variable;
    if (someNode(found, isBound)) throw new Unfit();
    return found;
  }

  private forbidIn(nodes: readonly Node[]): void {
    if (nodes.some((node) => this.indicesRead(node).length > 0)) throw new Unfit();
  }
}
