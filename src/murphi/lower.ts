import { checkModel, checkRoutine } from "../core/check.js";
import { truth } from "../core/expressions.js";
import type {
  Binder,
  Body,
  Mark,
  Model,
  Parameter,
  Property,
  Routine,
  Rule,
  Variable,
} from "../core/model.js";
import type { Type } from "../core/types.js";
import { binderOperands } from "../core/walk.js";
import { reject } from "../source/diagnostic.js";
import type { Source, Span } from "../source/source.js";
import { didYouMean } from "../source/suggest.js";
import { applyDefines } from "./defines.js";
import { DEFAULT_LOOP_LIMIT, type MurphiOptions } from "./dialect.js";
import {
  expectConstant,
  lowerBinders,
  lowerConstant,
  lowerExpression,
  lowerType,
} from "./lower-expressions.js";
import { lowerBlock } from "./lower-statements.js";
import { parseModel } from "./parse.js";
import { Scope } from "./scope.js";
import type {
  BodySyntax,
  ClaimSyntax,
  DeclarationSyntax,
  ItemSyntax,
  RoutineSyntax,
  RuleSyntax,
  TopLevelSyntax,
} from "./syntax.js";

/** Murphi text to a checked core model. Throws an `InputError` at the first fault. */
export const readMurphi = (source: Source, options: MurphiOptions = {}): Model =>
  readMurphiWithScope(source, options).model;

/** The same, with the model's top-level names. */
export function readMurphiWithScope(
  source: Source,
  options: MurphiOptions,
): { model: Model; globals: Scope } {
  const { dialect = "cmurphi", define = {}, loopLimit = DEFAULT_LOOP_LIMIT[dialect] } = options;
  const syntax = applyDefines(parseModel(source, dialect), define, dialect, source.name);
  const globals = new Scope(dialect);
  const lowering = new ModelLowering(globals, loopLimit);
  for (const part of syntax) lowering.add(part);
  return { model: checkModel(lowering.finish({ source, start: 0, end: 0 })), globals };
}

const PROPERTY_KINDS = {
  assert: "invariant",
  assume: "assumption",
  cover: "cover",
  liveness: "liveness",
} as const;

class ModelLowering {
  private readonly variables: Variable[] = [];
  private readonly starts: Rule[] = [];
  private readonly rules: Rule[] = [];
  private readonly properties: Property[] = [];
  private readonly marks: Mark[] = [];
  private readonly counts = new Map<string, number>();

  constructor(
    private readonly globals: Scope,
    private readonly loopLimit: number,
  ) {}

  add(part: TopLevelSyntax): void {
    switch (part.kind) {
      case "const":
      case "type":
      case "var":
        rejectPlaceholder(this.globals, part);
        for (const variable of declare(this.globals, part, "state")) this.variables.push(variable);
        return;
      case "routine":
        return this.addRoutine(part);
      default:
        return this.addItem(this.globals.inner(true), [], part);
    }
  }

  finish(span: Span): Model {
    const { variables, starts, rules, properties, marks } = this;
    const failedGuardIsStep = this.globals.dialect === "rumur";
    return { span, variables, starts, rules, properties, marks, failedGuardIsStep };
  }

  private addRoutine(syntax: RoutineSyntax): void {
    const scope = this.globals.inner();
    const byValue = scope.dialect === "cmurphi" ? "borrowed" : "value";
    const groups = syntax.parameters.map((group) => ({
      ...group,
      type: lowerType(scope, group.type),
    }));
    const result = syntax.result && lowerType(scope, syntax.result);
    const parameters = groups.flatMap(({ isVar, names, type }) =>
      names.map((name) => {
        const role = isVar ? "reference" : byValue;
        const variable: Parameter = { role, name: name.text, span: name, type };
        scope.declare(name, { kind: "variable", variable });
        return variable;
      }),
    );
    const { name } = syntax;
    const body = { locals: [], statements: [] };
    const routine: Routine = { name: name.text, span: name, parameters, result, body };
    this.globals.declare(name, { kind: "routine", routine });
    routine.body = this.lowerBody(scope, syntax.body, result);
    checkRoutine(routine);
  }

  private lowerBody(outer: Scope, syntax: BodySyntax, result?: Type): Body {
    const scope = outer.inner(false);
    const locals = syntax.declarations.flatMap((each) => declare(scope, each, "local"));
    const around = { result, loopLimit: this.loopLimit, marks: this.marks };
    return { locals, statements: lowerBlock(scope, syntax.statements, around) };
  }

  private addItem(scope: Scope, outer: readonly Binder[], item: ItemSyntax): void {
    if (item.kind === "claim") return this.addProperty(scope, outer, item);
    if (item.kind !== "group") return this.addRule(scope, outer, item);
    const { inner, binders } = lowerBinders(scope, item.binders);
    for (const binder of binders) {
      if (binder.kind === "steps") binderOperands(binder).forEach(expectConstant);
    }
    for (const each of item.items) this.addItem(inner, [...outer, ...binders], each);
  }

  private addRule(scope: Scope, binders: readonly Binder[], syntax: RuleSyntax): void {
    const { kind, span, priority } = syntax;
    const name = this.nameOf(kind, syntax.name);
    const guard = syntax.guard ? lowerExpression(scope, syntax.guard) : truth(span, true);
    const body = this.lowerBody(scope, syntax.body);
    (kind === "rule" ? this.rules : this.starts).push({
      name,
      span,
      binders,
      guard,
      body,
      priority,
    });
  }

  private addProperty(scope: Scope, binders: readonly Binder[], syntax: ClaimSyntax): void {
    const kind = PROPERTY_KINDS[syntax.claim];
    const name = this.nameOf(kind, syntax.name);
    const condition = lowerExpression(scope, syntax.condition);
    this.properties.push({ kind, name, span: syntax.span, binders, condition });
  }

  /** What has no name is numbered among its kind, from 1. */
  private nameOf(kind: string, written?: string): string {
    const count = (this.counts.get(kind) ?? 0) + 1;
    this.counts.set(kind, count);
    return written || `${kind} ${count}`;
  }
}

/** Declares the names, and returns the variables among them. */
function declare(scope: Scope, syntax: DeclarationSyntax, role: "state" | "local"): Variable[] {
  if (syntax.kind === "const") {
    const value = lowerConstant(scope, syntax.value);
    for (const name of syntax.names) scope.declare(name, { kind: "constant", value });
    return [];
  }
  if (syntax.kind === "type") {
    const type = lowerType(scope, syntax.type, syntax.names[0].text);
    for (const name of syntax.names) scope.declare(name, { kind: "type", type });
    return [];
  }
  const type = lowerType(scope, syntax.type);
  return syntax.names.map((name) => {
    const variable = { role, name: name.text, span: name, type };
    scope.declare(name, { kind: "variable", variable });
    return variable;
  });
}

/** Build scripts fill in constants such as `N: CFG_PROCS`; here `-D` does. */
function rejectPlaceholder(scope: Scope, syntax: DeclarationSyntax): void {
  if (syntax.kind !== "const" || syntax.value.kind !== "name") return;
  const { name } = syntax.value;
  if (scope.find(name) || name.source !== syntax.names[0].source) return;
  const hint =
    didYouMean(name.text, scope.names()) ||
    `; if it is a placeholder, give a value with -D ${syntax.names[0].text}=VALUE`;
  reject(name, `'${name.text}' is not declared before this${hint}`);
}
