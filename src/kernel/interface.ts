// What a compiled kernel and the code that drives it agree on.

/** Byte addresses in the kernel's memory, and the sizes that go with them. */
export interface MemoryMap {
  readonly stateBytes: number;
  /** The state that rules work on. */
  readonly state: number;
  /** Up to `batchSize` states to expand. */
  readonly inbox: number;
  readonly batchSize: number;
  /** An i32: the `Outcome` of the last state expanded. */
  readonly outcome: number;
  /** For each state of the inbox, a byte for each liveness instance: whether it holds there. */
  readonly goals: number;
  readonly goalCount: number;
  /** For the last state expanded, a byte for each response instance, and then for each trigger. */
  readonly responses: number;
  readonly responseCount: number;
  /** Only a model with responses has this. */
  readonly duties?: DutyMap;
  /**
   * The renaming that took the last state to its representative. For each member of the scalarsets
   * that are permuted, an i64: its new number less its old one.
   */
  readonly shifts: number;
  readonly memberCount: number;
  /** An i32: what the next record will name as its parent. */
  readonly parentId: number;
  /** An i32: the number of outboxes, a power of two, less one. */
  readonly outboxMask: number;
  /** For each outbox, two i32s: where the next record goes, and where the outbox ends. */
  readonly outboxes: number;
  /** An i64 for each rule: how often it has fired. */
  readonly firings: number;
  readonly ruleCount: number;
  /** A byte for each property and then for each cover statement: whether it has been hit. */
  readonly hits: number;
  readonly hitCount: number;
  /** An i32 that is not 0 once the kernel has given up on some state; see `Kernel.sites`. */
  readonly exhaustedAt: number;
  /** The first byte that the kernel does not use. */
  readonly end: number;
}

export interface DutyMap {
  /** An i32. If it is set, every firing sends a state, even the same one, and calls `noteFiring`. */
  readonly isOn: number;
  /** The subject of the duty that the firing does. */
  readonly subject: number;
  readonly subjectBytes: number;
  /** For each rule, the number of its fairness, or -1. */
  readonly fairnessByRule: readonly number[];
  /** By that number. */
  readonly isStrong: readonly boolean[];
}

export const MAX_OUTBOXES = 1024;

/** A successor's record: an i32 of its hash, an i32 that names its parent, and then its words. */
export const RECORD_HEADER_BYTES = 8;

/** Loop turns and calls that expanding one state may take. */
export const FUEL = 100_000_000;

/**
 * What is wrong with a state. Lower is reported first, which keeps traces shortest. A property
 * that fails gives its position in the model plus one.
 */
export const Outcome = {
  none: 0,
  deadlock: 0x7ffffff0,
  guardFault: 0x7ffffff1,
  ruleFault: 0x7ffffff2,
} as const;

/** Which reliable successors are wanted. The `first` takes its parent's place in the inbox. */
export const Following = { off: 0, first: 1, all: 2 } as const;

export interface KernelExports {
  /** Sends the start states to the outboxes, and gives an `Outcome`. */
  start(): number;
  /**
   * Checks the states of the inbox from `from` to `to`, and sends out their successors, whose
   * parent is named `firstId + position * idStep`. It stops after a state that has an outcome or
   * took much work, and gives the position of the next.
   */
  expand(from: number, to: number, firstId: number, idStep: number): number;
  /** Writes the `goals` of one state of the inbox. It is only for a model that has some. */
  testGoals(position: number): void;
  /**
   * Sends out reliable successors of one state of the inbox, as a `Following` says, and gives the
   * fuel spent. The state must be known not to fail, and the model must have goals.
   */
  follow(position: number, following: number, parentId: number): number;
  /** Gives the address of the representative of the working state. */
  normalize(): number;
  hash(address: number): bigint;
}

export interface KernelImports {
  readonly memory: WebAssembly.Memory;
  /** Called when an outbox is full. It must empty that one at least. */
  drain(): void;
  /** See `DutyMap.isOn`. */
  noteFiring(rule: number): void;
}
