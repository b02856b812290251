// One run of a model on a stepper, with the trail by which it can be taken again.

import type { DeadlockMode } from "../../../core/model.js";
import { Outcome } from "../../../kernel/interface.js";
import { Fired, NO_RULE, PickMode, Register } from "../../../kernel/stepper/interface.js";
import type { Stepper } from "../../../kernel/stepper/stepper.js";
import { Pace } from "./pace.js";

/** A step of a trail; see `Register`. The first step of a trail makes its start state. */
export interface TrailStep {
  readonly rule: number;
  readonly actor: number;
  readonly label: number;
  readonly detail: number;
  readonly identity: number;
}

/** A walk's `Outcome` if the goal with this number cannot be reached from its last state. */
export const strandedOutcome = (goal: number): number => -1 - goal;

/** The converse, which is negative for any other outcome. */
export const strandedGoal = (outcome: number): number => -1 - outcome;

/** It is given in place of a `Fired` if nothing was picked. */
export const NOT_PICKED = -1;

type Wish = (label: number) => boolean;

export class Walk {
  /** The steps that changed the state, and one that fails. */
  trail: TrailStep[] = [];
  /** The first `Outcome` that is not `none` ends the walk. */
  outcome: number = Outcome.none;
  readonly pace = new Pace();

  constructor(
    readonly stepper: Stepper,
    private readonly deadlock: DeadlockMode,
  ) {}

  /** The next step will make a start state. */
  restart(): void {
    this.trail = [];
    this.outcome = Outcome.none;
    this.onlyReliable = false;
  }

  set onlyReliable(isOn: boolean) {
    this.stepper.registers[Register.onlyReliable] = Number(isOn);
  }

  get hasFailed(): boolean {
    return this.outcome !== Outcome.none;
  }

  /** The rule of the last step that was tried. */
  get rule(): number {
    return this.stepper.registers[Register.rule];
  }

  /** After `stepFrom`, its position among the enabled instances. */
  get position(): number {
    return this.stepper.registers[Register.position];
  }

  /** Each of these tries one step, and gives a `Fired` or `NOT_PICKED`. */
  stepAtRandom(): number {
    return this.step(PickMode.weighted);
  }

  stepFrom(position: number): number {
    this.stepper.registers[Register.wanted] = position;
    return this.step(PickMode.from);
  }

  /** In the state in which that step was taken, this takes the very same one. */
  stepLike({ rule, actor, label, detail, identity }: TrailStep): number {
    const { registers, map } = this.stepper;
    registers[Register.wanted] = map.kinds[rule];
    registers[Register.wantedActor] = actor;
    registers[Register.wantedLabel] = label;
    registers[Register.wantedDetail] = detail;
    registers[Register.wantedIdentity] = identity;
    return this.step(PickMode.alike);
  }

  /** Takes the first step that changes the state, and says whether there is one. With `isWanted`, a step must also have a weight. */
  *stepAnyhow(onTry = (_: number): void => {}, isWanted?: Wish): Generator<void, boolean> {
    for (let position = 0; ; position = this.position + 1) {
      this.stepper.registers[Register.wanted] = position;
      const fired = this.step(isWanted ? PickMode.fromWeighted : PickMode.from, isWanted);
      if (fired === Fired.moved || this.hasFailed) return true;
      if (fired === NOT_PICKED) return false;
      onTry(fired);
      if (this.pace.isPauseDue()) yield;
    }
  }

  /** Evaluates the guards and looks for a deadlock, and leaves the state as it is. */
  *examine(): Generator<void> {
    if (this.deadlock === "off") return void this.stepFrom(2 ** 31 - 1);
    const back = this.mark();
    const { length } = this.trail;
    const signsOfLife: number[] = [
      Fired.excluded,
      ...(this.deadlock === "stuck" ? [Fired.unchanged] : []),
    ];
    let isAlive = false;
    const moves = yield* this.stepAnyhow((fired) => (isAlive ||= signsOfLife.includes(fired)));
    if (!moves && !isAlive) this.outcome = Outcome.deadlock;
    else if (!this.hasFailed && this.trail.length > length) back();
  }

  /** Gives a function that takes the walk back to where it is now. */
  mark(): () => void {
    const { state, goals } = this.stepper;
    const saved = { state: state.slice(), goals: goals.slice(), length: this.trail.length };
    return () => {
      state.set(saved.state);
      goals.set(saved.goals);
      this.trail.length = saved.length;
    };
  }

  private step(mode: number, isWanted?: Wish): number {
    const { exports, registers, ruleWeights } = this.stepper;
    this.outcome = this.trail.length === 0 ? exports.pickStart(mode) : exports.pick(mode);
    const rule = registers[Register.rule];
    if (this.hasFailed || rule === NO_RULE) return NOT_PICKED;
    const isRefused = isWanted && !(ruleWeights[rule] > 0 && isWanted(registers[Register.label]));
    if (isRefused) return Fired.dropped;
    const fired = exports.fire();
    if (fired !== Fired.moved && fired !== Fired.fault) return fired;
    this.trail.push({
      rule,
      actor: registers[Register.actor],
      label: registers[Register.label],
      detail: registers[Register.detail],
      identity: registers[Register.identity],
    });
    this.outcome = fired === Fired.fault ? Outcome.ruleFault : exports.check();
    return fired;
  }
}
