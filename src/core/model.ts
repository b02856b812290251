// The core model, to which every input is lowered. It has no dialects: a front end spells out what
// it means. Build one with `expressions.ts` and `statements.ts`, which check the types.
//
// Any simple value may be undefined. Assignment, arguments, results, `convert`, `conditional`,
// `equal`, `switch` and the `is...` tests pass it on or tolerate it; every other use is a failure.

import type { Span } from "../source/source.js";
import type { Type, UnionPart } from "./types.js";

export type ParameterRole =
  /** A copy of the argument. */
  | "value"
  /** The argument's own place, which may be written. */
  | "reference"
  /** Read-only, but the argument's own place if it is one, so writes by others show through. */
  | "borrowed";

interface Declared {
  readonly name: string;
  readonly type: Type;
  readonly span: Span;
}

export interface Parameter extends Declared {
  readonly role: ParameterRole;
}

/** Another name for a place, fixed on entry, or else a read-only value. */
export interface Alias extends Declared {
  readonly role: "alias";
  readonly target: Expression;
}

/** `state` and `local` variables start out undefined. An `index` is bound by a binder. */
export interface PlainVariable extends Declared {
  readonly role: "state" | "local" | "index";
}

export type Variable = PlainVariable | Parameter | Alias;

/** Integers from `from` to `to`, both included, evaluated once. A zero step is a failure. */
export interface Steps {
  readonly from: Expression;
  readonly to: Expression;
  /** By default 1, or -1 where `neverEmpty` needs it. */
  readonly step?: Expression;
  /** Makes a step that leads away from `to` a failure, and not an empty loop. */
  readonly neverEmpty: boolean;
}

/** Gives a variable each of its values in turn. */
export type Binder =
  | { readonly kind: "each"; readonly variable: Variable }
  | { readonly kind: "steps"; readonly variable: Variable; readonly steps: Steps }
  /** The occupied slots of a multiset. Slots stay put until the rule ends. */
  | { readonly kind: "choose"; readonly variable: Variable; readonly multiset: Expression }
  | { readonly kind: "alias"; readonly variable: Alias };

export type Choice = Binder & { kind: "choose" };

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%" | "&" | "|" | "^" | "<<" | ">>";
export type OrderOperator = "<" | "<=" | ">" | ">=";

interface Pair {
  left: Expression;
  right: Expression;
}

type ExpressionForm =
  | { kind: "literal"; value: number }
  | { kind: "undefined" }
  | { kind: "variable"; variable: Variable }
  | { kind: "field"; record: Expression; index: number }
  | { kind: "element"; array: Expression; index: Expression }
  | { kind: "slot"; multiset: Expression; slot: Expression }
  /** The operand, which must not be undefined. */
  | { kind: "defined"; operand: Expression }
  /** The operand as a value of this expression's type, which must have that value. */
  | { kind: "convert"; operand: Expression }
  | ({ kind: "arithmetic"; operator: ArithmeticOperator } & Pair)
  | ({ kind: "order"; operator: OrderOperator } & Pair)
  | ({ kind: "equal" } & Pair)
  | { kind: "not"; operand: Expression }
  /** From left to right, and no further than needed. */
  | { kind: "and" | "or"; operands: readonly Expression[] }
  | { kind: "conditional"; condition: Expression; then: Expression; otherwise: Expression }
  | { kind: "forall" | "exists" | "count"; binder: Binder; condition: Expression }
  | { kind: "isUndefined"; operand: Expression }
  | { kind: "isMember"; operand: Expression; part: UnionPart }
  /** The call fails if it returns with another value in any of the state variables in `mustKeep`. */
  | { kind: "call"; routine: Routine; args: readonly Expression[]; mustKeep?: readonly Variable[] };

/** The type of an integer expression is a range that holds all its possible values. */
export type Expression = Readonly<ExpressionForm & { type: Type; span: Span }>;
export type ExpressionOf<Kind> = Expression & { kind: Kind };

export interface Branch {
  readonly condition: Expression;
  readonly body: Block;
}

export interface Case {
  readonly labels: readonly Expression[];
  readonly body: Block;
}

