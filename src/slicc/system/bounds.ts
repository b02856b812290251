// What happens to a step that outgrows the model. It is never taken as if it had fitted.

import type { Block, Expression, Mark, Statement, Variable } from "../../core/model.js";
import { assume, check, cover } from "../../core/statements.js";
import { FLAG, type Build } from "./build.js";

export interface Bound extends Mark {
  /** The setting that widens it. */
  readonly setting: "COPIES" | "QUEUE" | "MAX_INT";
  readonly cause: string;
}

/** What a model is for. Only a search can give a third verdict, so elsewhere a bound is a failure. */
export type Purpose = "search" | "replay" | "export";

/** The name of the failure by which a replay says that it has reached a bound. */
export const CUT_OFF = "a step is cut off at a bound";

export class Bounds {
  readonly marks: Bound[] = [];
  /**
   * A step that sets this leads to one state, which has no successors. That counts as drained, so
   * that a bound is not taken for a deadlock.
   */
  readonly isCut: Variable;

  constructor(
    b: Build,
    private readonly purpose: Purpose,
  ) {
    this.isCut = b.variable("state", "cutOff", FLAG);
  }

  private note(b: Build, setting: Bound["setting"], cause: string): Block {
    const name = `${cause}; raise ${setting}`;
    if (this.purpose === "export") return [check(b.span, b.truth(false), "error", name)];
    let mark = this.marks.find((each) => each.name === name);
    if (!mark) this.marks.push((mark = { name, span: b.span, setting, cause }));
    return [cover(mark, b.truth(true))];
  }

  /** The rest of the step still runs, so it must not depend on what was left out. */
  cut(b: Build, setting: Bound["setting"], cause: string): Block {
    return [...this.note(b, setting, cause), b.raise(b.read(this.isCut))];
  }

  drop(b: Build, setting: Bound["setting"], cause: string): Block {
    if (this.purpose === "replay") return [check(b.span, b.truth(false), "error", CUT_OFF)];
    return [
      ...this.note(b, setting, cause),
      ...(this.purpose === "export" ? [] : [assume(b.span, b.truth(false))]),
    ];
  }

  /** Ends a step that was cut. All its other failures have had their turn by then. */
  settle(b: Build, variables: readonly Variable[]): Statement {
    if (this.purpose === "replay") return check(b.span, b.not(this.wasCut(b)), "error", CUT_OFF);
    const others = variables.filter((each) => each !== this.isCut);
    return b.when(
      this.wasCut(b),
      others.map((each) => b.erase(b.read(each))),
    );
  }

  wasCut(b: Build): Expression {
    return b.isSet(b.read(this.isCut));
  }
}
