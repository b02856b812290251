// What code can see where it stands, and the demands that all kinds of code make of their parts.

import { quote, type Span } from "../../source/source.js";
import type { Routines, Specification } from "../spec/specification.js";
import type { Event, Table } from "../spec/table.js";
import type {
  BlockSyntax,
  ConstantSyntax,
  ExpressionSyntax,
  MessageSyntax,
  Name,
  TypeDeclaration,
  TypeSyntax,
} from "../syntax/tree.js";
import { BUILT_IN_NAMES, type Annotations, type Decisions, type SyntaxNode } from "./checked.js";
import type { Findings } from "./findings.js";
import {
  BOOL,
  converts,
  INTEGER,
  typeName,
  UNKNOWN,
  type CheckedEnum,
  type CheckedIdentity,
  type CheckedType,
} from "./types.js";

/** The type of an expression, with what else the language knows about it. */
export interface Typed {
  readonly type: CheckedType;
  readonly isWritable?: boolean;
  /** It is the controller whose row this is. */
  readonly isSelf?: boolean;
  /** It is a controller for which a block has been named, as in `c[b]`. */
  readonly hasLine?: boolean;
  /** It is a core's access. In a row on that very access, its operation is known. */
  readonly access?: { readonly operation?: string };
  /** Its truth follows from the event, as that of `msg is GetS` does. */
  readonly truth?: boolean;
}

export interface CheckedController {
  readonly name: string;
  readonly table: Table;
  readonly id: CheckedIdentity;
  readonly stateType?: CheckedEnum;
  /** The types of its variables, and of `state`. */
  readonly variables: Map<string, CheckedType>;
}

export interface CheckedMessageKind {
  readonly syntax: MessageSyntax;
  readonly fields: ReadonlyMap<string, CheckedType>;
}

/** The top-level names of a protocol. */
export interface Globals {
  readonly spec: Specification;
  readonly chip: Readonly<
    Record<"Address" | "Word" | "Value" | "Block" | "Node" | "cache" | "messageKind", CheckedType>
  >;
  readonly controllers: ReadonlyMap<string, CheckedController>;
  readonly cache?: CheckedController;
  readonly home?: CheckedController;
  readonly ghosts: ReadonlyMap<string, CheckedType>;
  readonly messages: ReadonlyMap<string, CheckedMessageKind>;
  /** The parts of an access, with the fields of all operations. */
  readonly accessParts: ReadonlyMap<string, CheckedType>;
  /** What the operations return that declare a result. */
  readonly results: ReadonlyMap<string, CheckedType>;
  readonly enumOf: ReadonlyMap<string, TypeDeclaration>;
  /** A type that is written in code. */
  type(syntax: TypeSyntax): CheckedType;
  typeNamed(name: string): CheckedType | undefined;
  constant(syntax: ConstantSyntax): CheckedType;
  /** The kinds of controller that have rows for a kind of message, or for any on a network. */
  receiversOf(what: "message" | "network", name: string): readonly CheckedController[];
  /** What is wrong with the name of a state or of a group, if anything is. */
  stateProblem(table: Table, name: Name): [Span, string] | undefined;
}

/** A row, a clause, a function or an action, as it is checked in one situation. */
export interface CheckedBody {
  readonly notes: Annotations;
  /** Its annotations hold only for this event. Otherwise all events of its kind share them. */
  readsEvent: boolean;
  isDone: boolean;
  /** What is known about the value of a function that is one expression. */
  value?: Typed;
}

/** One run of the checking pass. */
export interface Pass {
  readonly globals: Globals;
  readonly findings: Findings;
  readonly decisions: Decisions;
  readonly openChoices: Set<ExpressionSyntax>;
  /** The types of the messages whose `to` has been read. */
  readonly addressed: Set<CheckedType>;
  /** The scope of constants, of types and of functions with statements. It sees no state. */
  readonly constantScope: Scope;
  /** The hint is the type that is expected. It settles the meaning of `S`, `none` and `{}`. */
  expression(scope: Scope, syntax: ExpressionSyntax, hint?: CheckedType): Typed;
  block(scope: Scope, syntax: BlockSyntax): void;
  /** Checks a body once for each situation. `variant` describes what is known of its arguments. */
  body(
    holder: object,
    scope: Scope,
    variant: string,
    check: (scope: Scope) => Typed | void,
  ): CheckedBody;
  /** Leaves work until the present code has been checked. */
  later(work: () => void): void;
}

/** The names that a block or a binder declares. */
export interface Locals {
  readonly names: Map<string, { readonly value: Typed; readonly declaration?: Name }>;
  readonly outer?: Locals;
}

export interface Scope {
  readonly pass: Pass;
  readonly body: CheckedBody;
  readonly notes: Annotations;
  readonly locals?: Locals;
  readonly seesChip?: boolean;
  /** All of the chip may be read, as in a property, and not only the controller's own state. */
  readonly observes?: boolean;
  readonly hasBlock?: boolean;
  readonly controller?: CheckedController;
  /** The message or the access that is being handled. Code that is never used has "any". */
  readonly event?: Event | "any";
  /** The code is in the `cores` section. */
  readonly inCores?: boolean;
  /** The type to return, in a function with statements. */
  readonly result?: CheckedType;
  /** The code is rightly never used in this situation, so its mistakes give no warnings. */
  readonly isExcused?: boolean;
}

