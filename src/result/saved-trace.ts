// What a trace file holds, for any kind of input. docs/guides/traces-and-ci.md describes the format.

export type Scalar = string | number | boolean;

/** All that decides what an input means. Each language has its own. */
export type Settings = Readonly<
  Record<string, Scalar | readonly string[] | Readonly<Record<string, Scalar>> | undefined>
>;

/** What a step is known by. Nothing in it depends on lines or on the order of declarations. */
export interface StepLabel {
  readonly rule: string;
  readonly arguments: Readonly<Record<string, string>>;
}

export interface SavedStep extends StepLabel {
  readonly changes: readonly string[];
  /** A hash of the state that it leads to. */
  readonly state: string;
}

export interface SavedFailure {
  readonly kind: string;
  readonly name: string;
  readonly message?: string;
  readonly arguments?: Readonly<Record<string, string>>;
  /** A hash of each property or assertion of this name, so that its loss is no mend. */
  readonly checks: readonly string[];
  /** As in `Trace`. */
  readonly loop?: number;
}

/** Stands in a run that the explorer saved, on which nothing failed. */
export const NO_FAILURE: SavedFailure = { kind: "none", name: "no failure", checks: [] };

/** A failure as its language saves it. */
export interface Recording {
  /** Chooses the replayer. */
  readonly language: string;
  readonly settings: Settings;
  readonly failure: SavedFailure;
  /** A cover that is missed has no run, and so no start. */
  readonly start?: SavedStep;
  readonly steps: readonly SavedStep[];
}

export type TraceExpectation = "reproduced" | "fixed";

export interface SavedTrace extends Recording {
  readonly expect: TraceExpectation;
  /** By its path from the trace's folder, or by its name among the bundled ones. */
  readonly model: ({ readonly path: string } | { readonly bundled: string }) & {
    readonly hash: string;
  };
}
