import type { Span } from "../../source/source.js";
import type { FaultKind, StatementOf } from "../model.js";

/** A failure of the model's code. It is thrown often and is no bug, so it has no stack trace. */
export class Fault {
  constructor(
    readonly kind: FaultKind,
    readonly name: string,
    readonly span: Span,
    /** The statement that failed, if it was a check. */
    readonly check?: StatementOf<"check">,
  ) {}
}

/** Thrown by an `assume` statement that is false. */
export class Dropped {}
