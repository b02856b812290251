// The mentions in types, expressions and statements. The checking pass has said what each name means.

import type { NameMeaning } from "../../protocol/check/checked.js";
import { controllerOf, type Scope } from "../../protocol/check/scope.js";
import { typeName } from "../../protocol/check/types.js";
import { KEYWORDS } from "../../protocol/syntax/parse-statements.js";
import {
  rootOf,
  type BinderSyntax,
  type BlockSyntax,
  type ExpressionForm,
  type ExpressionSyntax,
  type Name,
  type StatementSyntax,
  type TypedName,
  type TypeSyntax,
} from "../../protocol/syntax/tree.js";
import { ANY_MESSAGE, CORES } from "./built-ins.js";
import type { MentionList } from "./mentions.js";
import { Namespace, type SymbolKind } from "./symbols.js";
import type { Visit, WatchedPass } from "./watched-pass.js";

const STATEMENT_WORDS = [...KEYWORDS, "perform", "retire", "else"];
const QUANTIFIERS = ["all", "any", "sum"];

/** Goes through the code of one owner: a controller, the cores, or the top level. */
export class CodeMentions {
  /** The names with which statements start. */
  private readonly starts = new Set<ExpressionSyntax>();

  constructor(
    private readonly list: MentionList,
    private readonly pass: WatchedPass,
    private readonly owner: string,
    /** Code that the protocol does not use, as when a variant has replaced it, is checked in this. */
    readonly scope: Scope,
  ) {}

  private of(kind: SymbolKind, owner?: string): Namespace {
    return this.list.spaces.of(kind, owner);
  }

  private types(): Namespace[] {
    return [this.of("type"), this.of("controller")];
  }

  type(syntax?: TypeSyntax): void {
    switch (syntax?.kind) {
      case "named":
        return this.list.use(syntax.name, this.types(), { words: ["set", "array"] });
      case "range":
        return this.expressions(syntax.low, syntax.high);
      case "set":
        return this.type(syntax.element);
      case "array":
        this.type(syntax.index);
        return this.type(syntax.element);
      case "optional":
        return this.type(syntax.inner);
      case undefined:
        return;
    }
  }

  private local(name: Name, type?: string): void {
    const space = new Namespace("local");
    // To bind `block` says which line is meant, so that name is not free to change.
    if (name.text === "block") space.add(name.text).builtIn = "It sets the current block.";
    this.list.declare(name, space, type);
  }

  parameters(parameters: readonly TypedName[]): void {
    for (const { name, type } of parameters) {
      this.local(name);
      this.type(type);
    }
  }

  binders(binders: readonly BinderSyntax[]): void {
    for (const binder of binders) {
      this.local(binder.name);
      if (binder.kind === "set") this.expressions(binder.set);
      else this.type(binder.type);
    }
  }

  configurations(names: readonly Name[]): void {
    for (const name of names) this.list.use(name, [this.of("configuration")]);
  }

  block(block: BlockSyntax): void {
    if (!this.pass.hasSeen(block)) this.pass.block(this.scope, block);
    for (const statement of block) this.statement(statement);
  }

  private statement(syntax: StatementSyntax): void {
    switch (syntax.kind) {
      case "assign":
        this.starts.add(rootOf(syntax.target));
        return this.expressions(syntax.target, syntax.value);
      case "local":
        this.local(
          syntax.name,
          syntax.value && !syntax.type ? this.typeOf(syntax.value) : undefined,
        );
        this.type(syntax.type);
        return this.expressions(syntax.value);
      case "if":
        for (const { condition, body } of syntax.branches) {
          this.expressions(condition);
          this.block(body);
        }
        return this.block(syntax.otherwise);
      case "for":
        this.binders([syntax.binder]);
        return this.block(syntax.body);
      case "send":
        this.list.use(syntax.message, [this.of("message")]);
        return this.expressions(...syntax.args, ...syntax.targets);
      case "finish":
        return this.expressions(syntax.source);
      case "perform":
        return this.expressions(syntax.core, syntax.target);
      case "action":
        this.list.use(syntax.name, [this.of("action", this.owner)]);
        return this.expressions(...syntax.args);
      case "assert":
      case "cover":
        this.list.declare(syntax.name, this.of("property"));
        if (syntax.kind === "cover") this.configurations(syntax.configs);
        return this.expressions(syntax.condition);
      case "return":
        return this.expressions(syntax.value);
    }
  }

  expressions(...all: (ExpressionSyntax | undefined)[]): void {
    for (const syntax of all.filter((each) => each !== undefined)) {
      if (!this.pass.hasSeen(syntax)) this.pass.expression(this.scope, syntax);
      this.expression(syntax);
    }
  }

  private expression(syntax: ExpressionSyntax): void {
    switch (syntax.kind) {
      case "number":
        return;
      case "name":
        return this.name(syntax);
      case "call":
        this.name(syntax);
        return this.expressions(...syntax.args);
      case "field":
      case "method":
        this.expressions(syntax.whole, ...(syntax.kind === "method" ? syntax.args : []));
        return this.member(syntax);
      case "is":
        this.expressions(syntax.operand);
        return this.list.use(syntax.name, this.kindsOf(syntax.operand));
      case "index":
        return this.expressions(syntax.whole, syntax.index);
      case "unary":
        return this.expressions(syntax.operand);
      case "binary":
        return this.expressions(syntax.left, syntax.right);
      case "chain":
        return this.expressions(...syntax.operands);
      case "conditional":
        return this.expressions(syntax.condition, syntax.then, syntax.otherwise);
      case "set":
      case "array":
        return this.expressions(...syntax.elements);
      case "filter":
      case "tabulate":
        this.binders([syntax.binder]);
        return this.expressions(syntax.body);
      case "quantified":
        return this.quantified(syntax);
    }
  }

