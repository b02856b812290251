// Finds the enabled instances of rules, for the kernel that fires them all and the one that picks one.

import type { Binder, Rule } from "../core/model.js";
import type { Node } from "../core/walk.js";
import { stoppable, type Context } from "./code/context.js";
import { whenEnabled } from "./code/guards.js";
import { eachInstance, nest } from "./code/instances.js";
import { functionContext } from "./code/routines.js";
import { compileBody } from "./code/statements.js";
import { inBatches } from "./code/weight.js";
import { Outcome } from "./interface.js";
import type { KernelUnit } from "./unit.js";
import { i32, type Code } from "./wasm/code.js";
import { block, leave, seq, sequence, when } from "./wasm/control.js";

export interface RuleVisitor {
  /** Besides the guard, the parts of a rule that `visit` compiles. */
  codeOf(rule: Rule): readonly Node[];
  visit(context: Context, rule: Rule): Code;
  /** Tests whether any of these rules is wanted, with the value that the binder has now. */
  admits?(context: Context, binder: Binder, rules: readonly Rule[]): Code;
}

/**
 * Visits each enabled instance that no other one outranks. If a guard fails, the code leaves the
 * function that holds it with `Outcome.guardFault`.
 */
export function eachEnabled(unit: KernelUnit, rules: readonly Rule[], visitor: RuleVisitor): Code {
  const priorities = [...new Set(rules.map(({ priority }) => priority))].sort((a, b) => a - b);
  const ranks = new Map(priorities.map((priority, rank) => [priority, rank]));
  const lowestEnabled = unit.cell();
  // Rules are tried in order of priority, so the first that is enabled sets the bar.
  const visit = (context: Context, rule: Rule): Code => {
    const [rank, code] = [ranks.get(rule.priority) as number, visitor.visit(context, rule)];
    return ranks.size > 1 ? when(lowestEnabled.ge(rank), seq(lowestEnabled.set(rank), code)) : code;
  };
  // An instance that is not wanted may still outrank one that is.
  const admits = ranks.size > 1 ? undefined : visitor.admits;
  // Two priorities must not share a ruleset's loop, or the lower would fire in its earlier turns.
  const all = priorities.flatMap((priority) =>
    nest(
      rules.filter((rule) => rule.priority === priority),
      (rule) => [rule.guard, ...visitor.codeOf(rule)],
    ),
  );
  const calls = inBatches(all, ({ weight }) => weight).map(({ items: nests }) => {
    const outer = functionContext(
      unit,
      nests.flatMap(({ code }) => code),
    );
    const batch = unit.module
      .declare("rule batch")
      .define(() =>
        stoppable(outer, (context) =>
          eachInstance(
            context,
            nests,
            (some, passed) => whenEnabled(context, some, passed, (rule) => visit(context, rule)),
            admits && ((binder, some) => admits(context, binder, some)),
          ),
        ),
      );
    return seq(batch.call(), when(unit.stop, leave(i32(Outcome.guardFault))));
  });
  return seq(lowestEnabled.set(ranks.size), sequence(calls));
}

/** Runs the body of the instance at hand. `unit.stop` then tells whether it ended early. */
export const runBody = (outer: Context, { body }: Rule): Code =>
  stoppable(outer, (context) => block((returned) => compileBody({ ...context, returned }, body)));
