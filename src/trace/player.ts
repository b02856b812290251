// Plays saved steps on a model as it is now. Where a step can mean several firings, it follows them
// all: each is a real run, so a failure on any of them is real, and none is overlooked.

import type { Cells } from "../core/interpreter/cells.js";
import { Fault } from "../core/interpreter/fault.js";
import {
  Interpreter,
  type Arguments,
  type Firing,
  type Violation,
} from "../core/interpreter/interpreter.js";
import type { Property } from "../core/model.js";
import { MAX_RUNS } from "../result/replay.js";
import type { Recording, SavedStep } from "../result/saved-trace.js";
import { Examiner, type Confirmed } from "./failure.js";
import { nameOfFailure, Recorder, type Stage } from "./record.js";
import { signaturesOf } from "./staleness.js";
import { agree } from "./vocabulary.js";

/** Its first firing is its start state. */
export type Run = readonly Firing[];

/** A run that shares its earlier steps with others, so that one more step costs the same anywhere. */
type Trail = { readonly last: Firing; readonly before: Trail } | undefined;

function runOf(trail: Trail): Run {
  const run: Firing[] = [];
  for (; trail; trail = trail.before) run.push(trail.last);
  return run.reverse();
}

export type Played =
  | { readonly kind: "reproduced"; readonly confirmed: Confirmed }
  | { readonly kind: "ambiguous"; readonly step: number; readonly other?: Confirmed }
  | {
      readonly kind: "ended";
      /** The runs that got furthest. They are shorter than the trace if a step is blocked. */
      readonly runs: readonly Run[];
      /** The first failure on the way, which is not the saved one. */
      readonly other?: Confirmed;
    };

export class Player {
  readonly examiner: Examiner;
  private readonly recorder: Recorder;
  private readonly interpreter: Interpreter;
  /** One for each property, and one for deadlock, so that no failure hides another. */
  private readonly judges: readonly ((state: Cells) => Violation | undefined)[];

  constructor(private readonly stage: Stage) {
    const { model, deadlock, narrator } = stage;
    this.recorder = new Recorder(stage);
    this.interpreter = this.recorder.interpreter;
    this.examiner = new Examiner(this.interpreter, narrator);
    const assumptions = model.properties.filter(({ kind }) => kind === "assumption");
    const mover = new Interpreter({ ...model, properties: assumptions });
    this.judges = [
      ...model.properties
        .map((property) => new Interpreter({ ...model, rules: [], properties: [property] }))
        .map((judge) => (state: Cells) => judge.violation(state, "off")),
      (state) => {
        const violation = deadlock === "off" ? undefined : mover.violation(state, deadlock);
        return violation?.kind === "deadlock" ? violation : undefined;
      },
    ];
  }

  play({ start, steps, failure: saved }: Recording): Played {
    const script = start ? [start, ...steps] : steps;
    let trails: Trail[] = [undefined];
    let other: Confirmed | undefined;
    for (let at = 0; ; at++) {
      const next = new Map<string, Trail>();
      for (const trail of trails) {
        const { violations, firings } = this.advance(trail?.last.state, script.at(at));
        for (const violation of violations) {
          // Its name depends only on the last step, and describing the whole run each time is slow.
          const brief = this.examiner.describe(violation, trail ? [trail.last] : []);
          const isSaved = isSame(nameOfFailure(brief), saved);
          if (!isSaved && other) continue;
          const confirmed = this.examiner.describe(violation, runOf(trail));
          if (isSaved) return { kind: "reproduced", confirmed };
          other = confirmed;
        }
        for (const firing of firings) {
          const hash = this.recorder.hash(firing.state);
          if (!next.has(hash)) next.set(hash, { last: firing, before: trail });
        }
      }
      if (next.size === 0) return { kind: "ended", runs: trails.map(runOf), other };
      const exact = next.get(script[at].state);
      trails = exact ? [exact] : [...next.values()];
      if (trails.length > MAX_RUNS) return { kind: "ambiguous", step: at, other };
    }
  }

  /** None if the property cannot be evaluated, which `play` has then reported. */
  instancesOf(property: Property, state: Cells): { args: Arguments; holds: boolean }[] {
    try {
      return [...this.interpreter.instances(property, state)];
    } catch (error) {
      if (error instanceof Fault) return [];
      throw error;
    }
  }

  /** What fails at the end of a run or in its next step, and the ways to take that step. */
  private advance(state?: Cells, step?: SavedStep): { violations: Violation[]; firings: Firing[] } {
    const enabled = state ? this.interpreter.successors(state) : this.interpreter.starts();
    const meant = step ? this.meanings(step, enabled, state) : [];
    // A guard that fails hides the rule's later instances, so it counts whichever step is next.
    const faulty = enabled.filter((each) => each.faultInGuard || meant.includes(each));
    const violations = [
      ...(state ? this.judges.flatMap((judge) => judge(state) ?? []) : []),
      ...faulty.flatMap((firing) => (firing.fault ? [{ ...firing.fault, firing }] : [])),
    ];
    return {
      violations,
      firings: meant.filter(({ fault, excluded }) => !fault && !excluded),
    };
  }

  private meanings(step: SavedStep, enabled: readonly Firing[], state?: Cells): Firing[] {
    const named = this.named(step, enabled);
    if (named.some((firing) => this.recorder.hash(firing.state) === step.state)) return named;
    // Rules can share or swap names, so one that does just what the step did is followed too.
    const doesTheSame = (firing: Firing): boolean => {
      const changes = this.recorder.changes(firing, state);
      return step.changes.every((change) => changes.includes(change));
    };
    if (step.changes.length > 0) {
      return enabled.filter((firing) => named.includes(firing) || doesTheSame(firing));
    }
    return enabled.filter(
      (firing) =>
        named.includes(firing) ||
        (named.length === 0 && firing.fault && this.isRenamedFault(step, firing)),
    );
  }

  /** A step that failed at once has no changes to be known by, only its arguments. */
  private isRenamedFault(step: SavedStep, firing: Firing): boolean {
    const { arguments: values } = this.stage.vocabulary.label(firing);
    return agree(values, step.arguments) && this.recorder.hash(firing.state) === step.state;
  }

  private named(step: SavedStep, enabled: readonly Firing[]): Firing[] {
    const { vocabulary } = this.stage;
    const signatures = signaturesOf(vocabulary, step);
    const matching = (values: SavedStep["arguments"]): Firing[] =>
      enabled.filter((firing) => {
        const label = vocabulary.label(firing);
        return signatures.some(({ rule }) => rule === label.rule) && agree(label.arguments, values);
      });
    const exact = matching(step.arguments);
    if (exact.length > 0) return exact;
    // An element of a multiset is spelt out in full, so a new field would change its name.
    const simple = Object.entries(step.arguments).filter(([name]) =>
      signatures.some(({ parameters }) => parameters.get(name)),
    );
    return matching(Object.fromEntries(simple));
  }
}

/** One property can be checked both in states and as rules run. */
const family = (kind: string): string => (kind === "assertion" ? "invariant" : kind);

const isSame = (a: { kind: string; name: string }, b: typeof a): boolean =>
  a.name === b.name && family(a.kind) === family(b.kind);
