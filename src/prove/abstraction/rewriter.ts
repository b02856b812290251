// Copies a core model. Each stage of the abstraction overrides the parts that it changes. What no
// stage covers is refused here, and what a proof does not speak of is left out.

import { isRecursive } from "../../core/effects.js";
import * as build from "../../core/expressions.js";
import type {
  Alias,
  Binder,
  Block,
  Body,
  Expression,
  Model,
  Parameter,
  Property,
  Routine,
  Rule,
  Statement,
  Variable,
} from "../../core/model.js";
import { branch } from "../../core/statements.js";
import type { SimpleType, Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import { quoted, refuse } from "../scope.js";

export class Rewriter {
  private readonly types = new Map<Type, Type>();
  protected readonly variables = new Map<Variable, Variable>();
  protected routines = new Map<Routine, Routine>();
  /** The locals of the body that is being copied. */
  private locals: Variable[] = [];

  model(model: Model): Model {
    return {
      ...model,
      starts: model.starts.flatMap((rule) => this.rule(rule)),
      rules: model.rules.flatMap((rule) => this.rule(rule)),
      properties: model.properties
        .filter(({ kind }) => kind === "invariant")
        .map((property) => this.property(property)),
      variables: this.stateVariables(model.variables),
      marks: [],
    };
  }

  protected stateVariables(variables: readonly Variable[]): Variable[] {
    return variables.map((variable) => this.variable(variable));
  }

  protected rule({ name, span, priority, binders, guard, body }: Rule): Rule[] {
    if (priority !== 0) refuse(span, "a rule with a priority depends on the rules of all nodes");
    return [
      {
        ...{ name, span, priority },
        binders: binders.map((binder) => this.binder(binder)),
        guard: this.expression(guard),
        body: this.body(() => this.block(body.statements)),
      },
    ];
  }

  protected property(property: Property): Property {
    const binders = property.binders.map((binder) => this.binder(binder));
    return { ...property, binders, condition: this.expression(property.condition) };
  }

  /** A body has the locals that its statements turn out to use. */
  protected body(fill: () => Block): Body {
    const outer = this.locals;
    this.locals = [];
    const body = { statements: fill(), locals: this.locals };
    this.locals = outer;
    return body;
  }

  protected declare(span: Span, name: string, type: Type): Expression {
    const variable: Variable = { role: "local", name, span, type };
    this.locals.push(variable);
    return build.read(span, variable);
  }

  protected type(type: Type, span: Span): Type {
    const known = this.types.get(type) ?? this.newType(type, span);
    this.types.set(type, known);
    return known;
  }

  protected indexType(type: SimpleType, span: Span): SimpleType {
    return this.type(type, span) as SimpleType;
  }

  protected newType(type: Type, span: Span): Type {
    switch (type.kind) {
      case "record": {
        const fields = type.fields.map((it) => ({ name: it.name, type: this.type(it.type, span) }));
        return fields.every((it, at) => it.type === type.fields[at].type)
          ? type
          : { ...type, fields };
      }
      case "array": {
        const [index, element] = [this.indexType(type.index, span), this.type(type.element, span)];
        return index === type.index && element === type.element
          ? type
          : { ...type, index, element };
      }
      case "multiset":
      case "slot":
        return refuse(span, "multisets are covered only as the networks of a protocol");
      default:
        return type;
    }
  }

  protected variable(variable: Variable): Variable {
    const copy = this.variables.get(variable) ?? this.newVariable(variable);
    this.variables.set(variable, copy);
    if (copy.role === "local" && !this.locals.includes(copy)) this.locals.push(copy);
    return copy;
  }

  private newVariable(variable: Variable): Variable {
    const { role, span, type } = variable;
    return {
      ...variable,
      type: role === "index" ? this.indexType(type as SimpleType, span) : this.type(type, span),
    };
  }

  protected binder(binder: Binder): Binder {
    switch (binder.kind) {
      case "each":
        return { kind: "each", variable: this.variable(binder.variable) };
      case "steps": {
        const { from, to, step, neverEmpty } = binder.steps;
        const [first, last] = [from, to].map((end) => this.expression(end));
        const steps = { from: first, to: last, step: step && this.expression(step), neverEmpty };
        return { kind: "steps", variable: this.variable(binder.variable), steps };
      }
      case "alias": {
        const target = this.aliased(binder.variable.target);
        const variable: Alias = { ...binder.variable, target, type: target.type };
        this.variables.set(binder.variable, variable);
        return { kind: "alias", variable };
      }
      case "choose":
        return refuse(binder.multiset.span, "this use of a multiset is not covered");
    }
  }

  protected aliased(target: Expression): Expression {
    return this.expression(target);
  }

  protected routine(routine: Routine): Routine {
    const { name, span, parameters, result, body } = routine;
    if (isRecursive(routine)) refuse(span, `'${name}' is recursive`);
    const copy = this.routines.get(routine) ?? {
      ...{ name, span, result: result && this.type(result, span) },
      parameters: parameters.map((parameter) => this.variable(parameter) as Parameter),
      body: this.body(() => this.block(body.statements)),
    };
    this.routines.set(routine, copy);
    return copy;
  }

  protected expression(node: Expression): Expression {
    const { span } = node;
    const type = this.type(node.type, span);
    const inner = (part: Expression): Expression => this.expression(part);
    switch (node.kind) {
      case "literal":
      case "undefined":
        return { ...node, type };
      case "variable":
        return build.read(span, this.variable(node.variable));
      case "field":
        return { kind: "field", span, type, index: node.index, record: inner(node.record) };
      case "element":
        return build.element(span, inner(node.array), inner(node.index));
      case "defined":
        return build.defined(inner(node.operand));
      case "convert":
        return build.convert(inner(node.operand), type);
      case "not":
        return build.not(span, inner(node.operand));
      case "isUndefined": {
        const operand = inner(node.operand);
        return operand.kind === "convert" || operand.kind === "literal"
          ? build.equal(span, operand, build.undefinedValue(span, operand.type))
          : { ...node, operand };
      }
      case "isMember":
        return { ...node, operand: inner(node.operand) };
      case "equal":
        return build.equal(span, inner(node.left), inner(node.right));
      case "arithmetic":
      case "order":
        return { ...node, left: inner(node.left), right: inner(node.right) };
      case "and":
      case "or":
        return build.logic(span, node.kind, node.operands.map(inner));
      case "conditional": {
        const [condition, then, otherwise] = [node.condition, node.then, node.otherwise].map(inner);
        return { kind: "conditional", span, type, condition, then, otherwise };
      }
      case "forall":
      case "exists":
      case "count":
        return { ...node, binder: this.binder(node.binder), condition: inner(node.condition) };
      case "call":
        if (node.mustKeep) refuse(span, `${quoted(span)} may change the state within a test`);
        return { ...node, type, routine: this.routine(node.routine), args: node.args.map(inner) };
      default:
        return refuse(span, `${quoted(span)} is not covered`);
    }
  }

  protected block(block: Block): Statement[] {
    return block.flatMap((statement) => this.statement(statement));
  }

  protected statement(node: Statement): Statement[] {
    const inner = (part: Expression): Expression => this.expression(part);
    switch (node.kind) {
      case "assign":
        return [{ ...node, target: inner(node.target), value: inner(node.value) }];
      case "clear":
        return [{ ...node, target: inner(node.target) }];
      case "if": {
        const branches = node.branches.map(({ condition, body }) => ({
          condition: inner(condition),
          body: this.block(body),
        }));
        return [{ ...node, branches, otherwise: this.block(node.otherwise) }];
      }
      case "switch": {
        const cases = node.cases.map(({ labels, body }) => ({
          labels: labels.map(inner),
          body: this.block(body),
        }));
        const subject = inner(node.subject);
        return [{ ...node, subject, cases, otherwise: this.block(node.otherwise) }];
      }
      case "while":
        return [{ ...node, condition: inner(node.condition), body: this.block(node.body) }];
      case "bind":
        return [{ ...node, binder: this.binder(node.binder), body: this.block(node.body) }];
      case "invoke":
        return [{ ...node, routine: this.routine(node.routine), args: node.args.map(inner) }];
      case "return":
        return [{ ...node, value: node.value && inner(node.value) }];
      case "check":
      case "assume":
        return [{ ...node, condition: inner(node.condition) }];
      case "cover":
        // Its condition is still evaluated, since that may fail or have an effect.
        return [branch(node.span, [{ condition: inner(node.condition), body: [] }])];
      case "put":
        return typeof node.value === "string" ? [] : [{ ...node, value: inner(node.value) }];
      default:
        return refuse(node.span, "this use of a multiset is not covered");
    }
  }
}
