import type { Expression, Routine, Variable } from "../../core/model.js";
import type { Type, UnionPart } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Chip } from "../chip/chip.js";
import type { Controller, Position } from "../chip/controller.js";
import type { Access } from "../chip/access.js";
import { IN_STEPS, type Numbering } from "../chip/identities.js";
import type { Queue } from "../chip/queue.js";
import type { Shape } from "../chip/shape.js";
import type { Value } from "../chip/values.js";
import type { Routines, Specification } from "../spec/specification.js";
import type { ExpressionSyntax, FunctionSyntax, Name, TypeSyntax } from "../syntax/tree.js";
import type { Sharing } from "./sharing.js";

/** An expression, with what the language knows of it beyond its type. */
export type Operand = Value & {
  readonly isWritable?: boolean;
  /** It is the controller whose row this is. */
  readonly isSelf?: boolean;
  /** It is a message, perhaps of a known kind. */
  readonly letter?: { readonly queue: Queue; readonly kind?: string };
  /** It is `access`, whose own value says whether one is waiting. */
  readonly access?: Access;
  /** It is a controller, as in `c[b]`, whose line for this block is meant. */
  readonly line?: Expression;
};

/** The top-level names of a protocol. Each is worked out when it is first needed. */
export interface Definitions {
  readonly spec: Specification;
  readonly shape: Shape;
  readonly sharing: Sharing;
  type(syntax: TypeSyntax): Type;
  typeNamed(name: Name): Type | undefined;
  /** A parameter, a constant, a member of an enum, a lone controller, or a type as a set. */
  value(name: Name): Operand | undefined;
  integer(name: string): number;
  identityOf(controller: string): UnionPart;
  routineFor(syntax: FunctionSyntax, numbering: Numbering): Routine;
  /** The table of a layout function. */
  layoutFor(syntax: FunctionSyntax): Variable;
  /** Counts the expansion of a function or action against a limit. */
  countExpansion(name: Name, depth: number): void;
}

export interface Context {
  readonly definitions: Definitions;
  /** Constants, types and functions with statements see no state. */
  readonly chip?: Chip;
  readonly locals: ReadonlyMap<string, Operand>;
  /** Where the row runs. Its statements can turn to another `block`. */
  readonly here?: Position & { readonly controller: Controller };
  readonly block?: Expression;
  readonly message?: Operand;
  readonly access?: Access;
  /** Whether all of the chip may be read, as in a property, and not only the controller's own. */
  readonly observes: boolean;
  /** The actions and functions in reach, where they are the cores' and not the controller's. */
  readonly routines?: Routines;
  /** Numbers cost symmetry, except while a layout is worked out. */
  readonly numbering: Numbering;
  /** Functions and actions being expanded. */
  readonly depth: number;
}

/** Lowers an expression. The hint is the type expected, which settles names like `S` and `{}`. */
export type Lower = (context: Context, syntax: ExpressionSyntax, hint?: Type) => Operand;

export const constantContext = (definitions: Definitions): Context => ({
  definitions,
  locals: new Map(),
  observes: false,
  numbering: IN_STEPS,
  depth: 0,
});

export const routinesOf = ({ routines, here }: Context): Routines | undefined =>
  routines ?? here?.controller.table.controller;

export const BUILT_IN = "true false none self block msg access home quiet latest memory".split(" ");

export function refuseBuiltIn(name: Name): void {
  if (BUILT_IN.includes(name.text) || name.text === "state") {
    reject(name, `'${name.text}' is built in`);
  }
}

/** Binding the name `block` also changes which line the controller's variables mean. */
export function withName(context: Context, name: Name, value: Operand): Context {
  const isBlock = name.text === "block" && value.type === context.definitions.shape.address;
  if (!isBlock) refuseBuiltIn(name);
  const locals = new Map(context.locals).set(name.text, value);
  return { ...context, locals, block: isBlock ? value : context.block };
}
