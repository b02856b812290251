// A `.coh` file as written.

import type { Diagnostic } from "../../source/diagnostic.js";
import type { Name, Span, Spanned } from "../../source/source.js";

export type { Name };

export type TypeSyntax = Spanned<
  | { kind: "named"; name: Name }
  | { kind: "range"; low: ExpressionSyntax; high: ExpressionSyntax }
  | { kind: "set"; element: TypeSyntax }
  | { kind: "array"; index: TypeSyntax; element: TypeSyntax }
  /** Starts out as `none`. */
  | { kind: "optional"; inner: TypeSyntax }
>;

/** `name: Type` or `name in set`. */
export type BinderSyntax = { readonly name: Name } & (
  | { readonly kind: "type"; readonly type: TypeSyntax }
  | { readonly kind: "set"; readonly set: ExpressionSyntax }
);

export type BinaryOperator =
  | ("=>" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "in")
  | ("+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>");

export type Quantifier = "all" | "any" | "count" | "sum";

export type ExpressionSyntax = Spanned<
  | { kind: "number"; value: number }
  | { kind: "name"; name: Name }
  | { kind: "field"; whole: ExpressionSyntax; name: Name }
  | { kind: "index"; whole: ExpressionSyntax; index: ExpressionSyntax }
  | { kind: "method"; whole: ExpressionSyntax; name: Name; args: ExpressionSyntax[] }
  | { kind: "call"; name: Name; args: ExpressionSyntax[] }
  | { kind: "unary"; operator: "!" | "-"; operand: ExpressionSyntax }
  | { kind: "binary"; operator: BinaryOperator; left: ExpressionSyntax; right: ExpressionSyntax }
  | { kind: "chain"; operator: "and" | "or"; operands: ExpressionSyntax[] }
  | { kind: "is"; operand: ExpressionSyntax; name: Name }
  | {
      kind: "conditional";
      condition: ExpressionSyntax;
      then: ExpressionSyntax;
      otherwise: ExpressionSyntax;
    }
  | { kind: "set"; elements: ExpressionSyntax[] }
  | { kind: "array"; elements: ExpressionSyntax[] }
  /** `{x: T if body}` and `[x: T => body]`. */
  | { kind: "filter" | "tabulate"; binder: BinderSyntax; body: ExpressionSyntax }
  | { kind: "quantified"; quantifier: Quantifier; binder: BinderSyntax; body: ExpressionSyntax }
>;

export type ExpressionForm<Kind> = ExpressionSyntax & { kind: Kind };
export type StatementForm<Kind> = StatementSyntax & { kind: Kind };

export type BlockSyntax = readonly StatementSyntax[];

/** `configs` are those that it belongs to; none means the default one. */
export type CoverSyntax = Spanned<{
  kind: "cover";
  name: Name;
  configs: Name[];
  condition?: ExpressionSyntax;
}>;

export type StatementSyntax =
  | CoverSyntax
  | Spanned<
      | {
          kind: "assign";
          operator: "=" | "+=" | "-=";
          target: ExpressionSyntax;
          value: ExpressionSyntax;
        }
      | {
          kind: "local";
          isMutable: boolean;
          name: Name;
          type?: TypeSyntax;
          value?: ExpressionSyntax;
        }
      | {
          kind: "if";
          branches: { condition: ExpressionSyntax; body: BlockSyntax }[];
          otherwise: BlockSyntax;
        }
      | { kind: "for"; binder: BinderSyntax; body: BlockSyntax }
      | { kind: "send"; message: Name; args: ExpressionSyntax[]; targets: ExpressionSyntax[] }
      /** `retire` is a `finish` that leaves its store to be performed later. */
      | { kind: "finish"; source?: ExpressionSyntax; retires?: boolean }
      | { kind: "perform"; core: ExpressionSyntax; target: ExpressionSyntax }
      | { kind: "action"; name: Name; args: ExpressionSyntax[] }
      | { kind: "assert"; name: Name; condition: ExpressionSyntax }
      | { kind: "return"; value: ExpressionSyntax }
    >;

export interface TypedName {
  readonly name: Name;
  readonly type: TypeSyntax;
}

export interface FunctionSyntax {
  readonly kind: "function";
  readonly name: Name;
  readonly parameters: readonly TypedName[];
  readonly result: TypeSyntax;
  readonly body: ExpressionSyntax | BlockSyntax;
  /** It is a table, filled in at the start. */
  readonly isLayout?: boolean;
}

export interface ActionSyntax {
  readonly kind: "action";
  readonly name: Name;
  readonly parameters: readonly TypedName[];
  readonly body: BlockSyntax;
}

export interface VariableSyntax extends TypedName {
  readonly kind: "var";
  /** One for the whole controller, and not one for each block. */
  readonly isCommon: boolean;
  readonly initial?: ExpressionSyntax;
  /** The states in which it is kept, if not all. */
  readonly keptIn?: readonly Name[];
}

