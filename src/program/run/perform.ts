import { actionsOf, isWithin, type ProgramCell, type Instruction, type Read } from "../program.js";
import { evaluate, type Term } from "../terms.js";

/** Why a step cannot be taken. */
export class Blocked {
  constructor(readonly reason: string) {}
}

/** The step divides by zero, shifts out of range, or computes with an address. */
export class NoResult extends Blocked {
  constructor() {
    super("its operands give no result");
  }
}

export function demand(condition: unknown, reason: string): asserts condition {
  if (!condition) throw new Blocked(reason);
}

export function attempt<T>(step: () => T): T | Blocked {
  try {
    return step();
  } catch (error) {
    if (error instanceof Blocked) return error;
    throw error;
  }
}

/**
 * What an instruction does with concrete values, whatever the memory is like. It sets `values` of
 * registers, and gives what it writes by variable. Throws `Blocked`.
 */
export function perform(
  cells: readonly ProgramCell[],
  instruction: Instruction,
  values: bigint[],
  load: (access: Read, expected?: bigint) => bigint,
): Map<number, bigint> {
  if (instruction.kind === "trap") throw new Blocked(instruction.message);
  const written = new Map<number, bigint>();
  const valueOf = (term: Term): bigint => {
    const value = evaluate(term, (cell) => values[cell]);
    if (value === undefined) throw new NoResult();
    return value;
  };
  const fitting = (cell: number, value: bigint): bigint => {
    demand(isWithin(cells[cell], value), `${value} is outside the domain of ${cells[cell].name}`);
    return value;
  };
  for (const action of actionsOf(instruction)) {
    if (action.kind === "write") {
      written.set(action.variable, fitting(action.variable, valueOf(action.value)));
    } else if (action.kind === "read") {
      const expected = action.expected && valueOf(action.expected);
      const value = written.get(action.variable) ?? load(action, expected);
      demand(value === (expected ?? value), `it reads ${value} and waits for ${expected}`);
      if (action.register !== undefined) values[action.register] = fitting(action.register, value);
    } else {
      demand(valueOf(action.guard) !== 0n, "its condition is false");
      const results = action.assignments.map(({ register, value }) =>
        fitting(register, valueOf(value)),
      );
      action.assignments.forEach(({ register }, at) => (values[register] = results[at]));
    }
  }
  return written;
}
