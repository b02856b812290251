// Tests whether a firing is reliable. A call with no arguments gives the same answer for every firing
// from one state, and may look at each access of each core, so it is made at most once for a state.

import type { Expression, Routine, Rule } from "../core/model.js";
import type { Context } from "./code/context.js";
import { shortCircuit, test } from "./code/expressions.js";
import type { KernelUnit } from "./unit.js";
import { i32, select, type Code } from "./wasm/code.js";
import { seq, sequence, when } from "./wasm/control.js";
import type { MemoryCell } from "./wasm/memory.js";

const Answer = { unknown: 0, no: 1, yes: 2 } as const;

const disjuncts = (condition?: Expression): readonly Expression[] =>
  !condition ? [] : condition.kind === "or" ? condition.operands.flatMap(disjuncts) : [condition];

const routineOf = (part: Expression): Routine | undefined =>
  part.kind === "call" && part.args.length === 0 ? part.routine : undefined;

export class ReliabilityTests {
  /** Must run whenever the state under test has changed. */
  readonly forget: Code;
  private readonly answers = new Map<Routine | undefined, MemoryCell>();

  constructor(unit: KernelUnit) {
    for (const part of unit.model.rules.flatMap(({ reliable }) => disjuncts(reliable))) {
      const routine = routineOf(part);
      if (routine && !this.answers.has(routine)) this.answers.set(routine, unit.cell());
    }
    this.forget = sequence([...this.answers.values()].map((cell) => cell.set(Answer.unknown)));
  }

  of(context: Context, { reliable }: Rule): Code {
    if (!reliable) return i32(1);
    const testOnce = (part: Expression): Code => {
      const [holds, answer] = [test(context, part), this.answers.get(routineOf(part))];
      if (!answer) return holds;
      const ask = answer.set(select(holds, i32(Answer.yes), i32(Answer.no)));
      return seq(when(answer.eq(Answer.unknown), ask), answer.eq(Answer.yes));
    };
    return shortCircuit(true, disjuncts(reliable).map(testOnce));
  }
}
