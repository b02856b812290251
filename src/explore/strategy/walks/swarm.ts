// Swarm testing, after Groce and others, "Swarm Testing". A uniform walk is a poor tester: some core
// always takes a block before a write-back lands, and a store always comes before the ninth sharer.
// So each walk has its own active cores, and each of its phases its own load, mix of accesses, and
// slow messages.

import type { Random } from "../../../core/random.js";
import { Fired, Register } from "../../../kernel/stepper/interface.js";
import type { Stepper } from "../../../kernel/stepper/stepper.js";
import { NOT_PICKED, type Walk } from "./walk.js";

/** The weight of a step that is bound to come, such as a delivery. */
const FORCED = 256;
/** The weights of a spontaneous step, from a chip that is nearly calm to one that is flooded. */
const LOADS = [1, 4, 16, 64, 256];
/** The chances, in one phase, that a kind of spontaneous step is off, or that another kind is slow. */
const OFF_CHANCES = [0, 0, 0.3, 0.6];
const SLOW_CHANCES = [0, 0.05, 0.1, 0.25];
const FLAVOUR_WEIGHT = 64;
/** The product of an instance's weights must fit 31 bits. */
const MAX_FACTOR = 64;
/** About so many of the messages in flight are tried in one step. */
const SAMPLE = 12;
/** A rule that has never fired, or that has a share of the steps below `RARE`, is favoured. */
const FAVOUR = { unfired: 16, rare: 4 };
const RARE = 1 / 2000;
const STEPS_PER_ACTOR = 16;
const FEW = [2, 3, 3, 3, 4, 4, 5];
/** A walk with many actors is long, so this gives such walks about half of the steps. */
const CROWD_CHANCE = 0.2;
/** The factors by which one kind of spontaneous step may be more likely than the others. */
const EMPHASES = [1, 1, 1, 8];
/** The chance that a phase keeps the slow messages of the one before it. */
const PERSISTENCE = 0.5;

export class Swarm {
  private readonly everyone: readonly number[];
  private readonly favours: readonly number[];
  /** The actors of this walk, and those of this phase. */
  private active: readonly number[] = [];
  private acting: readonly number[] = [];
  /** One in so many elements of a multiset is tried. It is a power of two. */
  private thinning = 1;
  /** The weights of forced steps, by kind and by flavour. */
  private delays = { kinds: [] as number[], flavours: [] as number[], salt: 0 };

  /** `isSpontaneous` and `firings` are by rule. */
  constructor(
    private readonly stepper: Stepper,
    private readonly isSpontaneous: readonly boolean[],
    firings: readonly number[],
    private readonly random: Random,
  ) {
    this.everyone = Array.from({ length: stepper.map.actorCount }, (_, at) => at + 1);
    const rare = RARE * firings.reduce((sum, count) => sum + count, 0);
    this.favours = firings.map((count) =>
      count === 0 ? FAVOUR.unfired : count < rare ? FAVOUR.rare : 1,
    );
    stepper.random.set([random.bits(), random.bits() | 1]);
  }

  /** Most races need two to four cores, while a sharing code overflows only with many. */
  beginWalk(): void {
    const { random, everyone } = this;
    const most = Math.max(2, everyone.length);
    const many = random.chance(0.5) ? most : random.spread(2, most);
    const count = random.chance(CROWD_CHANCE) ? many : random.oneOf(FEW);
    // A model that limits its cores keeps the first ones, and neighbours share a cluster.
    const first = random.chance(0.5) ? 0 : random.below(most);
    const nearby = [...everyone.slice(first), ...everyone.slice(0, first)].slice(0, count);
    this.active = random.chance(0.4) ? nearby : random.sample(everyone, count);
    this.chooseDelays();
    this.weighEvenly();
  }

