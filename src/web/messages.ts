// What the page and its workers say to each other. The page keeps all that the user has done, so a
// worker can be ended at any time and lose nothing. Markup is made by `report/html/markup.ts` alone.

import type { SavedFailure, SavedStep } from "../result/saved-trace.js";
import type { Problems } from "../source/diagnostic.js";
import type { Choices, Texts } from "./workspace.js";

export interface Setup {
  /** Changes whenever the rest does. */
  readonly revision: number;
  readonly files: Texts;
  readonly path: string;
  readonly choices: Choices;
}

/** A step is known as in a saved trace, so a run outlives an edit of its model. */
export type StepKey = Omit<SavedStep, "changes">;

/** A failure that no single state shows, such as a lack of progress. */
export interface Finding {
  readonly failure: SavedFailure;
  readonly summary: string;
}

/** A run from its start state, which is step 0. */
export interface FoundRun {
  readonly steps: readonly StepKey[];
  readonly finding?: Finding;
}

export interface Place {
  readonly file: string;
  readonly line: number;
}

export interface SceneRequest {
  readonly setup: Setup;
  /** Without any, the run begins in the first start state. */
  readonly steps: readonly StepKey[];
  readonly cursor: number;
  readonly watches: readonly string[];
}

/** A run, as it stands at one of its steps. */
export interface Scene {
  /** The steps that can be taken in the model as it is now. */
  readonly steps: readonly StepKey[];
  readonly cursor: number;
  /** A button names one of these by its position. */
  readonly moves: readonly StepKey[];
  readonly starts: readonly StepKey[];
  /** The row or rule of the current step. */
  readonly place?: Place;
  readonly fails: boolean;
  readonly html: Readonly<Record<ScenePart, string>>;
}

export type ScenePart = "chart" | "current" | "cards" | "standings" | "watches" | "cells";

export interface Inspection extends Problems {
  /** The files that the model is made of. */
  readonly sources: readonly string[];
  readonly configs: readonly string[];
  /** A program has none, and neither has a model with errors. */
  readonly scene?: Scene;
}

export type Job =
  | { readonly kind: "verify" | "simulate"; readonly seed?: number }
  /** Without a cover, it looks for a failure. */
  | { readonly kind: "search"; readonly steps: readonly StepKey[]; readonly cover?: string }
  | { readonly kind: "reach" }
  | { readonly kind: "fence"; readonly solution?: number; readonly write?: boolean };

export interface ShownFence {
  readonly line: number;
  /** It is a line of its own, and does not change the statement. */
  readonly isAbove: boolean;
  readonly kind: string;
  readonly where: string;
}

export interface Outcome {
  /** Is also a class of the page's style. */
  readonly verdict: "pass" | "fail" | "invalid" | "incomplete" | "found" | "none";
  readonly summary: string;
  readonly report?: string;
  readonly run?: FoundRun;
  readonly fences?: readonly ShownFence[];
  /** The program's text with those fences in it. */
  readonly fenced?: string;
}

/** A trace that has been opened. It names a file only if that is a bundled one. */
export interface OpenedTrace extends FoundRun {
  readonly path: string;
  readonly choices: Choices;
}

/** Each call that a worker answers. A call that is refused gives its errors. */
export interface Calls {
  inspect(request: SceneRequest): Inspection;
  work(request: { setup: Setup; job: Job }): Outcome;
  openTrace(request: { setup: Setup; name: string; text: string }): OpenedTrace | Problems;
  saveTrace(request: { setup: Setup } & FoundRun): { text: string } | Problems;
}

export type ToWorker =
  | { [Name in keyof Calls]: { call: Name; request: Parameters<Calls[Name]>[0] } }[keyof Calls]
  | { call: "stop" };

export type FromWorker = { answer: unknown } | { progress: string } | { fault: string };
