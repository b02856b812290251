import { quote, type Span } from "../source/source.js";

/** The model has a construct that the argument does not cover. That is no fault of the model. */
export class OutOfScope {
  constructor(
    readonly span: Span,
    readonly reason: string,
  ) {}
}

export function refuse(span: Span, reason: string): never {
  throw new OutOfScope(span, reason);
}

export const quoted = (span: Span): string => `'${quote(span)}'`;

/** The objection that a test raises, if any. */
export function objectionTo(test: () => void): OutOfScope | undefined {
  try {
    return void test();
  } catch (error) {
    if (error instanceof OutOfScope) return error;
    throw error;
  }
}
