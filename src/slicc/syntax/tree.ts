// A SLICC file as it is written.

import type { Name, Spanned } from "../../source/source.js";

/** The `key="value"` annotations of a declaration. */
export type Pairs = ReadonlyMap<string, Name>;

export type Expression = Spanned<
  | { kind: "name"; name: Name }
  | { kind: "number"; value: number }
  | { kind: "boolean"; value: boolean }
  | { kind: "string"; text: string }
  | { kind: "member"; type: Name; member: Name }
  | { kind: "field"; target: Expression; name: Name }
  | { kind: "call"; name: Name; args: readonly Expression[] }
  | { kind: "method"; target: Expression; name: Name; args: readonly Expression[] }
  | { kind: "new"; type: Name }
  | { kind: "null" }
  | { kind: "cast"; type: Name; operand: Expression }
  | { kind: "valid"; operand: Expression }
  | { kind: "unary"; operator: string; operand: Expression }
  | { kind: "binary"; operator: string; left: Expression; right: Expression }
>;
export type ExpressionOf<Kind> = Expression & { kind: Kind };

export type Statement = Spanned<
  | { kind: "local"; type: Name; name: Name; value?: Expression }
  | { kind: "assign"; target: Expression; value: Expression }
  | { kind: "evaluate"; value: Expression }
  | { kind: "if"; condition: Expression; then: Block; otherwise: Block }
  | { kind: "return"; value: Expression }
  | { kind: "peek"; port: Name; type: Name; body: Block }
  | { kind: "enqueue" | "defer"; port: Name; type: Name; args: readonly Expression[]; body: Block }
  | { kind: "stall_and_wait" | "wakeup_port"; port: Name; address: Expression }
  /** One of the `check_` statements, which wait for a resource that is finite in gem5. */
  | { kind: "resource"; args: readonly Expression[] }
>;
export type StatementOf<Kind> = Statement & { kind: Kind };
export type Block = readonly Statement[];

interface Named {
  readonly name: Name;
  readonly pairs: Pairs;
}

/** A field, a machine's parameter or a variable. */
export interface Variable extends Named {
  readonly kind: "variable";
  readonly type: Name;
  readonly value?: Expression;
}

export interface Parameter {
  readonly type: Name;
  readonly name?: Name;
  readonly isReference: boolean;
  readonly isOptional: boolean;
}

/** Without a body, it is written in C++. */
export interface Func extends Named {
  readonly kind: "function";
  readonly result: Name;
  readonly parameters: readonly Parameter[];
  readonly body?: Block;
}

export interface Structure extends Named {
  readonly kind: "structure";
  readonly members: readonly (Variable | Func)[];
}

export interface Enumeration extends Named {
  readonly kind: "enumeration";
  readonly isStates: boolean;
  readonly members: readonly { readonly name: Name; readonly permission?: Name }[];
}

export interface Port extends Named {
  readonly kind: "in_port" | "out_port";
  readonly type: Name;
  readonly buffer: Name;
  readonly body: Block;
}

export interface Action extends Named {
  readonly kind: "action";
  readonly body: Block;
}

export type Transition = Spanned<{
  kind: "transition";
  states: readonly Name[];
  events: readonly Name[];
  /** `*` asks the machine's `getNextState`. */
  next?: Name;
  actions: readonly Name[];
}>;

export interface MachineSyntax extends Named {
  readonly kind: "machine";
  readonly parameters: readonly Variable[];
  readonly declarations: readonly Declaration[];
}

export type Declaration =
  | { readonly kind: "protocol" | "include"; readonly name: Name }
  | (Variable | Func | Structure | Enumeration | Port | Action | Transition | MachineSyntax);

export function operandsOf(expression: Expression): readonly Expression[] {
  if (expression.kind === "binary") return [expression.left, expression.right];
  return [
    ...("target" in expression ? [expression.target] : []),
    ...("operand" in expression ? [expression.operand] : []),
    ...("args" in expression ? expression.args : []),
  ];
}

export const statementsIn = (block: Block): Statement[] =>
  block.flatMap((statement) => [
    statement,
    ...("body" in statement ? statementsIn(statement.body) : []),
    ...(statement.kind === "if" ? statementsIn([...statement.then, ...statement.otherwise]) : []),
  ]);

export const partsOf = (expression: Expression): Expression[] => [
  expression,
  ...operandsOf(expression).flatMap(partsOf),
];

export const expressionsIn = (block: Block): Expression[] =>
  statementsIn(block)
    .flatMap((statement) => [
      ...("target" in statement ? [statement.target] : []),
      ...("value" in statement && statement.value ? [statement.value] : []),
      ...("condition" in statement ? [statement.condition] : []),
      ...("args" in statement ? statement.args : []),
    ])
    .flatMap(partsOf);

/** Whether the block itself calls a function or method with one of these names. */
export const calls = (block: Block, ...names: string[]): boolean =>
  expressionsIn(block).some((each) => "args" in each && names.includes(each.name.text));
