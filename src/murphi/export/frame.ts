// The rule or routine being written. An expression that Murphi cannot state adds statements to the
// frame, ahead of its use; where no statement can stand, it moves into a function of its own.

import { read } from "../../core/expressions.js";
import type { Block, Expression, Mark, Routine, Variable } from "../../core/model.js";
import { isSimple, type Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Dialect } from "../dialect.js";
import type { Undefinedness } from "./facts.js";
import type { Library } from "./library.js";
import { indent, type Names } from "./text.js";
import type { TypeTable } from "./type-table.js";

/** What all frames share. Its methods lead back to the writers that import this file. */
export interface Unit {
  readonly dialect: Dialect;
  readonly names: Names;
  readonly types: TypeTable;
  readonly library: Library;
  readonly undefinedness: Undefinedness;
  readonly globals: ReadonlyMap<Variable, string>;
  /** Whether the output declares this as a `var` parameter. */
  isByReference(variable: Variable): boolean;
  routineName(routine: Routine): string;
  markName(mark: Mark): string;
  writeBlock(frame: ExportFrame, block: Block): void;
  writeStore(frame: ExportFrame, target: string, value: Expression): void;
  /** A call of a new function that computes a defined, simple value. */
  outline(frame: ExportFrame, value: Expression): string;
}

/** No peer returns an undefined simple value, so such a result travels in a record. */
export function boxOf(unit: Unit, routine: Routine): Type | undefined {
  const type = routine.result;
  if (!type || !isSimple(type) || !unit.undefinedness.allowsResult(routine)) return undefined;
  const name = `Maybe_${unit.types.name(type)}`;
  return { kind: "record", name, fields: [{ name: "value", type }] };
}

export class ExportFrame {
  lines: string[] = [];
  readonly locals: string[] = [];
  /** Each variable's name, or the expression that is written in its stead. */
  readonly bound = new Map<Variable, string | Expression>();
  /** The parameters that stand for chosen elements, in an outlined function. */
  readonly elements = new Map<Expression, string>();
  /** For each slot that is known to be occupied, the multiset in which it is. */
  readonly held = new Map<Variable, string>();
  /** What must be done before leaving. */
  epilogue: readonly string[] = [];
  private readonly scope = new Set<string>();
  private blanks = new Map<string, string>();

  constructor(
    readonly unit: Unit,
    readonly routine?: Routine,
  ) {}

  get isRumur(): boolean {
    return this.unit.dialect === "rumur";
  }

  emit(...lines: readonly string[]): void {
    this.lines.push(...lines);
  }

  /** The lines that `write` emits, kept out of the frame. */
  capture(write: () => void): string[] {
    const outer = this.lines;
    const inner: string[] = (this.lines = []);
    write();
    this.lines = outer;
    return inner;
  }

  nest(head: string, write: () => void, ...tail: string[]): void {
    this.emit(head, ...indent(this.capture(write)), ...tail);
  }

  /** The text, if writing it takes neither statements nor locals. Otherwise nothing is kept. */
  attempt(write: () => string): string | undefined {
    const [count, blanks] = [this.locals.length, new Map(this.blanks)];
    let text = "";
    const lines = this.capture(() => (text = write()));
    if (lines.length === 0 && this.locals.length === count) return text;
    for (const local of this.locals.splice(count)) this.scope.delete(local.split(":")[0]);
    this.blanks = blanks;
    return undefined;
  }

  fresh(wish: string): string {
    return this.unit.names.local(wish, this.scope);
  }

  bind(variable: Variable): string {
    const name = this.fresh(variable.name);
    this.bound.set(variable, name);
    return name;
  }

  /** Binds a variable whose name is free again afterwards. */
  within<T>(variable: Variable, write: (name: string) => T): T {
    const name = this.bind(variable);
    const result = write(name);
    this.scope.delete(name);
    return result;
  }

  declare(variable: Variable): string {
    const type = this.unit.types.name(variable.type);
    const name = this.bind(variable);
    this.locals.push(`${name}: ${type}`);
    return name;
  }

  /** A new local, as an expression and by name. */
  temporary(span: Span, type: Type, wish = "tmp"): [Expression, string] {
    const variable: Variable = { role: "local", name: wish, span, type };
    return [read(span, variable), this.declare(variable)];
  }

  /** A local that is never assigned. */
  blank(span: Span, type: Type): string {
    const typeName = this.unit.types.name(type);
    const name = this.blanks.get(typeName) ?? this.temporary(span, type, `no_${typeName}`)[1];
    this.blanks.set(typeName, name);
    return name;
  }

  /** Sees through the aliases that are written inline. */
  resolve(value: Expression): Expression {
    const meaning = value.kind === "variable" && this.bound.get(value.variable);
    return typeof meaning === "object" ? this.resolve(meaning) : value;
  }

  nameOf(variable: Variable): string {
    const name = this.bound.get(variable) ?? this.unit.globals.get(variable);
    if (typeof name !== "string") throw new Error(`'${variable.name}' is not bound`);
    return name;
  }

  mayBeUndefined(value: Expression): boolean {
    return this.unit.undefinedness.allows(value);
  }
}
