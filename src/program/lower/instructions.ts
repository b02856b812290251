// What each instruction does, in terms of the memory model.

import { integer, read, truth } from "../../core/expressions.js";
import type { Binder, Block, Expression, Statement, Variable } from "../../core/model.js";
import { assume, check, stepping } from "../../core/statements.js";
import type { RangeType } from "../../core/types.js";
import type { GuardedBlock, Memory, StaleValues } from "./memory.js";
import {
  variablesOf,
  type Action,
  type Atomic,
  type Instruction,
  type LocalAction,
  type Read,
  type Write,
} from "../program.js";
import { all, any, choice, compare, equal, not, set } from "./code.js";
import type { Encoding, TermScope } from "./encoding.js";

/** The name of the binder that chooses the stale value that a read returns. */
export const STALE_BINDER = "value";

/** One way to execute an instruction. It never blocks after its guard, unless it is atomic. */
export interface Way extends GuardedBlock {
  readonly binder?: Binder;
  /** When no other process can tell whether the step has been taken. By default never. */
  readonly isPrivate?: Expression;
  /** When only the bound on the store buffer holds the step back. */
  readonly isAtBound?: Expression;
}

/** Lowers the instruction of one edge. */
export class InstructionLowering {
  /** Needed by the bodies of its ways. */
  readonly locals: Variable[] = [];

  constructor(
    private readonly process: number,
    private readonly scope: TermScope,
    private readonly encoding: Encoding,
    private readonly memory: Memory,
  ) {}

  /** `isHere` says whether the process is at the instruction. */
  ways(instruction: Instruction, isHere: Expression): Way[] {
    const { span } = this.scope;
    const always = truth(span, true);
    switch (instruction.kind) {
      case "local":
        return [{ ...this.local(instruction), isPrivate: always }];
      case "barrier":
        return [{ ...this.memory.barrier(this.process, instruction.barrier), isPrivate: always }];
      case "read": {
        const stale =
          instruction.mode === "plain" && this.memory.stale?.(this.process, instruction.variable);
        return stale ? this.cachedRead(instruction, stale, isHere) : [this.freshRead(instruction)];
      }
      case "write":
        return [
          instruction.mode === "plain"
            ? this.pendingWrite(instruction)
            : this.sharedWrite(instruction),
        ];
      case "atomic":
        return [this.atomic(instruction)];
      case "trap":
        return [{ guard: always, body: [check(span, not(always), "error", instruction.message)] }];
    }
  }

  private fits(cell: number, value: Expression): Expression {
    const [type, { low, high }] = [value.type as RangeType, this.encoding.typeOf(cell)];
    return all(this.scope.span, [
      ...(type.low < low ? [compare(value, ">=", low)] : []),
      ...(type.high > high ? [compare(value, "<=", high)] : []),
    ]);
  }

  /** A value as it is now, for use after what it depends on has changed. */
  private hold(value: Expression, body: Statement[]): Expression {
    if (value.kind === "literal") return value;
    const { span, type } = value;
    const local: Variable = { role: "local", name: `held${this.locals.length}`, span, type };
    this.locals.push(local);
    body.push(set(read(span, local), value));
    return read(span, local);
  }

  private local({ guard, assignments }: LocalAction): GuardedBlock {
    const { scope, encoding } = this;
    const values = assignments.map(({ value }) => encoding.value(value, scope));
    const fitting = assignments.map(({ register }, at) => this.fits(register, values[at]));
    const body: Statement[] = [];
    const held = values.length > 1 ? values.map((value) => this.hold(value, body)) : values;
    assignments.forEach(({ register }, at) => body.push(set(scope.place(register), held[at])));
    return { guard: all(scope.span, [encoding.test(guard, scope), ...fitting]), body };
  }

  private receive({ register, expected }: Read, value: Expression): GuardedBlock {
    if (expected) {
      return { guard: equal(value, this.encoding.value(expected, this.scope)), body: [] };
    }
    const target = register as number;
    return { guard: this.fits(target, value), body: [set(this.scope.place(target), value)] };
  }

  private freshRead(access: Read): GuardedBlock {
    const { memory, process } = this;
    const { guard, body } = this.receive(access, memory.newest(process, access.variable));
    return { guard, body: [...body, ...(memory.refresh?.(process, access.variable) ?? [])] };
  }

  private cachedRead(access: Read, stale: StaleValues, isHere: Expression): Way[] {
    const { span } = this.scope;
    const fresh = this.freshRead(access);
    if (access.expected) {
      const value = this.encoding.value(access.expected, this.scope);
      return [fresh, { guard: stale.has(value), body: stale.afterReading(value) }];
    }
    // The loop over the values is empty unless there is one to find.
    const { low, high } = this.encoding.typeOf(access.variable);
    const to = choice(any(span, [not(isHere), stale.isEmpty]), integer(span, low - 1), high);
    const binder = stepping(span, STALE_BINDER, {
      from: integer(span, low),
      to,
      neverEmpty: false,
    });
    const value = read(span, binder.variable);
    const { guard, body } = this.receive(access, value);
    return [
      fresh,
      {
        binder,
        guard: all(span, [stale.has(value), guard]),
        body: [...stale.afterReading(value), ...body],
      },
    ];
  }

  private pendingWrite({ variable, value: term }: Write): Way {
    const { span } = this.scope;
    const value = this.encoding.value(term, this.scope);
    const fits = this.fits(variable, value);
    const { guard, body, isPrivate } = this.memory.write(this.process, variable, value);
    const isAtBound = guard.kind === "literal" ? undefined : all(span, [fits, not(guard)]);
    return { guard: all(span, [fits, guard]), body, isPrivate, isAtBound };
  }

  private sharedWrite({ variable, value: term, mode }: Write): GuardedBlock {
    const { memory, process, scope } = this;
    const value = this.encoding.value(term, scope);
    return {
      guard: all(scope.span, [
        memory.mayBypass(process, [variable], mode),
        this.fits(variable, value),
      ]),
      body: memory.writeShared(process, variable, value),
    };
  }

  /** Writes are held back to the end, since no other process may see a value that is overwritten. */
  private atomic(instruction: Atomic): GuardedBlock {
    const { memory, process, scope } = this;
    const written = new Map<number, Expression>();
    const body: Statement[] = [];
    const lower = (action: Action): GuardedBlock => {
      if (action.kind === "local") return this.local(action);
      const own = written.get(action.variable);
      if (action.kind === "read") return own ? this.receive(action, own) : this.freshRead(action);
      const value = this.hold(this.encoding.value(action.value, scope), body);
      written.set(action.variable, value);
      return { guard: this.fits(action.variable, value), body: [] };
    };
    const { mode, actions } = instruction;
    const guards =
      mode === "plain" ? [] : [memory.mayBypass(process, variablesOf(instruction), mode)];
    for (const action of actions) {
      const effect = lower(action);
      if (action === actions[0] && action.kind !== "write") guards.push(effect.guard);
      else body.push(assume(scope.span, effect.guard));
      body.push(...effect.body);
    }
    const stores: Block = [...written].flatMap(([variable, value]) =>
      memory.writeShared(process, variable, value),
    );
    return { guard: all(scope.span, guards), body: [...body, ...stores] };
  }
}
