// One thread's part in a simulation. It takes batches of steps, and each batch depends only on the
// seed, on its own number, and on what was known when its round began.

import type { DeadlockMode } from "../../../core/model.js";
import { Random } from "../../../core/random.js";
import { Fired, type StepperImage } from "../../../kernel/stepper/interface.js";
import { Stepper } from "../../../kernel/stepper/stepper.js";
import { Control } from "../../store/control.js";
import { searchForGoal } from "./closure.js";
import { Swarm } from "./swarm.js";
import { NOT_PICKED, strandedOutcome, Walk, type TrailStep } from "./walk.js";

/** All that a thread needs to take part. It can be posted to a worker. */
export interface WalkPlan {
  readonly stepper: StepperImage;
  readonly deadlock: DeadlockMode;
  readonly seed: number;
  /** By rule: whether it starts new work, as an access or an eviction does. */
  readonly isSpontaneous: readonly boolean[];
  readonly control: ArrayBufferLike;
}

/** A trail up to a step that hit a rule or a cover for the first time. */
export type Lead = readonly TrailStep[];

export interface Round {
  /** The number of its first batch, and the steps of each. */
  readonly first: number;
  readonly quotas: readonly number[];
  /** By rule, in all earlier rounds. */
  readonly firings: readonly number[];
  /** The covers to lean towards, by their position in `Tally.hits`. */
  readonly missing: readonly number[];
  readonly leads: readonly Lead[];
}

export interface Discovery {
  readonly of: "rule" | "cover";
  readonly position: number;
  /** Within its batch. */
  readonly step: number;
  readonly lead: Lead;
}

export interface FailedWalk {
  readonly outcome: number;
  readonly trail: readonly TrailStep[];
}

export interface BatchResult {
  readonly batch: number;
  readonly firings: number[];
  hits: boolean[];
  readonly discoveries: Discovery[];
  steps: number;
  walks: number;
  longest: number;
  /** The drains that reached every goal, and those for which that stayed unknown. */
  drained: number;
  undrained: number;
  failure?: FailedWalk;
  exhaustedAt: number;
}

export class Walker {
  readonly control: Control;
  private readonly stepper: Stepper;

  constructor(private readonly plan: WalkPlan) {
    this.control = new Control({ memory: Infinity, maxStates: Infinity }, plan.control);
    this.stepper = new Stepper(plan.stepper);
  }

  /** Takes batches until none is left or one has failed. It pauses every few steps. */
  *work(round: Round): Generator<void, BatchResult[]> {
    const { control, plan, stepper } = this;
    const results: BatchResult[] = [];
    while (!control.isHalted && !control.isDiscarding) {
      const at = control.claimBatch();
      if (at >= round.quotas.length) break;
      const batch = new Batch(stepper, plan, round, at);
      let told = 0;
      for (const _ of batch.run()) {
        control.addStates(batch.result.steps - told);
        told = batch.result.steps;
        if (control.isHalted) break;
        yield;
      }
      results.push(batch.close());
      // The earlier batches are all under way, and go on to their ends.
      if (batch.result.failure) control.discard();
    }
    return results;
  }
}

const MAX_PHASES = 24;
const DRAIN_CHANCE = 0.2;
const LEAD_CHANCE = 0.25;
const MAX_LEAD_STEPS = 1000;
/** After so many steps in a row that change nothing, a phase ends. */
const MAX_IDLE_STEPS = 16;
const DRAIN_STEPS = { least: 500, perActor: 100 };
/** A search that ends undecided is costly, so a batch makes no more of them. */
const MAX_UNDECIDED_SEARCHES = 2;
const STEPS_BETWEEN_PAUSES = 64;

class Batch {
  readonly result: BatchResult;
  private readonly walk: Walk;
  private readonly random: Random;
  private readonly swarm: Swarm;
  private missing: readonly number[];
  private left: number;

  constructor(
    private readonly stepper: Stepper,
    plan: WalkPlan,
    private readonly round: Round,
    at: number,
  ) {
    const batch = round.first + at;
    this.walk = new Walk(stepper, plan.deadlock);
    this.random = new Random(plan.seed, batch);
    this.swarm = new Swarm(stepper, plan.isSpontaneous, round.firings, this.random);
    this.missing = round.missing;
    this.left = round.quotas[at];
    stepper.hits.fill(0);
    stepper.exhaustedAt.fill(0);
    const counts = { steps: 0, walks: 0, longest: 0, drained: 0, undrained: 0, exhaustedAt: 0 };
    const firings = round.firings.map(() => 0);
    this.result = { batch, firings, hits: [], discoveries: [], ...counts };
  }

  private get goesOn(): boolean {
    return this.left > 0 && !this.walk.hasFailed;
  }