  /** Gives the same weight to all steps, or to the forced ones and these spontaneous kinds. */
  weighEvenly(kinds?: readonly number[]): void {
    const { ruleWeights, actorWeights, flavourWeights, map } = this.stepper;
    for (const weights of [ruleWeights, flavourWeights]) weights.fill(1);
    this.isSpontaneous.forEach((isSpontaneous, rule) => {
      if (isSpontaneous && kinds && !kinds.includes(map.kinds[rule])) ruleWeights[rule] = 0;
    });
    actorWeights.fill(0);
    this.acting = this.everyone;
  }

  /** Sets the weights for a phase, and gives its length in steps. */
  beginPhase(): number {
    const { random, stepper } = this;
    this.acting = random.chance(0.3)
      ? random.sample(this.active, 1 + random.below(2))
      : this.active;
    if (!random.chance(PERSISTENCE)) this.chooseDelays();
    stepper.registers[Register.salt] = this.delays.salt;
    stepper.flavourWeights.set(this.delays.flavours);
    this.weighRules();
    return random.spread(3, STEPS_PER_ACTOR * Math.max(2, this.acting.length));
  }

  /**
   * Testing every guard would take most of the time. So one random actor stands for all, and of many
   * messages a random sample does. The others are tried only if nothing can happen without them.
   */
  step(walk: Walk): number {
    const { acting, random } = this;
    const first = random.below(acting.length);
    let fired = this.stepWith(walk, acting[first], this.thinning);
    const next = this.thinning > 1 ? 0 : 1;
    for (
      let at = next;
      at < Math.max(1, acting.length) && fired === NOT_PICKED && !walk.hasFailed;
      at++
    ) {
      fired = this.stepWith(walk, acting[(first + at) % acting.length], 1);
    }
    // A hit, for example, would otherwise take up most of a phase.
    const { ruleWeights } = this.stepper;
    const isIdle = fired !== NOT_PICKED && fired !== Fired.moved;
    if (isIdle && ruleWeights[walk.rule] > 1) ruleWeights[walk.rule] >>= 1;
    return fired;
  }

  private stepWith(walk: Walk, actor: number | undefined, thinning: number): number {
    const { actorWeights, registers } = this.stepper;
    registers[Register.thinningMask] = thinning - 1;
    actorWeights[0] = thinning;
    if (actor) actorWeights[actor] = Math.min(this.acting.length, MAX_FACTOR);
    const fired = walk.stepAtRandom();
    if (actor) actorWeights[actor] = 0;
    const sample = registers[Register.sampled];
    const isLarge = sample > 2 * SAMPLE && thinning < MAX_FACTOR;
    this.thinning = isLarge
      ? 2 * thinning
      : sample < SAMPLE / 2
        ? Math.ceil(thinning / 2)
        : thinning;
    return fired;
  }

  /** A weight of 0 holds a message back until a later phase. */
  private chooseDelays(): void {
    const { random, stepper } = this;
    const weigh = (chance: number, usual: number): number =>
      random.chance(chance) ? random.below(2) : usual;
    const [ofKind, ofFlavour] = [random.oneOf(SLOW_CHANCES), random.oneOf(SLOW_CHANCES)];
    this.delays = {
      kinds: stepper.map.kinds.map(() => weigh(ofKind, FORCED)),
      flavours: Array.from(stepper.flavourWeights, () => weigh(ofFlavour, FLAVOUR_WEIGHT)),
      salt: random.bits(),
    };
  }

  private weighRules(): void {
    const { random, stepper, isSpontaneous, favours, delays } = this;
    const [load, off] = [random.oneOf(LOADS), random.oneOf(OFF_CHANCES)];
    const mix: number[] = [];
    favours.forEach((favour, rule) => {
      const kind = stepper.map.kinds[rule];
      if (isSpontaneous[rule]) mix[kind] ??= random.chance(off) ? 0 : load * random.oneOf(EMPHASES);
      stepper.ruleWeights[rule] = favour * (isSpontaneous[rule] ? mix[kind] : delays.kinds[kind]);
    });
  }
}
