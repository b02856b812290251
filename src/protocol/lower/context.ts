import type { Expression, Routine, Variable } from "../../core/model.js";
import type { Type, UnionPart } from "../../core/types.js";
import type {
  Annotations,
  CheckedProtocol,
  FunctionMeaning,
  NameMeaning,
  SyntaxNode,
} from "../check/checked.js";
import type { Chip } from "../chip/chip.js";
import type { Controller, Position } from "../chip/controller.js";
import type { Access } from "../chip/access.js";
import { IN_STEPS, type Numbering } from "../chip/identities.js";
import type { Queue } from "../chip/queue.js";
import type { Shape } from "../chip/shape.js";
import type { Value } from "../chip/values.js";
import type { Specification } from "../spec/specification.js";
import type { ConstantSyntax, ExpressionSyntax, Name, TypeSyntax } from "../syntax/tree.js";
import type { Defaults } from "./defaults.js";
import type { LiveMistakes } from "./mistakes.js";
import type { Sharing } from "./sharing.js";

/** An expression, with what the language knows of it beyond its type. */
export type Operand = Value & {
  /** It is a message, perhaps of a known kind. A broadcast is seen as it goes to one `target`. */
  readonly letter?: { readonly queue: Queue; readonly kind?: string; readonly target?: Expression };
  /** It is `access`, which as a boolean says whether an access is waiting. */
  readonly access?: Access;
  /** It is a controller, as in `c[b]`, whose line for this block is meant. */
  readonly line?: Expression;
};

/** The top-level names of a protocol. Each is worked out when it is first needed. */
export interface Definitions {
  readonly spec: Specification;
  readonly checked: CheckedProtocol;
  readonly mistakes: LiveMistakes;
  readonly shape: Shape;
  readonly sharing: Sharing;
  readonly defaults: Defaults;
  type(syntax: TypeSyntax): Type;
  typeNamed(name: Name): Type;
  constant(syntax: ConstantSyntax): Operand;
  integer(name: string): number;
  identityOf(controller: string): UnionPart;
  routineFor(callee: FunctionMeaning, numbering: Numbering): Routine;
  /** The table of a layout function. */
  layoutFor(callee: FunctionMeaning): Variable;
  /** Counts the expansion of a function or action against a limit. */
  countExpansion(name: Name, depth: number): void;
}

export interface Context {
  readonly definitions: Definitions;
  /** What the checking pass found out about the code that is being lowered. */
  readonly notes: Annotations;
  /** Constants, types and functions with statements see no state. */
  readonly chip?: Chip;
  readonly locals: ReadonlyMap<string, Operand>;
  /** The controller and the line that the row runs on. `block` differs if a statement rebinds it. */
  readonly here?: Position & { readonly controller: Controller };
  readonly block?: Expression;
  readonly message?: Operand;
  readonly access?: Access;
  /** Two values that are known to differ, so that a test of their equality is constant. */
  readonly distinct?: readonly [Expression, Expression];
  /** Whether all of the chip may be read, as in a property, and not only the controller's own. */
  readonly observes: boolean;
  /** Asking for a member's number turns symmetry reduction off, except inside a layout function. */
  readonly numbering: Numbering;
  /** How many functions and actions are being expanded around this code. */
  readonly depth: number;
}

/** Lowers an expression. The hint is the type expected, which settles names like `S` and `{}`. */
export type Lower = (context: Context, syntax: ExpressionSyntax, hint?: Type) => Operand;

export const constantContext = (definitions: Definitions): Context => ({
  definitions,
  notes: definitions.checked.top,
  locals: new Map(),
  observes: false,
  numbering: IN_STEPS,
  depth: 0,
});

/** Throws an `InputError` if the checking pass found a mistake in the node. */
export const meet = ({ definitions, notes }: Context, node: SyntaxNode): void =>
  definitions.mistakes.meet(notes, node);

export function meaningOf({ notes }: Context, name: Name): NameMeaning {
  const meaning = notes.meanings.get(name);
  if (!meaning) throw new Error(`the checking pass did not resolve '${name.text}'`);
  return meaning;
}

/** Binding the name `block` also changes which line the controller's variables mean. */
export function withName(context: Context, name: Name, value: Operand): Context {
  meet(context, name);
  const locals = new Map(context.locals).set(name.text, value);
  if (name.text !== "block") return { ...context, locals };
  return { ...context, locals, block: value, access: accessFor(context, value) };
}

/** Of several waiting accesses, `access` is the current block's, unless it is just being issued. */
function accessFor({ chip, here, access }: Context, block: Expression): Access | undefined {
  const isChosenByBlock =
    chip?.cores.byBlock && here && access && access.isWaiting.kind !== "literal";
  return isChosenByBlock ? chip.cores.accessOf(block.span, here.self, block) : access;
}