  *run(): Generator<void> {
    const { walk, result, random } = this;
    while (this.goesOn && this.start()) {
      const before = this.left;
      if (this.round.leads.length > 0 && random.chance(LEAD_CHANCE)) yield* this.followLead();
      for (let phases = random.spread(2, MAX_PHASES); phases > 0 && this.goesOn; phases--) {
        yield* this.phase();
        if (phases === 1 || random.chance(DRAIN_CHANCE)) yield* this.drain();
      }
      if (this.left === before && !walk.hasFailed) this.forceStep();
      if (!walk.hasFailed) walk.examine();
      result.longest = Math.max(result.longest, walk.trail.length - 1);
      yield;
    }
  }

  close(): BatchResult {
    const { walk, result, stepper } = this;
    result.hits = Array.from(stepper.hits, Boolean);
    result.exhaustedAt = stepper.exhaustedAt[0];
    if (walk.hasFailed) result.failure = { outcome: walk.outcome, trail: walk.trail };
    return result;
  }

  /** Says whether the model has a start state that meets its assumptions. */
  private start(): boolean {
    const { walk } = this;
    walk.restart();
    this.swarm.beginWalk();
    const hasStarted = this.swarm.step(walk) === Fired.moved || walk.hasFailed || walk.stepAnyhow();
    if (hasStarted) this.result.walks++;
    return hasStarted;
  }

  /** For a walk whose weights allowed no step. If there is none at all, a batch must still end. */
  private forceStep(): void {
    this.swarm.weighEvenly();
    const fired = this.swarm.step(this.walk);
    if (fired === NOT_PICKED) this.left--;
    else this.count(fired);
  }

  /** Goes back to where something new was found, since more may lie just beyond. */
  private *followLead(): Generator<void> {
    const { walk, random } = this;
    if (walk.hasFailed) return;
    const [start, ...steps] = random.oneOf(this.round.leads);
    walk.restart();
    walk.stepLike(start);
    for (const step of steps.slice(0, Math.max(0, steps.length - random.below(4)))) {
      if (!this.goesOn) return;
      if (this.count(walk.stepLike(step))) yield;
    }
  }

  private *phase(): Generator<void> {
    const { walk, swarm } = this;
    let idle = 0;
    for (
      let steps = swarm.beginPhase();
      steps > 0 && idle < MAX_IDLE_STEPS && this.goesOn;
      steps--
    ) {
      const fired = swarm.step(walk);
      if (fired === NOT_PICKED) return;
      idle = fired === Fired.moved ? 0 : idle + 1;
      if (this.count(fired)) yield;
    }
  }

  /** Takes only reliable steps until every liveness goal has held. */
  private *drain(): Generator<void> {
    const { walk, result } = this;
    const { goals, map } = this.stepper;
    if (goals.length === 0 || !this.goesOn) return;
    let open = [...goals.keys()].filter((goal) => !goals[goal]);
    const most = DRAIN_STEPS.least + DRAIN_STEPS.perActor * map.actorCount;
    walk.onlyReliable = true;
    // Deliveries alone nearly always do it, and are found without testing every core's accesses.
    for (const isSpontaneousOn of [false, true]) {
      this.swarm.weighEvenly(isSpontaneousOn);
      for (let steps = most / 2; open.length > 0 && steps > 0 && this.goesOn; steps--) {
        const fired = this.swarm.step(walk);
        if (fired === NOT_PICKED) break;
        if (open.some((goal) => goals[goal])) open = open.filter((goal) => !goals[goal]);
        if (this.count(fired)) yield;
      }
    }
    walk.onlyReliable = false;
    if (open.length === 0) result.drained++;
    else if (this.goesOn) this.judge(this.random.oneOf(open));
  }

  private judge(goal: number): void {
    const { walk, result } = this;
    const { answer } =
      result.undrained < MAX_UNDECIDED_SEARCHES ? searchForGoal(walk, goal) : { answer: "unknown" };
    if (answer === "unreachable") walk.outcome = strandedOutcome(goal);
    else if (answer === "unknown") result.undrained++;
    else if (answer === "reachable") result.drained++;
  }

  /** Counts the step that was just tried, and says whether it is time for a pause. */
  private count(fired: number): boolean {
    const { result, round } = this;
    const { rule } = this.walk;
    if (fired === NOT_PICKED) return false;
    this.left--;
    result.steps++;
    if (fired !== Fired.dropped && result.firings[rule]++ === 0 && round.firings[rule] === 0) {
      this.discover("rule", rule);
    }
    const { hits } = this.stepper;
    for (const cover of this.missing) {
      if (hits[cover] === 0) continue;
      this.missing = this.missing.filter((each) => each !== cover);
      this.discover("cover", cover);
    }
    return result.steps % STEPS_BETWEEN_PAUSES === 0;
  }

  private discover(of: Discovery["of"], position: number): void {
    const { trail } = this.walk;
    const lead = trail.length > MAX_LEAD_STEPS ? [] : [...trail];
    this.result.discoveries.push({ of, position, step: this.result.steps, lead });
  }
}
