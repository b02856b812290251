import type { SearchMove } from "../../../run/execution.js";
import { TooHard } from "./values.js";

const FIRST_CAPACITY = 1 << 9;

/** The states of one search in the order found, each a row of integers, and how each was reached. */
export class RowTable {
  count = 0;
  private rows: Int32Array;
  private hashes = new Int32Array(FIRST_CAPACITY);
  /** Each is a state's number plus one. At most half are in use. */
  private slots = new Int32Array(2 * FIRST_CAPACITY);
  private parents = new Int32Array(FIRST_CAPACITY);
  private readonly moves: (readonly SearchMove[])[] = [];
  private most = 0;

  constructor(private readonly width: number) {
    this.rows = new Int32Array(width * FIRST_CAPACITY);
  }

  get bytes(): number {
    return [this.rows, this.hashes, this.parents, this.slots].reduce(
      (sum, { byteLength }) => sum + byteLength,
      0,
    );
  }

  /** Makes it empty, with a limit of so many states. Its memory is kept, as fresh pages are slow. */
  reset(most: number): void {
    this.most = most;
    this.count = 0;
    this.slots.fill(0);
  }

  read(state: number, row: Int32Array): void {
    row.set(this.rows.subarray(state * this.width, (state + 1) * this.width));
  }

  /** Says whether the state is new. A start state has no moves. */
  add(row: Int32Array, parent: number, moves: readonly SearchMove[]): boolean {
    const { slots, hashes, width } = this;
    const hash = hashOf(row);
    let slot = hash & (slots.length - 1);
    for (; slots[slot] !== 0; slot = (slot + 1) & (slots.length - 1)) {
      if (hashes[slots[slot] - 1] === hash && this.holds(slots[slot] - 1, row)) return false;
    }
    if (this.count >= this.most) throw new TooHard();
    this.rows.set(row, this.count * width);
    hashes[this.count] = hash;
    this.parents[this.count] = parent;
    this.moves[this.count] = moves;
    slots[slot] = ++this.count;
    if (this.count === hashes.length) this.grow();
    return true;
  }

  pathTo(state: number): { start: number; moves: SearchMove[] } {
    const path: (readonly SearchMove[])[] = [];
    for (; this.moves[state].length > 0; state = this.parents[state]) path.push(this.moves[state]);
    return { start: state, moves: path.reverse().flat() };
  }

  private holds(state: number, row: Int32Array): boolean {
    const { rows, width } = this;
    for (let at = 0; at < width; at++) if (rows[state * width + at] !== row[at]) return false;
    return true;
  }

  private grow(): void {
    this.rows = doubled(this.rows);
    this.parents = doubled(this.parents);
    this.hashes = doubled(this.hashes);
    const slots = (this.slots = new Int32Array(2 * this.slots.length));
    for (let state = 0; state < this.count; state++) {
      let slot = this.hashes[state] & (slots.length - 1);
      while (slots[slot] !== 0) slot = (slot + 1) & (slots.length - 1);
      slots[slot] = state + 1;
    }
  }
}

function hashOf(row: Int32Array): number {
  let hash = 0;
  for (let at = 0; at < row.length; at++) {
    hash = Math.imul(hash + row[at], 0x2c1b3c6d) ^ (hash >> 15);
  }
  return hash ^ (hash >> 15);
}

function doubled(old: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * old.length);
  larger.set(old);
  return larger;
}
