// Plays a model in the interpreter, one chosen step after another.

import type { Subject } from "../../check/subject.js";
import type { Firing, Interpreter } from "../../core/interpreter/interpreter.js";
import type { Mark } from "../../core/model.js";
import { hashText } from "../../kernel/byte-hash.js";
import { Examiner, type Confirmed } from "../../trace/failure.js";
import { Recorder } from "../../trace/record.js";
import { lostFromStep } from "../../trace/staleness.js";
import { agree, type Vocabulary } from "../../trace/vocabulary.js";
import type { StepKey } from "../messages.js";

/** A firing, with the cover statements that it passes. */
export interface Turn extends Firing {
  readonly marks: ReadonlySet<Mark>;
}

export interface Played {
  /** Its first firing is its start state. */
  readonly run: readonly Turn[];
  /** Why the next of the wanted steps cannot be taken. */
  readonly obstacle?: string;
}

export class Game {
  readonly interpreter: Interpreter;
  readonly examiner: Examiner;
  readonly recorder: Recorder;
  private readonly vocabulary: Vocabulary;
  private readonly keys = new WeakMap<Firing, StepKey>();
  /** The last run that was played, whose start the next one most likely shares. */
  private known: readonly Turn[] = [];

  constructor(readonly subject: Subject) {
    this.vocabulary = subject.vocabulary();
    this.recorder = new Recorder({ ...subject, vocabulary: this.vocabulary, digest: hashText });
    this.interpreter = this.recorder.interpreter;
    this.examiner = new Examiner(this.interpreter, subject.narrator);
  }

  keyOf(firing: Firing): StepKey {
    const key = this.keys.get(firing) ?? {
      ...this.vocabulary.label(firing),
      state: this.recorder.hash(firing.state),
    };
    this.keys.set(firing, key);
    return key;
  }

  /** What can follow a firing, or without one, the start states. Nothing follows a fault. */
  *turnsAfter(last?: Firing): Generator<Turn> {
    if (last?.fault) return;
    const { marksHit } = this.interpreter;
    marksHit.clear();
    for (const firing of this.interpreter.firingsFrom(last?.state)) {
      if (!firing.excluded) yield { ...firing, marks: new Set(marksHit) };
      marksHit.clear();
    }
  }

  /** Takes as many of the steps as it can. If it cannot even start, it takes the first start state. */
  play(steps: readonly StepKey[]): Played {
    const run: Turn[] = [];
    for (const step of steps) {
      const known = this.known[run.length];
      const isKnown = known && this.known[run.length - 1] === run.at(-1) && this.is(known, step);
      const turn = isKnown ? known : this.find(step, run.at(-1));
      if (!turn) break;
      run.push(turn);
    }
    const next = steps.at(run.length);
    const obstacle = next && this.whyNot(next, run.at(-1));
    if (run.length === 0) {
      const [first] = this.turnsAfter();
      if (first) run.push(first);
    }
    this.known = run;
    return { run, obstacle };
  }

  private is(turn: Firing, step: StepKey): boolean {
    return this.isNamed(turn, step) && this.keyOf(turn).state === step.state;
  }

  private isNamed(turn: Firing, step: StepKey): boolean {
    const label = this.vocabulary.label(turn);
    return label.rule === step.rule && agree(label.arguments, step.arguments);
  }

  /** After an edit, the step of that name may lead to another state. */
  private find(step: StepKey, last?: Firing): Turn | undefined {
    let namesake: Turn | undefined;
    for (const turn of this.turnsAfter(last)) {
      if (!this.isNamed(turn, step)) continue;
      if (this.keyOf(turn).state === step.state) return turn;
      namesake ??= turn;
    }
    return namesake;
  }

  private whyNot(step: StepKey, last?: Firing): string {
    if (last?.fault) return "the step before it fails";
    const lost = lostFromStep(this.vocabulary, { ...step, changes: [] });
    return lost ?? (last ? this.vocabulary.whyNot(step, last.state) : "there is no such start");
  }

  /** What fails in the last step of a run, or in the state that it leads to. */
  failureOf(run: readonly Firing[]): Confirmed | undefined {
    const firing = run[run.length - 1];
    if (firing.fault) {
      const confirmed = this.examiner.describe({ ...firing.fault, firing }, run.slice(0, -1));
      return { ...confirmed, run };
    }
    const violation = this.interpreter.violation(firing.state, this.subject.deadlock);
    // A step that fails is still to be taken, unless the language counts a guard as no step.
    const { failedGuardIsStep } = this.subject.model;
    const isAhead = violation?.firing && (!violation.firing.faultInGuard || failedGuardIsStep);
    return violation && !isAhead ? this.examiner.describe(violation, run) : undefined;
  }
}
