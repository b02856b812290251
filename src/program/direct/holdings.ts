// The caches or store buffers that a search has met. Each has a number, and remembers what the memory
// model's rules made of it, so a step of the search only looks things up.

import { BARRIERS } from "../fences.js";
import type { Barrier } from "../program.js";
import type { Commit, DirectRules } from "./rules.js";
import { MAX_CODES, NO_CODE, TooHard } from "./values.js";

/** What one process holds apart from shared memory. */
export interface Holding {
  readonly id: number;
  readonly own: unknown;
  readonly isSettled: boolean;
  /** By variable: the code of the newest pending write, if there is one. */
  readonly newest: readonly (number | undefined)[];
  /** By variable: the outdated codes that a read may return, if there are any. */
  readonly stale: readonly (readonly number[] | undefined)[];
  /** By operation and operands. Null if the operation blocks. */
  readonly results: Map<number, Holding | null>;
  commits: readonly Commit<Holding>[] | undefined;
}

/** Holdings live on the JavaScript heap, which must not run out. */
const MAX_HOLDINGS = 300_000;
/** The same for their size in all, since the summary of a buffer with many values is long. */
const MAX_CHARACTERS = 64_000_000;

const [WRITE, BARRIER, REFRESH, OVERWRITE, OPERATIONS] = [0, 1, 2, 3, 4];

export class Holdings {
  /** The first is the empty one. */
  readonly all: Holding[] = [];
  /** The length of all that the rules have given, which is a measure of the time that they took. */
  work = 0;
  private characters = 0;
  private readonly byText = new Map<string, Holding>();

  constructor(
    readonly rules: DirectRules,
    private readonly cellCount: number,
  ) {
    this.intern(rules.empty);
  }

  write(from: Holding, variable: number, code: number): Holding | null {
    const key = this.keyOf(WRITE, variable, code);
    const known = from.results.get(key);
    if (known !== undefined) return known;
    return this.note(from, key, this.rules.write(from.own, [variable, code]));
  }

  barrier(from: Holding, barrier: Barrier): Holding | null {
    const key = this.keyOf(BARRIER, 0, BARRIERS.indexOf(barrier));
    const known = from.results.get(key);
    return known !== undefined
      ? known
      : this.note(from, key, this.rules.barrier(from.own, barrier));
  }

  refresh(from: Holding, variable: number, kept = NO_CODE): Holding {
    if (!from.stale[variable]) return from;
    const key = this.keyOf(REFRESH, variable, kept + 1);
    return (from.results.get(key) ??
      this.note(from, key, this.rules.copies?.refresh(from.own, variable, kept))) as Holding;
  }

  overwritten(from: Holding, variable: number, code: number, old: number): Holding {
    const key = this.keyOf(OVERWRITE, variable, old * MAX_CODES + code);
    return (from.results.get(key) ??
      this.note(
        from,
        key,
        this.rules.copies?.overwritten(from.own, [variable, code], old),
      )) as Holding;
  }

  commits(from: Holding): readonly Commit<Holding>[] {
    return (from.commits ??= this.rules
      .commits(from.own)
      .map(({ write, pending, own }) => ({ write, pending, own: this.intern(own) })));
  }

  private keyOf(operation: number, variable: number, operand: number): number {
    return (operand * this.cellCount + variable) * OPERATIONS + operation;
  }

  private note(from: Holding, key: number, own: unknown): Holding | null {
    const result = own === undefined ? null : this.intern(own);
    from.results.set(key, result);
    return result;
  }

  private intern(own: unknown): Holding {
    const text = JSON.stringify(own);
    this.work += text.length;
    let holding = this.byText.get(text);
    if (holding) return holding;
    this.characters += text.length;
    if (this.all.length === MAX_HOLDINGS || this.characters > MAX_CHARACTERS) throw new TooHard();
    const [newest, stale]: [number[], number[][]] = [[], []];
    for (const [variable, code] of this.rules.newest(own)) newest[variable] = code;
    for (const [variable, code] of this.rules.copies?.stale(own) ?? []) {
      (stale[variable] ??= []).push(code);
    }
    holding = {
      id: this.all.length,
      own,
      isSettled: newest.length === 0,
      newest,
      stale,
      results: new Map(),
      commits: undefined,
    };
    this.all.push(holding);
    this.byText.set(text, holding);
    return holding;
  }
}
