import { checkType } from "../../core/check.js";
import { defined, field, literal, not, read, truth } from "../../core/expressions.js";
import type { Expression, Statement, Variable } from "../../core/model.js";
import { assign, branch } from "../../core/statements.js";
import {
  valueCount,
  type EnumType,
  type Field,
  type Type,
  type UnionPart,
} from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Table } from "../spec/table.js";
import { arrayIfNeeded, elementIfNeeded, type Shape } from "./shape.js";
import { equal, forEach, some } from "./values.js";

/** A variable of a controller. */
export interface Register {
  readonly name: string;
  readonly type: Type;
  readonly isCommon: boolean;
  /** The states in which it is kept, if not all. */
  readonly keptIn?: readonly string[];
  /** Gives it its value at the start, when `memory` is given, or else the one it is forgotten to. */
  reset(place: Expression, memory?: Expression): Statement[];
}

/** One instance of a controller, and perhaps one of its lines. */
export interface Position {
  readonly self: Expression;
  readonly block?: Expression;
}

/** The field that holds a controller's lines, if it has several. No variable can have this name. */
export const LINES = "[lines]";

/** The state of all the instances of one kind of controller. */
export class Controller {
  readonly name: string;
  readonly stateType?: EnumType;
  readonly variable: Variable;
  readonly registers: ReadonlyMap<string, Register>;
  private readonly hasManyLines: boolean;

  constructor(
    readonly table: Table,
    readonly id: UnionPart,
    registers: readonly Register[],
    private readonly shape: Shape,
  ) {
    const { name, isCommon } = table.controller;
    this.name = name.text;
    this.registers = new Map(registers.map((each) => [each.name, each]));
    if (table.states.length > 0) {
      this.stateType = { kind: "enum", name: `${this.name}State`, members: table.states };
    }
    const fieldsOf = (common: boolean): Field[] =>
      registers
        .filter((each) => each.isCommon === common)
        .map(({ name, type }) => ({ name, type }));
    const line = [
      ...(this.stateType ? [{ name: "state", type: this.stateType }] : []),
      ...fieldsOf(false),
    ];
    this.hasManyLines = !isCommon && valueCount(shape.address) > 1 && line.length > 0;
    const lines = {
      name: LINES,
      type: arrayIfNeeded(shape.address, { kind: "record", fields: line }),
    };
    const instance: Type = {
      kind: "record",
      fields: [...(this.hasManyLines ? [lines] : line), ...fieldsOf(true)],
    };
    this.variable = {
      role: "state",
      name: `${this.name}_state`,
      span: name,
      type: checkType(name, arrayIfNeeded(id, instance)),
    };
  }

  /** Whether `state` or the variable of this name is one for each block. */
  isPerBlock(name: string): boolean {
    return !this.table.controller.isCommon && !this.registers.get(name)?.isCommon;
  }

  /** `state` or a variable. The position must have a block if that is one for each block. */
  place(span: Span, name: string, { self, block }: Position): Expression {
    const instance = elementIfNeeded(read(span, this.variable), self);
    const isInLine = this.hasManyLines && this.isPerBlock(name);
    return field(
      span,
      isInLine ? elementIfNeeded(field(span, instance, LINES), block as Expression) : instance,
      name,
    );
  }

  state(span: Span, name: string): Expression {
    return literal(span, this.stateType as EnumType, this.table.states.indexOf(name));
  }

  /** Whether a state is among `states`. It tests whichever list is the shorter. */
  isAmong(state: Expression, states: readonly string[]): Expression {
    const { span } = state;
    const others = this.table.states.filter((each) => !states.includes(each));
    const oneOf = (names: readonly string[]): Expression =>
      some(span, ...names.map((name) => equal(defined(state), this.state(span, name))));
    return others.length < states.length ? not(span, oneOf(others)) : oneOf(states);
  }

  isIn(span: Span, position: Position, states: readonly string[]): Expression {
    if (!this.stateType || !states.every((each) => this.table.states.includes(each))) {
      return truth(span, true);
    }
    return this.isAmong(this.place(span, "state", position), states);
  }

  /** Resets the variables that mean nothing in a line's state, which may be known to be `state`. */
  forget(span: Span, position: Position, state?: string): Statement[] {
    return [...this.registers.values()].flatMap((register) => {
      const { keptIn, name } = register;
      if (!keptIn || (state !== undefined && keptIn.includes(state))) return [];
      const body = register.reset(this.place(span, name, position));
      return state === undefined
        ? [branch(span, [{ condition: not(span, this.isIn(span, position, keptIn)), body }])]
        : body;
    });
  }

  start(span: Span, memory: (block?: Expression) => Expression): Statement[] {
    const [first] = this.table.states;
    const reset = (position: Position, perBlock: boolean): Statement[] => [
      ...(this.stateType && this.isPerBlock("state") === perBlock
        ? [assign(span, this.place(span, "state", position), this.state(span, first))]
        : []),
      ...[...this.registers.values()]
        .filter(({ name }) => this.isPerBlock(name) === perBlock)
        .flatMap((each) =>
          each.reset(
            this.place(span, each.name, position),
            each.keptIn?.includes(first) === false ? undefined : memory(position.block),
          ),
        ),
    ];
    return forEach(span, this.id, (self) => [
      ...reset({ self }, false),
      ...forEach(span, this.shape.address, (block) => reset({ self, block }, true)),
    ]);
  }
}
