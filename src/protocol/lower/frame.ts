import { read } from "../../core/expressions.js";
import type { Expression, Statement, Variable } from "../../core/model.js";
import type { Type } from "../../core/types.js";
import type { Span } from "../../source/source.js";
import type { Checks } from "../chip/access.js";
import type { Envelope, Queue } from "../chip/queue.js";
import type { CoverSyntax } from "../syntax/tree.js";
import type { Defaults } from "./defaults.js";

/** Decides what this run does with the checks and the covers in rows. */
export interface Observer extends Checks {
  cover(syntax: CoverSyntax, condition: Expression): Statement[];
}

export interface RowFrame {
  readonly observer: Observer;
  readonly block?: Expression;
  readonly isLoad: boolean;
}

/** What the statements of one row or function need to know of it, and what they leave behind. */
export class Frame {
  readonly locals: Variable[] = [];
  readonly sends = new Map<Statement, { queue: Queue; envelope: Envelope }>();
  /** For each permission that a `finish` needs, a local that holds the block that was accessed. */
  readonly needs = new Map<"read" | "write", Expression>();
  /** Whether it writes to its own line's state, or to some other line at all. */
  setsState = false;
  touchesOtherLines = false;

  constructor(
    readonly defaults: Defaults,
    readonly row?: RowFrame,
    readonly result?: Type,
  ) {}

  declare(span: Span, name: string, type: Type): Expression {
    const variable: Variable = { role: "local", name, span, type };
    this.locals.push(variable);
    return read(span, variable);
  }
}
