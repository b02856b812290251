// A store buffer as core code, for the search: a bounded queue of writes, oldest first.

import { field, truth } from "../../../core/expressions.js";
import type { Expression } from "../../../core/model.js";
import { hull } from "../../../core/arithmetic.js";
import { branch } from "../../../core/statements.js";
import { range, type RangeType, type Type } from "../../../core/types.js";
import { choice, equal, isEmpty, not, set, unset } from "../../lower/code.js";
import { plainlyWritten, type Process } from "../../program.js";
import type { GuardedBlock, LoweringContext } from "../../lower/memory.js";
import { mostPending } from "./bound.js";

/** All its parts are undefined while it is free. */
export interface BufferSlot {
  readonly whole: Expression;
  readonly variable: Expression;
  readonly value: Expression;
  /** Defined if a store-store fence follows this write. */
  readonly mark: Expression;
}

export class StoreBuffer {
  readonly slots: readonly BufferSlot[];
  readonly isEmpty: Expression;
  private readonly variables: readonly number[];

  constructor(
    private readonly machine: LoweringContext,
    process: Process,
  ) {
    const { state, shared, buffer } = machine;
    this.variables = plainlyWritten(process);
    this.slots = Array.from({ length: Math.min(buffer, mostPending(process)) }, (_, at) => {
      const fields: { name: string; type: Type }[] = [
        { name: "variable", type: range(Math.min(...this.variables), Math.max(...this.variables)) },
        {
          name: "value",
          type: this.variables.map((x) => shared(x).type as RangeType).reduce(hull),
        },
        { name: "mark", type: range(0, 0) },
      ];
      const whole = state.declare(`${process.name}.buffer.${at}`, { kind: "record", fields });
      const [variable, value, mark] = fields.map(({ name }) => field(state.span, whole, name));
      return { whole, variable, value, mark };
    });
    this.isEmpty =
      this.slots.length > 0 ? isEmpty(this.slots[0].variable) : truth(state.span, true);
  }

  newest(variable: number): Expression {
    const slots = this.variables.includes(variable) ? this.slots : [];
    return slots.reduce(
      (older, slot) => choice(equal(slot.variable, variable), slot.value, older),
      this.machine.shared(variable),
    );
  }

  append(variable: number, value: Expression): GuardedBlock {
    const branches = this.slots.map((slot) => ({
      condition: isEmpty(slot.variable),
      body: [set(slot.variable, variable), set(slot.value, value)],
    }));
    return {
      guard: branches.at(-1)?.condition ?? truth(value.span, false),
      body: [branch(value.span, branches)],
    };
  }

  /** Writes one slot to memory, and closes the gap. */
  flush(at: number): GuardedBlock {
    const { variable, value } = this.slots[at];
    const stores = this.variables.map((x) => ({
      condition: equal(variable, x),
      body: [set(this.machine.shared(x), value)],
    }));
    const moves = this.slots
      .slice(at)
      .map(({ whole }, offset, rest) =>
        offset + 1 < rest.length ? set(whole, rest[offset + 1].whole) : unset(whole),
      );
    return { guard: not(isEmpty(variable)), body: [branch(value.span, stores), ...moves] };
  }
}
