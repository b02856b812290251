// The checking pass finds the mistakes in code, but only lowering knows which code the parameters
// make live. A mistake that lowering meets is an error, and any other is a warning.

import { InputError, type Diagnostic } from "../../source/diagnostic.js";
import type { Span } from "../../source/source.js";
import {
  mistakesWithin,
  type Annotations,
  type CheckedProtocol,
  type Decisions,
  type Mistake,
  type SyntaxNode,
} from "../check/checked.js";
import { inTextOrder } from "../check/findings.js";
import { LosesSymmetry } from "../chip/identities.js";
import { PRELUDE } from "../spec/prelude.js";
import type { ExpressionSyntax } from "../syntax/tree.js";

/** After so many, lowering stops, and the mistakes that it has not come to count as errors. */
const MOST_RECOVERIES = 1000;

/** For each open choice that was lowered, the constant value of its condition, if it always had one. */
type ChoiceOutcomes = Map<ExpressionSyntax, boolean | "varies">;

/** Such a mistake is reported at the call of the built-in function. */
const isInPrelude = ({ file }: Mistake): boolean => file === PRELUDE.name;

/** Follows one attempt to lower a protocol. */
export class LiveMistakes {
  private readonly live = new Set<Mistake>();
  private recoveriesLeft = 0;

  constructor(
    readonly checked: CheckedProtocol,
    private readonly outcomes: ChoiceOutcomes = new Map(),
  ) {}

  /** Call this before lowering a node. It throws an `InputError` if the node has a mistake. */
  meet(notes: Annotations, node: SyntaxNode): void {
    const mistake = notes.mistakeAt.get(node);
    if (!mistake) return;
    if (!isInPrelude(mistake)) this.live.add(mistake);
    throw new InputError(mistake);
  }

  /**
   * As `meet`, for an expression. What seems a mistake may turn on a choice inside the expression,
   * so it is first lowered as far as it goes, to find out which arms are taken.
   */
  meetAfter(notes: Annotations, syntax: ExpressionSyntax, lower: () => unknown): void {
    const mistake = notes.mistakeAt.get(syntax);
    if (mistake && this.checked.openChoices.size > 0 && !this.live.has(mistake)) {
      try {
        lower();
      } catch (error) {
        if (error instanceof LosesSymmetry) throw error;
      }
    }
    this.meet(notes, syntax);
  }

  /** As `meet`, for a node that lowering can do without. */
  isSound(notes: Annotations, node: SyntaxNode): boolean {
    const mistake = notes.mistakeAt.get(node);
    if (mistake) this.live.add(mistake);
    return !mistake;
  }

  /**
   * Gives nothing if `lower` fails once a mistake is live, so that lowering can go on to find the
   * others. Nothing is known to be ruled out in the code that is skipped, which `spans` gives.
   */
  recover<T>(notes: Annotations, spans: () => readonly Span[], lower: () => T): T | undefined {
    try {
      return lower();
    } catch (error) {
      const isFatal = error instanceof LosesSymmetry || this.live.size === 0;
      if (isFatal || this.recoveriesLeft === 0) throw error;
      this.recoveriesLeft--;
      const skipped = spans();
      const isSkipped = (at: Span): boolean =>
        skipped.some((it) => it.source === at.source && it.start <= at.start && at.end <= it.end);
      for (const code of [notes, this.checked.top]) {
        for (const mistake of mistakesWithin(code, isSkipped)) this.live.add(mistake);
      }
      return undefined;
    }
  }

  /** Notes the value of the condition in `a ? b : c`, or that it is not constant. */
  noteChoice(syntax: ExpressionSyntax, value: boolean | undefined): void {
    if (!this.checked.openChoices.has(syntax)) return;
    // After a recovery, a condition may only seem not to be constant.
    if (value === undefined && this.live.size > 0) return;
    const isSame = value !== undefined && (this.outcomes.get(syntax) ?? value) === value;
    this.outcomes.set(syntax, isSame ? value : "varies");
  }

  attempt<T>(lower: (mistakes: LiveMistakes) => T): LoweringAttempt<T> {
    const { mistakes } = this.checked;
    const refused = (
      errors: Iterable<Diagnostic>,
      warnings: Diagnostic[] = [],
    ): LoweringAttempt<T> => {
      const [first, ...further] = inTextOrder(errors).filter((each) => !isInPrelude(each));
      return { error: new InputError(first, further, warnings) };
    };
    this.recoveriesLeft = MOST_RECOVERIES;
    try {
      const value = lower(this);
      const warnings = inTextOrder(mistakes.filter((each) => !this.live.has(each))).map(asWarning);
      return this.live.size > 0 ? refused(this.live, warnings) : { value, warnings };
    } catch (error) {
      if (this.live.size > 0) return refused([...this.live, ...mistakes]);
      if (!(error instanceof InputError) || mistakes.length === 0) return { error };
      const [first, ...further] = [...error.diagnostics, ...inTextOrder(mistakes)];
      return { error: new InputError(first, further) };
    } finally {
      this.recoveriesLeft = 0;
    }
  }
}

interface WithWarnings<T> {
  readonly value: T;
  /** The mistakes in code that was not lowered. */
  readonly warnings: readonly Diagnostic[];
}

type LoweringAttempt<T> = WithWarnings<T> | { readonly error: unknown };

const asWarning = (mistake: Mistake): Diagnostic => ({
  ...mistake,
  message: `in code that is not used with these parameters: ${mistake.message}`,
});

/**
 * Lowers something, or throws an `InputError` with all the live mistakes. `FLAG ? a : b` has the type
 * of the arm that it takes, so what seems a mistake is checked again once such choices are known.
 */
export function judgingMistakes<T>(
  first: CheckedProtocol,
  lower: (mistakes: LiveMistakes) => T,
): WithWarnings<T> {
  const outcomes: ChoiceOutcomes = new Map();
  let assumed: Decisions = new Map();
  for (let checked = first; ; checked = first.assuming(assumed)) {
    const attempt = new LiveMistakes(checked, outcomes).attempt(lower);
    if ("value" in attempt && attempt.warnings.length === 0) return attempt;
    const decided = [...outcomes].flatMap(([syntax, value]) =>
      value === "varies" ? [] : [[syntax, value] as const],
    );
    if (decided.length === assumed.size && decided.every(([syntax]) => assumed.has(syntax))) {
      if ("error" in attempt) throw attempt.error;
      return attempt;
    }
    assumed = new Map(decided);
  }
}
