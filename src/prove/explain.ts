// Says what a proof holds for, or why there is none.

import { innerPlaces, placeOver, readCells, type Cells } from "../core/interpreter/cells.js";
import { formatValue, selector } from "../core/interpreter/format.js";
import type { Violation } from "../core/interpreter/interpreter.js";
import type { Model } from "../core/model.js";
import { stateType } from "../core/places.js";
import type { Proved, Unproved } from "../result/proof.js";
import { diagnose, figure } from "../source/diagnostic.js";
import type { Span } from "../source/source.js";
import { NO_SLOT } from "./abstraction/mailbox.js";
import type { Attempt } from "./attempt.js";
import type { Problem } from "./problem.js";
import type { OutOfScope } from "./scope.js";

export type Explanation = Pick<Unproved, "reason" | "location" | "view" | "advice">;

function locationOf(span: Span): Explanation["location"] {
  const { message: _, ...location } = diagnose(span, "");
  return location;
}

export const explainObjection = ({ span, reason }: OutOfScope): Explanation => ({
  reason,
  location: locationOf(span),
});

export function explainAttempt(
  attempt: Attempt & { outcome: "bad" | "limit" },
  viewSize: number,
): Explanation {
  if (attempt.outcome === "limit") {
    return {
      reason: `the views of ${viewSize} caches were not closed after ${figure(attempt.chips - 1)} small chips`,
      advice: "Raise --max-states, or reset each variable in the states that do not need it.",
    };
  }
  const { violation, chip, abstraction } = attempt;
  const { kind, name, firing, span } = violation;
  const where = firing ? ` in "${firing.rule.name}"` : "";
  const what = kind === "invariant" ? `"${name}" fails` : `a step fails${where}: ${name}`;
  return {
    reason: `on a chip joined from views of ${viewSize} caches, ${what}`,
    location: span && locationOf(span),
    view: chip && describeChip(abstraction.model, chip),
    advice: adviceOn(violation),
  };
}

function adviceOn({ kind, name, check }: Violation): string {
  if (check?.tag?.property === NO_SLOT) {
    return "A proof needs a bound on the messages of one kind that one cache has in flight.";
  }
  if (kind === "range" && / is other, /.test(name)) {
    return "This reads a cache that is out of view. Name that cache in a ruleset around the rule.";
  }
  const ghost =
    "If no real run leads to this chip, add a ghost variable that records why, such as a pointer " +
    "to the cache that is being served.";
  return kind === "range"
    ? `A counter must be a sum of one share for each cache, and no test may meet a negative share. ${ghost}`
    : ghost;
}

/** What is undefined is left out. */
function describeChip(model: Model, chip: Cells): string[] {
  return innerPlaces(placeOver(stateType(model), chip)).flatMap((whole, at) => {
    const { name, type } = model.variables[at];
    const parts = type.kind === "array" ? innerPlaces(whole) : [whole];
    return parts.flatMap((part, position) => {
      if (readCells(part).every((cell) => cell === undefined)) return [];
      return `${name}${part === whole ? "" : selector(type, position)} = ${formatValue(part)}`;
    });
  });
}

export function scopeOf(
  problem: Problem,
  from: number,
): Pick<Proved, "scope" | "from" | "open" | "parameters" | "fixed"> {
  const extensions = problem.extensions();
  const made = extensions.filter(({ objection }) => !objection);
  const open = [problem.over, ...made.flatMap(({ constant, frees = [] }) => [constant, ...frees])];
  const fixed = extensions.flatMap(({ constant, objection }) =>
    objection ? [{ constant, ...diagnose(objection.span, objection.reason) }] : [],
  );
  const kept = Object.entries(problem.parameters).filter(([name]) => !open.includes(name));
  const parameters = Object.fromEntries(kept);
  const least = from > 1 ? `; ${problem.over} from ${from} on` : "";
  return { scope: problem.describeScope(open) + least, from, open, parameters, fixed };
}
