import type { Limit } from "../../result/result.js";
import { newBuffer } from "./allocation.js";

const CURSOR = 0;
const HALTED = 1;
const DISCARDING = 2;
const OUT_OF_MEMORY = 3;
const KIBIBYTES = 4;
const DISK_ERRNO = 5;
const AT_DEPTH_LIMIT = 8;
/** Of the 64-bit counters, and so in place of the 32-bit ones 6 and 7. */
const STATES = 3;

export const CONTROL_BYTES = 64;

export interface Budget {
  readonly memory: number;
  readonly maxStates: number;
}

/** The few counters and flags that all the threads of a search share. */
export class Control {
  private readonly ints: Uint32Array;
  private readonly longs: BigUint64Array;

  constructor(
    readonly budget: Budget,
    readonly buffer = newBuffer(CONTROL_BYTES),
  ) {
    this.ints = new Uint32Array(buffer);
    this.longs = new BigUint64Array(buffer);
  }

  startJob(): void {
    this.ints[CURSOR] = 0;
  }

  /** The next batch of the present job, by number. */
  claimBatch(): number {
    return Atomics.add(this.ints, CURSOR, 1);
  }

  /** Whether threads should leave the present job at once. */
  get isHalted(): boolean {
    return this.ints[HALTED] !== 0;
  }

  set isHalted(halted: boolean) {
    Atomics.store(this.ints, HALTED, Number(halted));
  }

  /** Whether this level is the last. It is still checked to its end, but successors are dropped. */
  get isDiscarding(): boolean {
    return this.ints[DISCARDING] !== 0;
  }

  discard(): void {
    Atomics.store(this.ints, DISCARDING, 1);
  }

  /** From now on, one new state is enough to show that the search is cut, so no more are stored. */
  reachDepthLimit(): void {
    Atomics.store(this.ints, AT_DEPTH_LIMIT, 1);
  }

  /** Counts storage against the budget, and says whether it may be used. */
  charge(kibibytes: number): boolean {
    const total = Atomics.add(this.ints, KIBIBYTES, kibibytes) + kibibytes;
    if (1024 * total <= this.budget.memory) return true;
    Atomics.sub(this.ints, KIBIBYTES, kibibytes);
    return this.runOutOfMemory();
  }

  runOutOfMemory(): false {
    Atomics.store(this.ints, OUT_OF_MEMORY, 1);
    this.discard();
    return false;
  }

  /** States that cannot be spilled have nowhere to go either. */
  runOutOfDisk(errno: number): false {
    Atomics.store(this.ints, DISK_ERRNO, -errno);
    return this.runOutOfMemory();
  }

  /** Why states could not be spilled, or 0. */
  get diskErrno(): number {
    return -this.ints[DISK_ERRNO];
  }

  get bytesUsed(): number {
    return 1024 * this.ints[KIBIBYTES];
  }

  get bytesLeft(): number {
    return this.budget.memory - this.bytesUsed;
  }

  addStates(count: number): void {
    const before = Number(Atomics.add(this.longs, STATES, BigInt(count)));
    if (before + count > this.budget.maxStates || this.ints[AT_DEPTH_LIMIT] !== 0) this.discard();
  }

  get states(): number {
    return Number(Atomics.load(this.longs, STATES));
  }

  get limitReached(): Limit | undefined {
    if (!this.isDiscarding) return undefined;
    if (this.states > this.budget.maxStates) return "states";
    return this.ints[OUT_OF_MEMORY] !== 0 ? "memory" : undefined;
  }
}

/** Storage that only grows, charged in whole kibibytes. */
export class Account {
  private bytes = 0;

  constructor(private readonly control: Control) {}

  add(bytes: number): boolean {
    const owed = Math.ceil((this.bytes + bytes) / 1024) - Math.ceil(this.bytes / 1024);
    this.bytes += bytes;
    return owed === 0 || this.control.charge(owed);
  }
}
