import { placeOver, type Cells, type Place } from "../core/interpreter/cells.js";
import { Fault } from "../core/interpreter/fault.js";
import {
  firstFaults,
  type Arguments,
  type Firing,
  type Interpreter,
  type Violation,
} from "../core/interpreter/interpreter.js";
import type { CheckTag, DeadlockMode, Property } from "../core/model.js";
import type { Failure, FailureKind, Trace } from "../result/result.js";
import { diagnose } from "../source/diagnostic.js";
import type { Span } from "../source/source.js";
import { unanswered, type Lasso } from "./lasso.js";
import { spellArguments, type Narrator } from "./narrator.js";

export interface Confirmed {
  readonly failure: Failure;
  /** The property that is now known not to hold. */
  readonly property?: Property;
  /** The tag of the check that failed, if it has one. */
  readonly tag?: CheckTag;
  /** The firings of its trace, from the start state. */
  readonly run: readonly Firing[];
}

/** The failure that a model expects, by its name or its kind. */
export type Expected = { readonly name: string } | { readonly kind: string };

export const isExpected = ({ name, kind }: Failure, expected: Expected): boolean =>
  "name" in expected ? expected.name === name : expected.kind === kind;

/** To users, a response is one more kind of liveness. */
export const shownKind = ({ kind }: Property): Exclude<Property["kind"], "response"> =>
  kind === "response" ? "liveness" : kind;

export function locationOf(span: Span): Failure["location"] {
  const { file, line, column, excerpt } = diagnose(span, "");
  return { file, line, column, excerpt };
}

/**
 * Failures as the interpreter sees them; each method gives nothing if it sees none. The first
 * firing of a run is its start state.
 */
export class Examiner {
  constructor(
    private readonly interpreter: Interpreter,
    private readonly narrator: Narrator,
  ) {}

  inStartState(): Confirmed | undefined {
    const [violation] = firstFaults(this.interpreter.starts());
    return violation && this.describe(violation, []);
  }

  after(
    run: readonly Firing[],
    deadlock: DeadlockMode,
    expected?: Expected,
  ): Confirmed | undefined {
    const { state } = run[run.length - 1];
    const violation =
      (expected && this.expectedIn(state, deadlock, expected)) ??
      this.interpreter.violation(state, deadlock);
    return violation && this.describe(violation, run);
  }

  expectedIn(state: Cells, deadlock: DeadlockMode, expected: Expected): Violation | undefined {
    return this.interpreter.tiedViolations(state, deadlock).find((violation) => {
      const { kind, name } = violation;
      const shown = this.narrator.failure(
        { kind, name, trace: { steps: [] } },
        this.stateOf(state),
        violation,
      );
      return isExpected(shown, expected);
    });
  }

  /** `run` ends in a state from which this instance of the property cannot be reached. */
  stranded(run: readonly Firing[], property: Property, instance: number): Confirmed | undefined {
    let found;
    try {
      found = [...this.interpreter.instances(property, run[run.length - 1].state)][instance];
    } catch (error) {
      if (!(error instanceof Fault)) throw error;
    }
    if (!found || found.holds) return undefined;
    const { name, span } = property;
    return this.describe({ kind: "liveness", name, span, args: found.args, property }, run);
  }

  /** The first response that fails on the lasso, and that `isMeant`. */
  starved(
    lasso: Lasso,
    isMeant: (property: Property, args: Arguments) => boolean,
  ): Confirmed | undefined {
    const found = unanswered(this.interpreter, lasso).find((it) => isMeant(it.property, it.args));
    if (!found) return undefined;
    const { name, span } = found.property;
    return this.describe({ kind: "liveness", name, span, ...found }, lasso.run, lasso.loop);
  }

  describe(
    violation: Omit<Violation, "kind"> & { kind: FailureKind },
    run: readonly Firing[],
    loop?: number,
  ): Confirmed {
    const { kind, name, span, args = {}, firing, property } = violation;
    const isStart = run.length === 0;
    const isStep =
      firing && (!firing.faultInGuard || this.interpreter.model.failedGuardIsStep || isStart);
    const inRule =
      firing &&
      `${firing.faultInGuard ? "the guard of " : ""}${isStart ? "start state" : "rule"} "${firing.rule.name}"`;
    const within =
      property && kind !== shownKind(property)
        ? `${shownKind(property)} "${property.name}"`
        : inRule;
    const firings = isStep ? [...run, firing] : run;
    const failure: Failure = {
      kind,
      name,
      ...(Object.keys(args).length > 0 && { arguments: spellArguments(args, this.narrator.value) }),
      ...(within && { within }),
      ...(span && { location: locationOf(span) }),
      trace: { ...this.trace(firings), ...(loop !== undefined && { loop }) },
    };
    const state = this.stateOf(run.at(-1)?.state);
    const worded = this.narrator.failure(failure, state, violation);
    return { failure: worded, property, tag: violation.check?.tag, run: firings };
  }

  private stateOf(cells: Cells = this.interpreter.blank()): Place {
    return placeOver(this.interpreter.type, cells);
  }

  trace(run: readonly Firing[]): Trace {
    const [start, ...steps] = run.map((firing, at) =>
      this.narrator.step(firing, this.stateOf(run[at - 1]?.state), this.stateOf(firing.state)),
    );
    return { start, steps };
  }
}

export const coverFailure = ({ name, span }: { name: string; span: Span }): Failure => ({
  kind: "cover",
  name,
  location: locationOf(span),
  trace: { steps: [] },
});
