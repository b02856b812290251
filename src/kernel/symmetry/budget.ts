// Some ties take exponential work, and the kernel cannot be interrupted. So the search for the least
// leaf draws on the same fuel as loops do, and gives up on a scalarset when that runs out.

import type { Model } from "../../core/model.js";
import { perType, valueCount, type Type } from "../../core/types.js";
import type { Unit } from "../code/context.js";
import { bitsOf, wordsFor } from "../layout.js";
import type { Code } from "../wasm/code.js";
import { seq, when } from "../wasm/control.js";
import type { Members } from "./members.js";

/** With this, a state's fuel lasts some seconds. */
const FACTS_PER_FUEL = 4;
const FIXED_FACTS = 32;

export type FuelSource = Pick<Unit, "fuel" | "exhaustedAt" | "sites"> & {
  readonly model: Pick<Model, "span">;
};

export class Budget {
  /** Pays for one pass over the state. */
  readonly spend: Code;
  readonly isSpent: Code;

  constructor(
    private readonly members: Members,
    private readonly source: FuelSource,
    state: Type,
  ) {
    const factsIn: (type: Type) => number = perType((type) => {
      if (type.kind === "record" && !members.isFlat(type)) {
        return type.fields.reduce((sum, field) => sum + factsIn(field.type), 0);
      }
      const isTakenApart = type.kind === "array" && members.affects(type) && !members.isFlat(type);
      return isTakenApart ? valueCount(type.index) * factsIn(type.element) : wordsFor(bitsOf(type));
    });
    // Sorting the members takes up to a step for each pair, and those steps are short.
    const facts = FIXED_FACTS + factsIn(state) + members.count ** 2 / 8;
    this.spend = source.fuel.increase(-Math.ceil(facts / FACTS_PER_FUEL));
    this.isSpent = source.fuel.lt(0);
  }

  /** If the fuel is spent, blames the member's scalarset and runs `leave`. */
  check(member: Code, leave: Code): Code {
    const { exhaustedAt, sites, model } = this.source;
    const blame = this.members.inSetOf(member, (scalarset) =>
      exhaustedAt.set(sites.push({ kind: "ties", span: model.span, scalarset })),
    );
    return when(this.isSpent, seq(when(exhaustedAt.isZero(), blame), leave));
  }
}