export const routinesIn = ({ pass, inCores, controller }: Scope): Routines | undefined =>
  inCores ? pass.globals.spec.cores : controller?.table.controller;

export const excusedIf = (scope: Scope, isExcused: boolean): Scope =>
  isExcused ? { ...scope, isExcused } : scope;

/** Notes a mistake that is live if `node` is lowered. */
export function mistake(
  { pass, notes, isExcused = false }: Scope,
  node: SyntaxNode,
  span: Span,
  message: string,
): Typed {
  const what = pass.findings.mistake(span, message);
  if (!notes.mistakeAt.has(node)) notes.mistakeAt.set(node, what);
  notes.mistakes.push({ at: span, what, isExcused });
  return { type: UNKNOWN };
}

export function noteUse({ notes, isExcused = false }: Scope, at: Span, what: Annotations): void {
  notes.uses.push({ at, what, isExcused });
}

/** Notes that an expression has a type of the wrong kind, unless it already is a mistake. */
export function mismatch(
  scope: Scope,
  syntax: ExpressionSyntax,
  type: CheckedType,
  wanted: string,
  node: SyntaxNode = syntax,
): Typed {
  if (type.kind === "unknown") return { type };
  const found = type.kind === "integer" ? "is an integer" : `has type ${typeName(type)}`;
  const message = `expected ${wanted}, but '${quote(syntax.span)}' ${found}`;
  return mistake(scope, node, syntax.span, message);
}

/** The value as one of `type`. What else is known of it is kept only if its type stays the same. */
export function fit(
  scope: Scope,
  syntax: ExpressionSyntax,
  value: Typed,
  type: CheckedType,
  node: SyntaxNode = syntax,
): Typed {
  if (value.type === type) return { ...value, isWritable: false };
  if (!converts(value.type, type)) {
    const wanted = type === INTEGER ? "an integer" : `a value of type ${typeName(type)}`;
    mismatch(scope, syntax, value.type, wanted, node);
  }
  return { type };
}

export const expectType = (scope: Scope, syntax: ExpressionSyntax, type: CheckedType): Typed =>
  fit(scope, syntax, scope.pass.expression(scope, syntax, type), type);

/** Gives the truth of a condition, if that follows from the event. */
export function expectTest(
  scope: Scope,
  syntax: ExpressionSyntax,
  value = scope.pass.expression(scope, syntax, BOOL),
): boolean | undefined {
  if (value.type !== BOOL) mismatch(scope, syntax, value.type, "a boolean");
  return value.truth;
}

export function expectInteger(
  scope: Scope,
  syntax: ExpressionSyntax,
  value = scope.pass.expression(scope, syntax),
): void {
  fit(scope, syntax, value, INTEGER);
}

export const needsBlock = (span: Span): string =>
  `'${quote(span)}' needs a block, and there is none here; name one, as in 'for block: Address { ... }'`;

export function expectBlock(scope: Scope, node: SyntaxNode, span: Span): void {
  if (!scope.hasBlock) mistake(scope, node, span, needsBlock(span));
}

export function expectObserver(scope: Scope, node: SyntaxNode, span: Span): void {
  if (scope.seesChip && scope.observes) return;
  const message = `only a property, an assertion or a ghost can read '${quote(span)}': a controller sees just itself and its message`;
  mistake(scope, node, span, message);
}

export const isReserved = ({ text }: Name): boolean =>
  text === "state" || BUILT_IN_NAMES.some((each) => each === text);

/** A scope in which further names can be declared. */
export const nested = (scope: Scope): Scope => ({
  ...scope,
  locals: { names: new Map(), outer: scope.locals },
});

/** Adds a name to a scope from `nested`. The name `block` also says which line is meant. */
export function declare(scope: Scope, name: Name, value: Typed): Scope {
  const isBlock =
    name.text === "block" &&
    (value.type === scope.pass.globals.chip.Address || value.type.kind === "unknown");
  if (!isBlock && isReserved(name)) mistake(scope, name, name, `'${name.text}' is built in`);
  scope.locals?.names.set(name.text, { value, declaration: name });
  return isBlock ? { ...scope, hasBlock: true } : scope;
}

/** A scope whose only local is one that the language provides. */
export const providing = (scope: Scope, name: string, type: CheckedType): Scope => ({
  ...scope,
  locals: { names: new Map([[name, { value: { type } }]]) },
});

export function findLocal(scope: Scope, name: string): ReturnType<Locals["names"]["get"]> {
  for (let { locals } = scope; locals; locals = locals.outer) {
    const local = locals.names.get(name);
    if (local) return local;
  }
  return undefined;
}

/** The kind of controller whose members are the values of a type. */
export function controllerOf(scope: Scope, type: CheckedType): CheckedController | undefined {
  if (!scope.seesChip || type.kind !== "identity") return undefined;
  const controller = scope.pass.globals.controllers.get(type.name);
  return controller?.id === type ? controller : undefined;
}
