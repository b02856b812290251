// Murphi as written, before names are resolved.

import type { Name, Spanned } from "../source/source.js";

export type { Name };

export type TypeSyntax = Spanned<
  | { kind: "named"; name: Name }
  | { kind: "range"; low: ExpressionSyntax; high: ExpressionSyntax }
  | { kind: "enum"; members: Name[] }
  | { kind: "scalarset"; size: ExpressionSyntax }
  | { kind: "union"; parts: TypeSyntax[] }
  | { kind: "record"; fields: TypedNames[] }
  | { kind: "array"; index: TypeSyntax; element: TypeSyntax }
  | { kind: "multiset"; capacity: ExpressionSyntax; element: TypeSyntax }
>;

export interface TypedNames {
  readonly names: Name[];
  readonly type: TypeSyntax;
}

export type BinderSyntax = { readonly name: Name } & (
  | { kind: "each"; type: TypeSyntax }
  | { kind: "steps"; from: ExpressionSyntax; to: ExpressionSyntax; step?: ExpressionSyntax }
  | { kind: "choose"; multiset: ExpressionSyntax }
  | { kind: "alias"; target: ExpressionSyntax }
);

/** `&` and `|` are logical or bitwise by their operands' types; `&&` and `||` only logical. */
export type ChainOperator = "&" | "|" | "&&" | "||";

export type BinaryOperator =
  ("->" | "=" | "!=" | "<" | "<=" | ">" | ">=") | ("+" | "-" | "*" | "/" | "%" | "^" | "<<" | ">>");

export type ExpressionSyntax = Spanned<
  | { kind: "number"; digits: string }
  | { kind: "name"; name: Name }
  | { kind: "field"; record: ExpressionSyntax; name: Name }
  | { kind: "index"; whole: ExpressionSyntax; index: ExpressionSyntax }
  | { kind: "call"; name: Name; args: ExpressionSyntax[] }
  | { kind: "unary"; operator: "!" | "~" | "-" | "+"; operand: ExpressionSyntax }
  | { kind: "binary"; operator: BinaryOperator; left: ExpressionSyntax; right: ExpressionSyntax }
  | { kind: "chain"; operator: ChainOperator; operands: ExpressionSyntax[] }
  | {
      kind: "conditional";
      condition: ExpressionSyntax;
      then: ExpressionSyntax;
      otherwise: ExpressionSyntax;
    }
  | { kind: "forall" | "exists" | "count"; binders: BinderSyntax[]; condition: ExpressionSyntax }
  | { kind: "isundefined"; operand: ExpressionSyntax }
  | { kind: "ismember"; operand: ExpressionSyntax; type: TypeSyntax }
>;

export type ClaimKind = "assert" | "assume" | "cover" | "liveness";

/** As a statement or as a property; `invariant` is another word for `assert`. */
export type ClaimSyntax = Spanned<{
  kind: "claim";
  claim: ClaimKind;
  name?: string;
  condition: ExpressionSyntax;
}>;

export type BlockSyntax = readonly StatementSyntax[];

export type StatementSyntax =
  | ClaimSyntax
  | Spanned<
      | { kind: "assign"; target: ExpressionSyntax; value: ExpressionSyntax }
      | { kind: "call"; name: Name; args: ExpressionSyntax[] }
      | { kind: "clear" | "undefine"; target: ExpressionSyntax }
      | { kind: "return"; value?: ExpressionSyntax }
      | { kind: "put"; value: ExpressionSyntax | string }
      | { kind: "error"; message: string }
      | {
          kind: "if";
          branches: { condition: ExpressionSyntax; body: BlockSyntax }[];
          otherwise: BlockSyntax;
        }
      | {
          kind: "switch";
          subject: ExpressionSyntax;
          cases: { labels: ExpressionSyntax[]; body: BlockSyntax }[];
          otherwise: BlockSyntax;
        }
      | { kind: "while"; condition: ExpressionSyntax; body: BlockSyntax }
      | { kind: "bind"; binders: BinderSyntax[]; body: BlockSyntax }
      | { kind: "add"; value: ExpressionSyntax; multiset: ExpressionSyntax }
      | { kind: "remove"; slot: ExpressionSyntax; multiset: ExpressionSyntax }
      | { kind: "removeWhere"; binder: BinderSyntax; condition: ExpressionSyntax }
    >;

export type DeclarationSyntax =
  | { readonly kind: "const"; readonly names: Name[]; readonly value: ExpressionSyntax }
  | ({ readonly kind: "type" | "var" } & TypedNames);

export interface BodySyntax {
  readonly declarations: readonly DeclarationSyntax[];
  readonly statements: BlockSyntax;
}

export interface RoutineSyntax {
  readonly kind: "routine";
  readonly name: Name;
  readonly parameters: (TypedNames & { readonly isVar: boolean })[];
  readonly result?: TypeSyntax;
  readonly body: BodySyntax;
}

export type RuleSyntax = Spanned<{
  kind: "rule" | "startstate";
  name?: string;
  priority: number;
  guard?: ExpressionSyntax;
  body: BodySyntax;
}>;

export type ItemSyntax =
  | RuleSyntax
  | ClaimSyntax
  | { readonly kind: "group"; readonly binders: BinderSyntax[]; readonly items: ItemSyntax[] };

export type TopLevelSyntax = DeclarationSyntax | RoutineSyntax | ItemSyntax;
