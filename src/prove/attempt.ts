// One try at a proof, with views of one size.

import { Interpreter, firstFaults, type Violation } from "../core/interpreter/interpreter.js";
import { focusOn, type Abstraction } from "./abstraction/focus.js";
import { withGhosts } from "./abstraction/ghosts.js";
import { NO_SLOT } from "./abstraction/mailbox.js";
import { focusNeeded } from "./abstraction/prepared.js";
import type { Cells } from "../core/interpreter/cells.js";
import { checkInterchangeable } from "./conditions/interchangeable.js";
import type { Problem } from "./problem.js";
import { recheck } from "./recheck/recheck.js";
import { searchViews } from "./views/search.js";

export type Attempt = { readonly abstraction: Abstraction; readonly chips: number } & (
  | { readonly outcome: "closed"; readonly views: readonly Cells[] }
  | { readonly outcome: "bad"; readonly violation: Violation; readonly chip?: Cells }
  | { readonly outcome: "limit" }
);

const MAX_SLOTS = 3;

/** The nodes that a step has in focus. A proof speaks for every size from this one on. */
export function focusOf(problem: Problem, viewSize: number): number {
  const prepared = problem.prepare(new Map());
  checkInterchangeable(prepared.model, prepared.nodes);
  return focusNeeded(prepared, viewSize);
}

/** It starts again whenever one more slot for a message, or a ghost for an invariant, may help. */
export function findViews(problem: Problem, viewSize: number, maxChips: number): Attempt {
  const slots = new Map<string, number>();
  const ghosted: string[] = [];
  for (;;) {
    const prepared = ghosted.reduce(
      (model, name) => withGhosts(model, name) ?? model,
      problem.prepare(slots),
    );
    checkInterchangeable(prepared.model, prepared.nodes);
    const abstraction = focusOn(prepared, focusNeeded(prepared, viewSize));
    const found = searchViews(abstraction, viewSize, maxChips);
    if (found.outcome !== "bad") return { ...found, abstraction };
    const violation = violationIn(abstraction, found.chip);
    const { kind, name, check } = violation;
    const { property, detail: mailbox = "" } = check?.tag ?? {};
    const count = slots.get(mailbox) ?? 1;
    if (property === NO_SLOT && count < MAX_SLOTS) slots.set(mailbox, count + 1);
    else if (kind === "invariant" && !ghosted.includes(name) && withGhosts(prepared, name)) {
      ghosted.push(name);
    } else return { ...found, abstraction, violation };
  }
}

function violationIn({ model }: Abstraction, chip?: Cells): Violation {
  const interpreter = new Interpreter(model);
  const found = chip ? interpreter.violation(chip, "off") : firstFaults(interpreter.starts())[0];
  if (!found) throw new Error("the interpreter finds nothing wrong with a bad view");
  return found;
}

/** The search and the interpreter must agree, so anything else is our own fault. */
export function confirm(attempt: Attempt & { outcome: "closed" }, viewSize: number): void {
  const flaw = recheck(attempt.abstraction, viewSize, attempt.views);
  if (flaw) throw new Error(`the interpreter rejects the proof: ${flaw}`);
}
