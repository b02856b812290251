// What `--reduce` does to a search.

import type { DeadlockMode, Model } from "../core/model.js";
import { surveyOrder } from "../core/order/survey.js";
import { stateType } from "../core/places.js";
import { typesWithin, type ScalarsetType } from "../core/types.js";
import { findLiveness } from "./dead-fields.js";
import { forgetting, type Forgetting } from "./forget.js";
import { withLateChoices } from "./late-choices.js";

export interface ReduceOptions {
  /** Whether the model's language lets code depend on the order of a multiset's elements. */
  readonly maySeeSlots: boolean;
  readonly deadlock: DeadlockMode;
  readonly mayPostpone: boolean;
}

export interface Reduction {
  /** It is the given one unless some choices are postponed. Then its runs are not real ones. */
  readonly model: Model;
  /** The fields that hold those choices. */
  readonly postponed: readonly string[];
  /** A state is bisimilar to what this makes of it, so a path among those has a real run. */
  readonly forgetting?: Forgetting;
}

/** No code ranges over it, so a survey for it looks only at the slots of multisets. */
const UNUSED: ScalarsetType = { kind: "scalarset", name: "", size: 2, first: 0 };

export function reduce(given: Model, options: ReduceOptions): Reduction {
  const seesSlots = options.maySeeSlots && dependsOnSlots(given);
  const postpones = options.mayPostpone && options.deadlock === "off" && !seesSlots;
  const { model, names } = postpones ? withLateChoices(given) : { model: given, names: [] };
  const liveness = findLiveness(model);
  // Forgetting a field of an element can move it to another slot.
  for (const type of seesSlots ? typesWithin(stateType(model)) : []) {
    if (type.kind === "multiset") liveness?.keepAll(type);
  }
  return { model, postponed: names, forgetting: liveness && forgetting(model, liveness) };
}

function dependsOnSlots(model: Model): boolean {
  const { asymmetries, checks } = surveyOrder(model, [UNUSED]);
  return asymmetries.length > 0 || checks.size > 0;
}
