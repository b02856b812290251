// A stepper is a kernel that holds one state, picks one enabled rule instance, and fires only that.
// This is what it and the code that drives it agree on.

/** How `pick` chooses among the enabled instances. */
export const PickMode = {
  /** At random, in proportion to the product of the weights of its rule, its actor and its flavour. */
  weighted: 0,
  /** The first whose position is at least `wanted`. */
  from: 1,
  /** The same, but an actor's rules count only if one of them has a weight. */
  fromWeighted: 2,
  /** One of the kind `wanted` with the label `wantedLabel`; if possible, the very same step. */
  alike: 3,
} as const;

export const Fired = {
  moved: 0,
  unchanged: 1,
  /** An assumption excludes the new state. */
  excluded: 2,
  /** An `assume` statement dropped the firing. */
  dropped: 3,
  fault: 4,
} as const;

/** An instance's flavour is a salted hash of its arguments, so that some can be made slow at random. */
export const FLAVOUR_BITS = 6;

export const NO_RULE = -1;

/** The i32s through which a stepper is driven, by their position from `StepperMap.registers`. */
export const Register = {
  wanted: 0,
  wantedLabel: 1,
  wantedDetail: 2,
  /** If it is set, an instance whose `Rule.reliable` is false is not picked. */
  onlyReliable: 3,
  salt: 4,
  /** The rule that was picked, or `NO_RULE`. The start states are numbered after the rules. */
  rule: 5,
  /** With `PickMode.from`, its position among all the enabled instances. */
  position: 6,
  /** The number of the cache or node that it belongs to, from 1, or 0. */
  actor: 7,
  /** A hash of what stays the same if earlier steps are left out, such as a message's kind and ends. */
  label: 8,
  /** A hash of the rule and of all its arguments. */
  detail: 9,
  /** A hash of the rule and of its binders' values, which tells it from all others in this state. */
  identity: 10,
  wantedIdentity: 11,
  wantedActor: 12,
  /** A weighted pick tries an element of a multiset only if these bits of a random number are 0. */
  thinningMask: 13,
  /** How many elements the last pick has tried. */
  sampled: 14,
} as const;

/** Byte addresses in the stepper's memory, and the sizes that go with them. */
export interface StepperMap {
  readonly state: number;
  readonly stateBytes: number;
  readonly registers: number;
  /** An i64 that is not 0: the state of the random generator. */
  readonly random: number;
  /** An i32 for each rule and start state, for each actor from 0, and for each flavour. */
  readonly ruleWeights: number;
  readonly actorWeights: number;
  readonly flavourWeights: number;
  readonly ruleCount: number;
  readonly actorCount: number;
  /** For each rule and start state, the number of its kind. */
  readonly kinds: readonly number[];
  /** These are as in `MemoryMap`, for one state. */
  readonly goals: number;
  readonly goalCount: number;
  readonly hits: number;
  readonly hitCount: number;
  readonly exhaustedAt: number;
  readonly end: number;
}

export interface StepperExports {
  /** Both take a `PickMode`, and give an `Outcome`. `pickStart` first makes the state undefined. */
  pickStart(mode: number): number;
  pick(mode: number): number;
  /** Fires what was picked, and gives a `Fired`. Only `moved` leaves the state changed. */
  fire(): number;
  /** Checks the properties in the state, notes its goals, and gives an `Outcome`. */
  check(): number;
  /** Sorts the multisets of the state, as `fire` does. */
  sort(): void;
}

/** It can be posted to a worker. */
export interface StepperImage {
  readonly module: WebAssembly.Module;
  readonly map: StepperMap;
}
