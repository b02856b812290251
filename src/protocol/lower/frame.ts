import { isVariable } from "../../core/commutes.js";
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

/** A broadcast has no envelope. */
export interface Send {
  readonly kind: string;
  readonly queue: Queue;
  readonly envelope?: Envelope;
}

/** What the statements of one row or function need to know of it, and what they leave behind. */
export class Frame {
  readonly locals: Variable[] = [];
  /** By the call that sends it. */
  readonly sends = new Map<Statement, Send>();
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

  /** The multiset that a call adds to, if such calls commute among the turns of a loop over `turn`. */
  addsTo(call: Statement, turn: Variable): Variable | undefined {
    const { queue, envelope } = this.sends.get(call) ?? {};
    if (!queue?.network.isOrdered || !envelope) return queue?.variable;
    const parts = queue.channelParts(envelope.from.type).filter((part) => part !== "block");
    return parts.some((part) => isVariable(envelope[part], turn)) ? queue.variable : undefined;
  }

  declare(span: Span, name: string, type: Type): Expression {
    const variable: Variable = { role: "local", name, span, type };
    this.locals.push(variable);
    return read(span, variable);
  }
}
