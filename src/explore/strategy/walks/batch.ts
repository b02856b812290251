// A batch of steps, in walks of phases and drains.

import { Random } from "../../../core/random.js";
import { Fired } from "../../../kernel/stepper/interface.js";
import { Stepper } from "../../../kernel/stepper/stepper.js";
import { searchForGoal } from "./closure.js";
import type { BatchResult, Discovery, Round, WalkPlan } from "./plan.js";
import { Swarm } from "./swarm.js";
import { NOT_PICKED, strandedOutcome, Walk } from "./walk.js";

const MAX_PHASES = 24;
/** Some batches begin with a walk that may take all their steps, to reach what lies deep. */
const LONG_WALK = { everyBatches: 8, phases: 2000 };
const DRAIN_CHANCE = 0.2;
const LEAD_CHANCE = 0.25;
const MAX_LEAD_STEPS = 1000;
/** After so many steps in a row that change nothing, a phase ends. */
const MAX_IDLE_STEPS = 16;
/** A drain must fit well into a batch, as one that is cut short is not judged. */
const DRAIN_STEPS = { least: 250, perActor: 50, most: 5000 };
/** A search that ends undecided is costly, so a batch makes no more of them. */
const MAX_UNDECIDED_SEARCHES = 2;

function helpersOf({ stepper, isSpontaneous, isCertain, isEviction }: WalkPlan): number[][] {
  const kindsOf = (isWanted: (rule: number) => boolean): number[] => [
    ...new Set(stepper.map.kinds.filter((_, rule) => isSpontaneous[rule] && isWanted(rule))),
  ];
  const certain = kindsOf((rule) => isCertain[rule]);
  const base = kindsOf((rule) => isCertain[rule] || isEviction[rule]);
  return [
    ...(certain.length > 0 ? [certain] : []),
    ...(base.length > certain.length ? [base] : []),
    ...kindsOf((rule) => !isCertain[rule] && !isEviction[rule]).map((kind) => [...base, kind]),
  ];
}

export class Batch {
  readonly result: BatchResult;
  private readonly walk: Walk;
  private readonly random: Random;
  private readonly swarm: Swarm;
  /** The spontaneous kinds of step that a drain tries together, led by those that helped last. */
  private readonly helpers: number[][];
  private readonly beginsLong: boolean;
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
    this.helpers = helpersOf(plan);
    // A protocol comes back to rest again and again, while a Murphi model may count to any bound.
    this.beginsLong =
      !plan.isSpontaneous.includes(true) && batch > 0 && batch % LONG_WALK.everyBatches === 0;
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
    while (this.goesOn && (yield* this.start())) {
      const before = this.left;
      if (this.round.leads.length > 0 && random.chance(LEAD_CHANCE)) yield* this.followLead();
      const isLong = this.beginsLong && result.walks === 1;
      let phases = isLong ? LONG_WALK.phases : random.spread(2, MAX_PHASES);
      for (; phases > 0 && this.goesOn; phases--) {
        yield* this.phase();
        if (walk.trail.length >= (this.round.longest ?? Infinity)) phases = 1;
        if (phases === 1 || (!isLong && random.chance(DRAIN_CHANCE))) yield* this.drain();
      }
      if (this.left === before && !walk.hasFailed) this.forceStep();
      if (!walk.hasFailed) yield* walk.examine();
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
  private *start(): Generator<void, boolean> {
    const { walk } = this;
    walk.restart();
    this.swarm.beginWalk();
    const hasStarted =
      this.swarm.step(walk) === Fired.moved || walk.hasFailed || (yield* walk.stepAnyhow());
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
      if (this.count(fired)) yield;
      if (fired === NOT_PICKED) return;
      idle = fired === Fired.moved ? 0 : idle + 1;
    }
  }

  /**
   * Takes only reliable steps until every liveness goal has held. Deliveries alone nearly always do
   * it. Otherwise the certain events and the evictions are added, and then one further kind at a
   * time, such as the filling of a TLB, since all kinds together would undo each other's work.
   */
  private *drain(): Generator<void> {
    const { walk, helpers } = this;
    const { goals, map } = this.stepper;
    if (goals.length === 0 || !this.goesOn) return;
    const open = new Set([...goals.keys()].filter((goal) => !goals[goal]));
    const most = Math.min(
      DRAIN_STEPS.least + DRAIN_STEPS.perActor * map.actorCount,
      DRAIN_STEPS.most,
    );
    walk.onlyReliable = true;
    yield* this.walkTowards(open, most, []);
    for (let at = 0; at < helpers.length && open.size > 0; at++) {
      yield* this.walkTowards(open, most / 4, helpers[at]);
      if (open.size === 0) helpers.unshift(...helpers.splice(at, 1));
    }
    if (helpers.length > 1) yield* this.walkTowards(open, most);
    walk.onlyReliable = false;
    if (open.size === 0) this.result.drained++;
    else if (this.goesOn) yield* this.judge(this.random.oneOf([...open]));
  }

  /** Takes from `open` each goal that it reaches. */
  private *walkTowards(
    open: Set<number>,
    steps: number,
    kinds?: readonly number[],
  ): Generator<void> {
    const { goals } = this.stepper;
    if (open.size > 0) this.swarm.weighEvenly(kinds);
    for (let left = steps; open.size > 0 && left > 0 && this.goesOn; left--) {
      const fired = this.swarm.step(this.walk);
      if (fired === NOT_PICKED) return;
      for (const goal of open) if (goals[goal]) open.delete(goal);
      if (this.count(fired)) yield;
    }
  }

  private *judge(goal: number): Generator<void> {
    const { walk, result } = this;
    const { answer } =
      result.undrained < MAX_UNDECIDED_SEARCHES
        ? yield* searchForGoal(walk, goal)
        : { answer: "unknown" };
    if (answer === "unreachable") walk.outcome = strandedOutcome(goal);
    else if (answer === "unknown") result.undrained++;
    else if (answer === "reachable") result.drained++;
  }

  /** Counts the step that was just tried, and says whether it is time for a pause. */
  private count(fired: number): boolean {
    const { result, round } = this;
    const { rule, pace } = this.walk;
    if (fired === NOT_PICKED) return pace.isPauseDue();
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
    return pace.isPauseDue();
  }

  private discover(of: Discovery["of"], position: number): void {
    const { trail } = this.walk;
    const lead = trail.length > MAX_LEAD_STEPS ? [] : [...trail];
    this.result.discoveries.push({ of, position, step: this.result.steps, lead });
  }
}
