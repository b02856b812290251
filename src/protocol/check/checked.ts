// What the checking pass yields. None of it depends on the values of the parameters.

import type { Diagnostic } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import type { Row, Specification } from "../spec/specification.js";
import type { Table } from "../spec/table.js";
import type {
  ActionSyntax,
  ClauseSyntax,
  ConstantSyntax,
  ExpressionSyntax,
  FunctionSyntax,
  Name,
  TypeDeclaration,
  VariableSyntax,
} from "../syntax/tree.js";
import type { CheckedType } from "./types.js";

export const BUILT_IN_NAMES = [
  ...(["true", "false", "none", "self", "block", "msg"] as const),
  ...(["access", "home", "quiet", "latest", "memory"] as const),
];
export type BuiltInName = (typeof BUILT_IN_NAMES)[number];

export const BUILT_IN_FUNCTIONS = ["count", "tile", "number"] as const;

/** What a name refers to, at one place where it is used. */
export type NameMeaning =
  /** `result` and `memory` are locals that no text declares. */
  | { readonly kind: "local"; readonly declaration?: Name }
  | { readonly kind: "builtIn"; readonly name: Exclude<BuiltInName, "memory"> }
  /** A variable of a controller, which has no declaration if it is `state`. */
  | {
      readonly kind: "variable";
      readonly controller: string;
      readonly declaration?: VariableSyntax;
    }
  | { readonly kind: "state" | "group" | "loneController"; readonly controller: string }
  /** A member of the expected type, as `GetS` is in `msg.kind == GetS`. */
  | { readonly kind: "messageKind" }
  | { readonly kind: "ghost"; readonly declaration: VariableSyntax }
  | { readonly kind: "constant"; readonly declaration: ConstantSyntax }
  | { readonly kind: "enumMember"; readonly declaration: TypeDeclaration }
  /** As a value, a type is the set of its members. A call of it converts or builds a value. */
  | { readonly kind: "type"; readonly type: CheckedType }
  | { readonly kind: "builtInFunction"; readonly name: (typeof BUILT_IN_FUNCTIONS)[number] }
  | FunctionMeaning
  | { readonly kind: "action"; readonly declaration: ActionSyntax; readonly body: Annotations };

export interface FunctionMeaning {
  readonly kind: "function";
  readonly declaration: FunctionSyntax;
  /** It belongs to a controller or to the cores, and so sees what their rows or clauses see. */
  readonly isOwn: boolean;
  readonly body: Annotations;
}

/** A piece of syntax. Lowering asks for its mistake when it comes to it. */
export type SyntaxNode = object;

/**
 * A mistake in code. It is an error if the parameters make that code live, and otherwise a warning.
 * There is one object for each place and message, however often the code was checked.
 */
export type Mistake = Diagnostic;

/** A mistake, or the use of another body, at a place in some code. */
export interface Occurrence<T> {
  readonly at: Span;
  readonly what: T;
  /** The code is rightly never used here, as `if msg is A { ... }` is not for another message. */
  readonly isExcused: boolean;
}

/**
 * What is known about a body of code in one situation. A row has annotations for each of its
 * events, and a function or an action for each situation in which it is called, because they
 * decide what `msg`, `block` and the names of states mean.
 */
export class Annotations {
  readonly types = new Map<ExpressionSyntax, CheckedType>();
  readonly meanings = new Map<Name, NameMeaning>();
  /** The body of a quantifier over messages, for each kind of controller that receives them. */
  readonly byReceiver = new Map<ExpressionSyntax, ReadonlyMap<string, Annotations>>();
  /** The first mistake of each node. */
  readonly mistakeAt = new Map<SyntaxNode, Mistake>();
  readonly mistakes: Occurrence<Mistake>[] = [];
  readonly uses: Occurrence<Annotations>[] = [];
}

/** The mistakes that are not excused in some code and in all that it uses. */
export function mistakesWithin(
  code: Annotations,
  isWanted: (at: Span) => boolean = () => true,
): Set<Mistake> {
  const within = <T>(all: readonly Occurrence<T>[], test = isWanted): T[] =>
    all.filter(({ at, isExcused }) => !isExcused && test(at)).map(({ what }) => what);
  const found = new Set(within(code.mistakes));
  const bodies = new Set(within(code.uses));
  for (const { mistakes, uses } of bodies) {
    for (const mistake of within(mistakes, () => true)) found.add(mistake);
    for (const used of within(uses, () => true)) bodies.add(used);
  }
  return found;
}

/** For some expressions `a ? b : c`, the constant value that `a` has under certain parameters. */
export type Decisions = ReadonlyMap<ExpressionSyntax, boolean>;

/** The functions that the chip calls if a protocol declares them. */
export type Hook = "active" | "location";

/** The name of the local that holds the argument in the call of a hook. */
export const HOOK_ARGUMENT = "given";

/** A protocol whose declarations are all sound, with its names resolved and its types worked out. */
export interface CheckedProtocol {
  readonly spec: Specification;
  readonly tables: ReadonlyMap<string, Table>;
  /** Covers constants, types, properties, initial values and the calls of hooks. */
  readonly top: Annotations;
  /** Covers the initial values again, as values that a variable is reset to without `memory`. */
  readonly resets: Annotations;
  readonly hooks: ReadonlyMap<Hook, ExpressionSyntax>;
  /** The mistakes that deserve a warning even if lowering does not find them to be live. */
  readonly mistakes: readonly Mistake[];
  /** The expressions `a ? b : c` that have a more exact type if `a` turns out to be constant. */
  readonly openChoices: ReadonlySet<ExpressionSyntax>;
  /** The annotations of a row or of a clause of the cores, on one of its events. */
  on(code: Row | ClauseSyntax, event: string): Annotations;
  /** Checks a value that comes from outside the file, and throws an `InputError` if it is wrong. */
  checkSetting(parameter: ConstantSyntax, value: ExpressionSyntax): void;
  /** Checks the protocol again, giving each decided choice the type of the arm that it takes. */
  assuming(decisions: Decisions): CheckedProtocol;
}