type StatementForm =
  | { kind: "assign"; target: Expression; value: Expression }
  /** Gives every simple value its type's first value, and empties every multiset. */
  | { kind: "clear"; target: Expression }
  | { kind: "if"; branches: readonly Branch[]; otherwise: Block }
  | { kind: "switch"; subject: Expression; cases: readonly Case[]; otherwise: Block }
  /** More than `limit` turns is a failure. */
  | { kind: "while"; condition: Expression; body: Block; limit: number }
  | { kind: "bind"; binder: Binder; body: Block }
  /** Its result, if any, is dropped. */
  | { kind: "invoke"; routine: Routine; args: readonly Expression[] }
  | { kind: "return"; value?: Expression }
  | { kind: "check"; condition: Expression; failure: FaultKind; name: string; tag?: CheckTag }
  /** Drops the transition unless the condition holds. */
  | { kind: "assume"; condition: Expression }
  | { kind: "cover"; condition: Expression; mark: Mark }
  /** Text for traces. */
  | { kind: "put"; value: Expression | string }
  | { kind: "add"; multiset: Expression; value: Expression }
  | { kind: "remove"; multiset: Expression; slot: Expression };

export type Statement = Readonly<StatementForm & { span: Span }>;
export type StatementOf<Kind> = Statement & { kind: Kind };
export type Block = readonly Statement[];

/** Says that a check is a front end's own, and which of its standard properties the check upholds. */
export interface CheckTag {
  readonly property: string;
  /** What went wrong, unless the failing step has to tell. */
  readonly detail?: string;
}

/** The ways in which running a model's code can fail. */
export type FaultKind = "assertion" | "error" | "undefined" | "range";

export interface Body {
  readonly locals: readonly Variable[];
  readonly statements: Block;
}

/** A routine may call itself and the routines that were built before it. */
export interface Routine {
  readonly name: string;
  readonly span: Span;
  readonly parameters: readonly Parameter[];
  readonly result?: Type;
  /** Set once the body, which may name the routine, has been built. */
  body: Body;
}

/**
 * A run is fair if it does each duty infinitely often that is enabled: in all its states from some
 * point on (`weak`), or in infinitely many (`strong`).
 */
export interface Fairness {
  readonly name: string;
  readonly strength: "weak" | "strong";
}

/** Firings with the same fairness and the same values of `subject` do the same duty. All subjects of one fairness have the same types. */
export interface Duty {
  readonly fairness: Fairness;
  /** Some of the rule's binders. A `choose` stands for its element. */
  readonly subject: readonly Binder[];
}

/** A labelled step, with one instance for each way to bind its binders. */
export interface Rule {
  readonly name: string;
  readonly span: Span;
  /** Outermost first. Neighbouring rules that share binder objects share their evaluation. */
  readonly binders: readonly Binder[];
  readonly guard: Expression;
  readonly body: Body;
  /** Of the enabled instances, only those with the lowest priority fire. */
  readonly priority: number;
  /** Without a duty, a fair run may neglect the rule for ever. */
  readonly duty?: Duty;
  /**
   * Whether the way to a `liveness` goal may use this firing; by default it may. It is evaluated
   * after the guard, as a part of it, but has no say in whether the rule fires.
   */
  readonly reliable?: Expression;
}

/** A `cover` statement: some run must pass it with its condition true. */
export interface Mark {
  readonly name: string;
  readonly span: Span;
}

export interface Property {
  /**
   * - `invariant`: every instance holds in every state.
   * - `assumption`: a state in which an instance is false is dropped.
   * - `cover`: some instance holds in some state.
   * - `liveness`: for each instance, a state where it holds can be reached from every state,
   *   by firings that are `reliable`.
   * - `response`: in every fair run, each instance holds at or after every state in which its
   *   `trigger` does. A run may end in any state where no duty is enabled.
   */
  readonly kind: "invariant" | "assumption" | "cover" | "liveness" | "response";
  readonly name: string;
  readonly span: Span;
  readonly binders: readonly Binder[];
  readonly condition: Expression;
  /** By default true. */
  readonly trigger?: Expression;
}

export interface Model {
  readonly span: Span;
  readonly variables: readonly Variable[];
  /** Rules that run on the state in which everything is undefined. */
  readonly starts: readonly Rule[];
  readonly rules: readonly Rule[];
  readonly properties: readonly Property[];
  readonly marks: readonly Mark[];
  /** Whether a trace lists the rule whose guard failed as its last step. */
  readonly failedGuardIsStep: boolean;
}

/** `stuttering`: no rule leads to another state. `stuck`: no rule fires. */
export type DeadlockMode = "stuttering" | "stuck" | "off";
