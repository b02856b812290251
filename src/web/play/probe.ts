// Asks the interpreter about one instance of a rule, in one state.

import type { Cells, Place } from "../../core/interpreter/cells.js";
import { Dropped, Fault } from "../../core/interpreter/fault.js";
import {
  allBindings,
  argumentsOf,
  type Arguments,
  type Interpreter,
} from "../../core/interpreter/interpreter.js";
import type { Machine } from "../../core/interpreter/machine.js";
import type { Binder, Body, Expression } from "../../core/model.js";
import { alias } from "../../core/statements.js";
import { conjuncts } from "../../trace/plain-vocabulary.js";

/** Gives nothing if the model's code fails or drops the step. */
function unlessFaulty<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof Fault || error instanceof Dropped) return undefined;
    throw error;
  }
}

/** It works on a copy of the state. */
export class Probe {
  private readonly machine: Machine;
  private readonly working: Cells;

  constructor(
    interpreter: Interpreter,
    private readonly state: Cells,
  ) {
    this.working = [...state];
    this.machine = interpreter.machineOn(this.working);
  }

  /** While an instance is the current one, the other methods see its binders. */
  *instances(binders: readonly Binder[]): Generator<Arguments> {
    const bindings = allBindings(this.machine, binders);
    while (unlessFaulty(() => bindings.next())?.done === false) {
      yield argumentsOf(this.machine, binders);
    }
  }

  /** A test that cannot be evaluated does not hold. */
  holds(test: Expression): boolean {
    return unlessFaulty(() => this.machine.test(test)) ?? false;
  }

  /** The first part of a guard that does not hold. */
  falsePart(guard: Expression): Expression | undefined {
    return conjuncts(guard).find((part) => !this.holds(part));
  }

  /** Throws a `Fault` if it cannot be evaluated. */
  value(expression: Expression): Place {
    const binder = alias(expression.span, "value", expression);
    this.machine.bindings(binder).next();
    return this.machine.boundValue(binder) as Place;
  }

  /** Runs code whatever its guard says, lets `look` see the effect, and then undoes it. */
  afterRunning<T>(body: Body, look: (output: string) => T): T {
    this.machine.output = "";
    unlessFaulty(() => this.machine.runBody(body));
    const seen = look(this.machine.output);
    this.state.forEach((cell, at) => (this.working[at] = cell));
    return seen;
  }
}
