import type { DeadlockMode, Model, Rule } from "../core/model.js";
import type { OrderSurvey } from "../core/order/survey.js";
import type { ScalarsetType } from "../core/types.js";
import type { StepperOptions } from "../kernel/stepper/compile.js";
import type { Reduction } from "../reduce/reduce.js";
import type { CheckedResult } from "../result/result.js";
import type { Recording } from "../result/saved-trace.js";
import type { Diagnostic } from "../source/diagnostic.js";
import type { Source } from "../source/source.js";
import type { Confirmed } from "../trace/failure.js";
import type { Narrator } from "../trace/narrator.js";
import type { Vocabulary } from "../trace/vocabulary.js";

export const DEADLOCK = "deadlock";

/** A model of any language, ready to be searched. */
export interface Subject extends Pick<Recording, "language" | "settings"> {
  readonly model: Model;
  /** The other files that went into the model, as they were then. */
  readonly imports?: readonly Source[];
  /** For a protocol: its file and its imports, as checkpoints of format 1 knew them. */
  firstReleased?(): readonly Source[];
  /** Those to permute. */
  readonly scalarsets: readonly ScalarsetType[];
  /** What may depend on their order. There is none where the language itself rules that out. */
  readonly order?: OrderSurvey;
  readonly deadlock: DeadlockMode;
  /** With `reduce`, what has been done to `model`, and what is forgotten after each step. */
  readonly reduction?: Reduction;
  readonly skipped: readonly string[];
  readonly warnings: readonly Diagnostic[];
  readonly narrator: Narrator;
  /** Made only for a trace that is saved or replayed. */
  vocabulary(): Vocabulary;
  /** Covers that are watched, but need not be reached. */
  readonly optionalCovers?: ReadonlySet<string>;
  /** Of those, the ones that only a page shows. They must not change where a simulation goes. */
  readonly displayCovers?: ReadonlySet<string>;
  /** What the language knows that helps a simulation. */
  readonly walkHints?: WalkHints;
  /** Puts a result in the language's own terms. */
  present?(result: CheckedResult, confirmed?: Confirmed): CheckedResult;
}

export interface WalkHints extends StepperOptions {
  /** Whether the rule starts new work. By default, those do that have a `reliable` condition. */
  isSpontaneous?(rule: Rule): boolean;
  isEviction?(rule: Rule): boolean;
}
