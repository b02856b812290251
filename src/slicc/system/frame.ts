// One routine while it is being built.
//
// All code that a port can run before its `trigger` is lowered twice. Once it is real. Once it is a
// trial, which changes nothing and tells a guard what the step would do. A trial stops where the
// real code would change the state or fail, and a function then gives an undefined value.

import type {
  Block,
  CheckTag,
  Expression,
  FaultKind,
  Statement,
  Variable,
} from "../../core/model.js";
import { check, tagged } from "../../core/statements.js";
import type { Type as CoreType } from "../../core/types.js";
import { reject } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import type * as tree from "../syntax/tree.js";
import type { Field, Port, Type } from "../types/symbols.js";
import { Build } from "./build.js";
import type { Controller } from "./controller.js";
import type { System } from "./system.js";

/** What a local name stands for. It has no place if the model has no values of its type. */
export interface Local {
  readonly place?: Expression;
  /** For `out_msg`. A message that has arrived is for its receiver alone. */
  readonly destination?: Expression;
  /** For `out_msg`: whether it names its sender, which tells it from those of other senders. */
  isSigned?: boolean;
}

/** What only the code of an `in_port` has. */
export interface PortContext {
  readonly port: Port;
  /** The message that a trial is about, or the block whose timer has run out. */
  readonly subject: Expression;
  /** For a phantom request, the position of the cache that names a victim; else undefined. */
  readonly victim: Expression;
  /** Set once that cache has named it. */
  readonly hasProbed: Expression;
  /** Whether this is a phantom request that has not yet led to a victim. */
  readonly isMoot: Expression;
  trigger(b: Build, args: readonly Expression[]): void;
}

/** How the model of an external type has the arguments of a call lowered. */
export interface Lowering {
  value(expression: tree.Expression): Expression;
  /** For an argument whose value the model has no use for. */
  discard(expression: tree.Expression): void;
}

export class SliccFrame {
  readonly locals: Variable[] = [];
  names = new Map<string, Local>();
  /** The field that the expression at hand is only being stored in. */
  into?: Field;
  port?: PortContext;
  /** Whether the routine's result is that of the protocol's function. */
  hasValue = false;
  mayStop = false;
  private statements: Statement[] = [];

  /** `stop` is how a trial ends early. Real code has none. */
  constructor(
    readonly system: System,
    readonly controller: Controller,
    readonly self: Expression,
    readonly result?: CoreType,
    private readonly stop?: () => Statement,
  ) {}

  get isTrial(): boolean {
    return this.stop !== undefined;
  }

  typeOf(expression: tree.Expression): Type {
    return this.system.plan.protocol.typeOf.get(expression) as Type;
  }

  /** Nothing if the model has no values of the type. */
  represent(type: Type): CoreType | undefined {
    return this.system.values.plain(type) ?? this.controller.poolOf(type)?.pointer;
  }

  own(b: Build, ...path: (string | Expression)[]): Expression {
    return this.controller.part(b, this.self, ...path);
  }

  emit(...statements: Statement[]): void {
    this.statements.push(...statements);
  }

  /** Gives what `build` emits, with names of its own. */
  nested(build: () => void): Block {
    const { statements, names, into } = this;
    [this.statements, this.names] = [[], new Map(names)];
    try {
      build();
      return this.statements;
    } finally {
      [this.statements, this.names, this.into] = [statements, names, into];
    }
  }

  temporary(b: Build, type: CoreType, name = "result"): Expression {
    const variable = b.variable("local", name, type);
    this.locals.push(variable);
    return b.read(variable);
  }

  /** The value as it is now, in a form that is cheap to use again. */
  keep(b: Build, value: Expression): Expression {
    if (value.kind === "literal" || value.kind === "variable") return value;
    const kept = this.temporary(b, value.type);
    this.emit(b.set(kept, value));
    return kept;
  }

  /** Code that changes the state or fails, as it must stand in this frame. */
  changing(code: () => Block | Statement): Block {
    if (!this.stop) return [code()].flat();
    this.mayStop = true;
    return [this.stop()];
  }

  change(code: () => Block | Statement): void {
    this.emit(...this.changing(code));
  }

  require(
    span: Span,
    condition: Expression,
    name: string,
    kind: FaultKind = "assertion",
    tag?: CheckTag,
  ): void {
    if (condition.kind === "literal" && condition.value) return;
    const b = new Build(span);
    if (this.stop) {
      this.emit(
        b.when(
          b.not(condition),
          this.changing(() => []),
        ),
      );
    } else this.emit(tagged(check(span, condition, kind, name), tag));
  }

  /** The block of an address, which must have one. */
  blockOf(b: Build, address: Expression): Expression {
    const { values } = this.system;
    this.require(b.span, values.isBlock(b, address), "this address was never set");
    return values.blockOf(b, address);
  }
}

/** A call of something that gem5 has in C++. */
export class Call {
  readonly b: Build;
  readonly system: System;
  private readonly taken = new Map<number, Expression>();

  constructor(
    readonly frame: SliccFrame,
    readonly syntax: tree.ExpressionOf<"call" | "method">,
    private readonly lowering: Lowering,
  ) {
    this.b = new Build(syntax.span);
    this.system = frame.system;
  }

  get name(): string {
    return this.syntax.name.text;
  }

  argument(at: number): Expression {
    const { args, span } = this.syntax;
    if (at >= args.length) reject(span, `gem5's own '${this.name}' takes more arguments`);
    if (!this.taken.has(at)) this.taken.set(at, this.lowering.value(args[at]));
    return this.taken.get(at) as Expression;
  }

  /** For an argument that is used more than once. */
  kept(at: number): Expression {
    return this.frame.keep(this.b, this.argument(at));
  }

  /** The other arguments may still fail, or call functions with effects. */
  finish(): void {
    this.syntax.args.forEach((each, at) => this.taken.has(at) || this.lowering.discard(each));
  }
}

/** Gives nothing where the result is void, or is of a type that the model has no values of. */
export type External<Target = void> = (call: Call, target: Target) => Expression | void;

export const externals = <Target = void>(
  table: Record<string, External<Target>>,
): ReadonlyMap<string, External<Target>> =>
  new Map(
    Object.entries(table).flatMap(([names, model]) => names.split(" ").map((it) => [it, model])),
  );
