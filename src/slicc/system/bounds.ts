// What happens to a step that outgrows the model. It is never taken as if it had fitted.

import type { Block, Expression, Mark, Variable } from "../../core/model.js";
import { assume, check, cover } from "../../core/statements.js";
import { FLAG, type Build } from "./build.js";

export interface Bound extends Mark {
  /** The setting that widens it. */
  readonly setting: "COPIES" | "QUEUE" | "MAX_INT";
  readonly cause: string;
}

export class Bounds {
  readonly marks: Bound[] = [];
  /**
   * A step that sets this leads to one state, which has no successors. That counts as drained, so
   * that a bound is not taken for a deadlock.
   */
  readonly isCut: Variable;

  /** With `areErrors`, to reach a bound is a failure, for tools that know no third verdict. */
  constructor(
    b: Build,
    private readonly areErrors: boolean,
  ) {
    this.isCut = b.variable("state", "cutOff", FLAG);
  }

  private note(b: Build, setting: Bound["setting"], cause: string): Block {
    const name = `${cause}; raise ${setting}`;
    if (this.areErrors) return [check(b.span, b.truth(false), "error", name)];
    let mark = this.marks.find((each) => each.name === name);
    if (!mark) this.marks.push((mark = { name, span: b.span, setting, cause }));
    return [cover(mark, b.truth(true))];
  }

  /** The rest of the step still runs, so it must not depend on what was left out. */
  cut(b: Build, setting: Bound["setting"], cause: string): Block {
    return [...this.note(b, setting, cause), b.raise(b.read(this.isCut))];
  }

  drop(b: Build, setting: Bound["setting"], cause: string): Block {
    return [
      ...this.note(b, setting, cause),
      ...(this.areErrors ? [] : [assume(b.span, b.truth(false))]),
    ];
  }

  wasCut(b: Build): Expression {
    return b.isSet(b.read(this.isCut));
  }
}