  private quantified({ binder, body }: ExpressionForm<"quantified">): void {
    this.binders([binder]);
    if (binder.kind === "type" && binder.type.kind === "named") {
      const { name } = binder.type;
      const { messages, networks } = this.pass.globals.spec;
      const inFlight = [this.of("message"), this.of("network")];
      const isInFlight = messages.has(name.text) || networks.has(name.text);
      const all = [...this.types(), ...inFlight];
      this.list.use(name, isInFlight ? inFlight : all, { offers: () => all });
    }
    this.expressions(body);
  }

  private typeOf(syntax: ExpressionSyntax): string | undefined {
    const types = this.pass.visitsOf(syntax).map(({ value }) => value.type);
    const names = types.filter(({ kind }) => kind !== "unknown").map((type) => typeName(type));
    return [...new Set(names)].join(" or ") || undefined;
  }

  private name(syntax: ExpressionForm<"name" | "call">): void {
    const visits = this.pass.visitsOf(syntax);
    const isStart = this.starts.has(syntax);
    const lookup = (): Namespace[] =>
      visits.flatMap(({ meaning }) =>
        meaning ? this.spacesOf(meaning) : syntax.kind === "name" ? this.possible() : [],
      );
    this.list.use(syntax.name, lookup, {
      type: this.typeOf(syntax),
      words: isStart ? STATEMENT_WORDS : QUANTIFIERS,
      offers: () => visits.flatMap((it) => (isStart ? this.assignable(it) : this.readable(it))),
    });
  }

  /** What a name with no meaning may stand for: a removed variable, or a value of an unknown type. */
  private possible(): Namespace[] {
    const { spaces } = this.list;
    const members = [...spaces.every("state"), ...spaces.every("group"), this.of("message")];
    return [this.of("variable", this.owner), this.of("value"), ...members];
  }

  private spacesOf(meaning: NameMeaning): Namespace[] {
    switch (meaning.kind) {
      case "local":
        return meaning.declaration ? this.list.spaceOf(meaning.declaration) : [this.of("value")];
      case "builtIn":
        return [this.of("value")];
      case "variable":
      case "state":
      case "group":
        return [this.of(meaning.kind, meaning.controller)];
      case "ghost":
      case "constant":
        return [this.of(meaning.kind)];
      case "messageKind":
        return [this.of("message")];
      case "enumMember":
        return [this.of("enum member")];
      case "loneController":
      case "type":
        return this.types();
      case "builtInFunction":
        return [this.of("function")];
      case "function":
      case "action":
        return this.list.spaceOf(meaning.declaration.name);
    }
  }

  private variablesIn({ locals, controller, seesChip, observes }: Scope): Namespace[] {
    const spaces: Namespace[] = [];
    for (let level = locals; level; level = level.outer) {
      for (const { declaration } of level.names.values()) {
        if (declaration) spaces.push(...this.list.spaceOf(declaration));
      }
    }
    if (controller) spaces.push(this.of("variable", controller.name));
    return seesChip && observes ? [...spaces, this.of("ghost")] : spaces;
  }

  private assignable({ scope }: Visit): Namespace[] {
    return [...this.variablesIn({ ...scope, observes: true }), this.of("action", this.owner)];
  }

  private readable({ scope, hint }: Visit): Namespace[] {
    const expected = hint?.kind === "set" ? hint.element : hint;
    const isEnum = expected?.kind === "enum";
    const owner = (isEnum && expected.controller) || scope.controller?.name;
    return [
      ...this.variablesIn(scope),
      ...(isEnum && expected.name === "Message" ? [this.of("message")] : []),
      ...(owner ? [this.of("state", owner), this.of("group", owner)] : []),
      this.of("function", scope.inCores ? CORES : scope.controller?.name),
      ...(["value", "constant", "enum member", "function"] as const).map((kind) => this.of(kind)),
      ...this.types(),
    ];
  }

  private member(syntax: ExpressionForm<"field" | "method">): void {
    const wholes = this.pass.visitsOf(syntax.whole);
    const functions = (): Namespace[] =>
      wholes.flatMap(({ scope, value }) => {
        const controller = controllerOf(scope, value.type);
        return controller ? [this.of("function", controller.name)] : [];
      });
    const fields = (): Namespace[] => wholes.flatMap((each) => this.fieldsOf(each));
    const isAccess = this.pass.visitsOf(syntax).some(({ value }) => value.access);
    const lookup = syntax.kind === "method" ? functions : isAccess ? [this.of("value")] : fields;
    this.list.use(syntax.name, lookup, {
      type: this.typeOf(syntax),
      offers: () => [...fields(), ...functions()],
      words: wholes.some(({ value }) => value.type === this.pass.globals.cache?.id)
        ? ["access"]
        : [],
    });
  }

  private fieldsOf({ scope, value: { type, access } }: Visit): Namespace[] {
    if (access) return [this.of("access field")];
    if (type.kind === "record") return [this.of("record field", type.name)];
    // In code that nothing uses, `msg` could be any message.
    if (type.kind === "unknown") return this.list.spaces.every("message field");
    if (type.kind === "message") {
      return [this.of("message field", type.message), this.of("message field", ANY_MESSAGE)];
    }
    const controller = controllerOf(scope, type);
    return controller ? [this.of("variable", controller.name)] : [];
  }

  /** What can follow `is`. */
  private kindsOf(operand: ExpressionSyntax): Namespace[] {
    return this.pass.visitsOf(operand).flatMap(({ value: { type, access } }) => {
      if (access) return [this.of("operation")];
      if (type.kind === "unknown") return [this.of("message"), this.of("controller")];
      return [this.of(type.kind === "message" ? "message" : "controller")];
    });
  }
}