export type Permission = "none" | "read" | "write";

export interface StateSyntax {
  readonly kind: "state";
  readonly name: Name;
  readonly isStable: boolean;
  readonly permission: Permission;
}

/** Some cells of a table. No states means all of them. */
export interface TableCells {
  readonly states: readonly Name[];
  readonly events: readonly Name[];
}

export interface RowSyntax extends TableCells {
  readonly kind: "row";
  /** Up to its actions. */
  readonly span: Span;
  readonly stalls: boolean;
  readonly choices: readonly BinderSyntax[];
  readonly condition?: ExpressionSyntax;
  readonly next?: Name;
  readonly body: BlockSyntax;
}

export interface EventSyntax {
  readonly kind: "event" | "operation";
  readonly name: Name;
  /** It concerns no block. */
  readonly isCommon: boolean;
  /** It need never occur, so it is no way out of a deadlock. */
  readonly isOptional?: boolean;
  /** Only an operation has any. */
  readonly fields: readonly TypedName[];
  readonly result?: TypeSyntax;
}

export interface GroupSyntax {
  readonly kind: "group";
  readonly name: Name;
  readonly states: readonly Name[];
}

export interface Removal {
  readonly kind: "remove";
  readonly what: string;
  readonly name: Name;
}

export type MemberSyntax =
  | (StateSyntax | GroupSyntax | VariableSyntax | EventSyntax | RowSyntax)
  | (ActionSyntax | FunctionSyntax | Removal)
  | ({ readonly kind: "removeRows" } & TableCells);

export type Role = "cache" | "home" | "controller";

export interface ControllerSyntax {
  readonly kind: "controller";
  readonly role: Role;
  readonly name: Name;
  readonly count?: ExpressionSyntax;
  /** It has one state in all, and not one for each block. */
  readonly isCommon: boolean;
  readonly members: readonly MemberSyntax[];
}

/** Steers the cores on some accesses. */
export type ClauseSyntax = { readonly events: readonly Name[] } & (
  | {
      readonly kind: "only" | "must";
      readonly condition?: ExpressionSyntax;
      /** It was written with `assume`: the protocol relies on it, whatever the cores run. */
      readonly isAssumed?: boolean;
    }
  | { readonly kind: "before" | "after"; readonly body: BlockSyntax }
);

export interface CoresSyntax {
  readonly kind: "cores";
  readonly members: readonly (ClauseSyntax | ActionSyntax | FunctionSyntax)[];
}

export interface ConstantSyntax {
  readonly kind: "param" | "const";
  readonly name: Name;
  readonly type?: TypeSyntax;
  readonly value: ExpressionSyntax;
}

export type TypeDeclaration = { readonly name: Name } & (
  | { readonly kind: "enum"; readonly members: readonly Name[] }
  | { readonly kind: "record"; readonly fields: readonly TypedName[] }
  | { readonly kind: "type"; readonly type: TypeSyntax }
);

/** In what order a network's messages arrive. An `atomic` network is a bus. */
export type Discipline = "unordered" | "ordered" | "fifo" | "atomic";

export interface NetworkSyntax {
  readonly kind: "network";
  readonly name: Name;
  readonly discipline: Discipline;
  /** Whether a message can have to wait behind another: it is `ordered` or `fifo`. */
  readonly isOrdered: boolean;
  readonly capacity?: ExpressionSyntax;
  /** How many messages each of its queues holds before a sender has to wait. */
  readonly depth?: ExpressionSyntax;
}

export interface MessageSyntax {
  readonly kind: "message";
  readonly name: Name;
  readonly fields: readonly TypedName[];
  readonly network: Name;
  readonly isCommon: boolean;
}

export type PropertySyntax = Spanned<{
  kind: "invariant" | "cover";
  name: Name;
  configs: Name[];
  condition: ExpressionSyntax;
}>;

/** With no `configs`, this and a claim apply to all of them. */
export type LivenessSyntax = Spanned<{
  kind: "liveness";
  name: Name;
  configs: Name[];
  binders: BinderSyntax[];
  trigger: ExpressionSyntax;
  condition: ExpressionSyntax;
}>;

/** Of `starvation-free`. Its condition is on the parameters. */
export type ClaimSyntax = Spanned<{
  kind: "claim";
  name: Name;
  configs: Name[];
  condition?: ExpressionSyntax;
}>;

export type Strength = "strong" | "weak" | "none";

export interface FairnessSyntax {
  readonly kind: "fairness";
  /** A message, a network or an event. */
  readonly name: Name;
  readonly strength: Strength;
}

