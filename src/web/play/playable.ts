// What the explorer needs of a language, beyond what a search does.

import type { Subject } from "../../check/subject.js";
import type { Cells } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import type { Mark } from "../../core/model.js";
import type { Detail } from "../../result/exchange.js";
import type { Span } from "../../source/source.js";

/** A step as the user sees it, whether or not it is enabled. */
export interface Offer {
  /** The controller that would take it, or the name of a Murphi rule. */
  readonly owner: string;
  readonly text: string;
  /** The network of the message that it would take. */
  readonly network?: string;
}

export interface Enabled extends Offer {
  /** The state that its line would enter. */
  readonly next?: string;
  /** The other targets of a broadcast, which take it in the same step. */
  readonly others?: readonly string[];
  /** Its row or rule. */
  readonly span: Span;
}

export interface Obstacle {
  readonly reason: string;
  readonly span?: Span;
}

export type Blocked = Offer & Obstacle;

/** Gives the value of a user's expression in a state. It may throw a `Fault`. */
export type Watch = (state: Cells) => string;

export interface Playable {
  readonly subject: Subject;
  readonly configs: readonly string[];
  /** The cover statements that the model's author wrote. */
  readonly marks: readonly Mark[];
  /** The properties that are lowered as covers of their opposites. */
  readonly waived: readonly string[];
  /** The chart and the tables, for a language that has controllers. */
  detail?(run: readonly Firing[]): Detail;
  /** Each part of a state by its path, where the changes in a trace do not add up to that. */
  readonly contents?: (state: Cells) => ReadonlyMap<string, string>;
  describe(firing: Firing): Enabled;
  blocked(state: Cells, enabled: readonly Firing[]): Blocked[];
  /** Throws an `InputError` if the text is no expression of this model. */
  watch(text: string): Watch;
}