/** A condition on the parameters, whose name says what it asks for. */
export interface Requirement {
  readonly kind: "require";
  readonly name: Name;
  readonly condition: ExpressionSyntax;
}

export interface ConfigSyntax {
  readonly kind: "config";
  readonly name: Name;
  readonly isDeep: boolean;
  /** If it has this, `test` simulates it and does not search it. */
  readonly simulation?: { readonly steps?: number; readonly seed?: number };
  readonly settings: readonly { readonly name: Name; readonly value: ExpressionSyntax }[];
}

/** With no `configs` it applies to all of them. */
export interface Exemption {
  readonly kind: "waive" | "skip";
  readonly name: Name;
  readonly configs: readonly Name[];
  /** On the parameters. */
  readonly condition?: ExpressionSyntax;
}

export type Trait = "blind stores" | "unused stores" | "unused loads";

/** What a protocol says of its accesses. With no `configs` that is so in all of them. */
export interface TraitSyntax {
  readonly kind: "trait";
  readonly name: Name & { readonly text: Trait };
  readonly configs: readonly Name[];
  /** On the parameters. */
  readonly condition?: ExpressionSyntax;
}

/** How many accesses a core may wait for at once, or how many of its stores may be retired. */
export interface OutstandingSyntax {
  readonly kind: "outstanding";
  readonly name: Name & { readonly text: "outstanding accesses" | "outstanding stores" };
  readonly count: ExpressionSyntax;
}

/** The search goes no further from a state in which the condition is false. */
export interface BoundSyntax {
  readonly kind: "bound";
  readonly name: Name;
  readonly condition: ExpressionSyntax;
}

export interface Expectation {
  readonly kind: "expect";
  /** The property that fails, or nothing for a pass. */
  readonly failing?: Name;
  /** Nothing fails, but a bound cuts the search. */
  readonly isBounded?: boolean;
  readonly configs: readonly Name[];
}

/** With no `configs` it is for the default one. */
export interface ProofSyntax {
  readonly kind: "expectProof";
  readonly span: Span;
  readonly isDeep: boolean;
  readonly configs: readonly Name[];
}

export interface ChoiceSyntax {
  readonly name: Name;
  readonly value: Name;
}

export interface AccessSyntax {
  readonly span: Span;
  /** A core's number, or a controller. */
  readonly who: Name;
  readonly event: Name;
  readonly block?: Name;
  readonly word?: Name;
  readonly value?: Name;
  readonly choices: readonly ChoiceSyntax[];
  /** Kinds of message that are held back for as long as others can arrive. */
  readonly late: readonly Name[];
}

/** `deliver Inv a from home to 1`. What it leaves out may be anything. */
export interface DeliverySyntax {
  readonly span: Span;
  readonly message: Name;
  readonly block?: Name;
  readonly from?: Name;
  readonly to?: Name;
}

/** What a script does between two quiet states: an access, and all that `&` joins to it. */
export interface RaceSyntax {
  readonly span: Span;
  readonly first: AccessSyntax;
  readonly others: readonly (AccessSyntax | DeliverySyntax)[];
}

export interface RunSyntax {
  readonly kind: "expectRun";
  readonly span: Span;
  readonly races: readonly RaceSyntax[];
  readonly messages?: number;
  readonly hops?: number;
  readonly configs: readonly Name[];
}

export type Declaration =
  | (ConstantSyntax | TypeDeclaration | FunctionSyntax | NetworkSyntax | MessageSyntax)
  | (EventSyntax | VariableSyntax | ControllerSyntax | PropertySyntax | ConfigSyntax)
  | (CoresSyntax | Exemption | Expectation | RunSyntax | Removal | Requirement)
  | (LivenessSyntax | ClaimSyntax | FairnessSyntax | TraitSyntax | ProofSyntax)
  | (OutstandingSyntax | BoundSyntax);

export interface FileSyntax {
  /** A library has none. */
  readonly name?: Name;
  readonly base?: Name;
  readonly imports: readonly Name[];
  readonly declarations: readonly Declaration[];
  readonly errors: readonly Diagnostic[];
  /** The names that the text which was skipped after an error may have declared. */
  readonly skippedNames: ReadonlySet<string>;
}

/** Visits statements and those within them. */
export function eachStatement(
  block: BlockSyntax,
  visit: (statement: StatementSyntax) => void,
): void {
  for (const statement of block) {
    visit(statement);
    if (statement.kind === "for") eachStatement(statement.body, visit);
    if (statement.kind !== "if") continue;
    for (const { body } of statement.branches) eachStatement(body, visit);
    eachStatement(statement.otherwise, visit);
  }
}

/** What an assignment's target is a part of: `a` in `a.b[c]`. */
export const rootOf = (target: ExpressionSyntax): ExpressionSyntax =>
  target.kind === "field" || target.kind === "index" ? rootOf(target.whole) : target;
