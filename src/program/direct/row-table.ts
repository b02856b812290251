const FIRST_CAPACITY = 1 << 9;
/** A table that has grown beyond this is not worth clearing for the next search. */
const MOST_KEPT = 1 << 15;

/** A table has as many rows as it may. */
export class TableFull {}

/** Numbers rows of integers in the order in which they are first met. */
export class RowTable {
  count = 0;
  rows: Int32Array;
  /** Pairs of a row's number plus one and its hash. At most half are in use. */
  private slots = new Int32Array(4 * FIRST_CAPACITY);
  private most = Infinity;

  constructor(readonly width: number) {
    this.rows = new Int32Array(width * FIRST_CAPACITY);
  }

  get bytes(): number {
    return this.rows.byteLength + this.slots.byteLength;
  }

  /** Makes it empty, with a limit of so many rows. Some memory is kept, as fresh pages are slow. */
  reset(most: number): void {
    if (this.count > MOST_KEPT) {
      this.rows = new Int32Array(this.width * MOST_KEPT);
      this.slots = new Int32Array(4 * MOST_KEPT);
    } else this.slots.fill(0);
    this.most = most;
    this.count = 0;
  }

  read(id: number, row: Int32Array): void {
    const { rows, width } = this;
    for (let at = 0; at < width; at++) row[at] = rows[id * width + at];
  }

  /** The number of the row that begins at `start`. If it is new, that is the former `count`. */
  intern(source: Int32Array, start = 0): number {
    const { slots, width, rows } = this;
    let hash = 0;
    for (let at = 0; at < width; at++) {
      hash = Math.imul(hash + source[start + at], 0x2c1b3c6d);
      hash ^= hash >>> 15;
    }
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (; slots[slot] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot + 1] === hash && this.holds(slots[slot] - 1, source, start)) {
        return slots[slot] - 1;
      }
    }
    if (this.count >= this.most) throw new TableFull();
    for (let at = 0; at < width; at++) rows[this.count * width + at] = source[start + at];
    slots[slot] = ++this.count;
    slots[slot + 1] = hash;
    if (4 * this.count === slots.length) this.grow();
    return this.count - 1;
  }

  holds(id: number, source: Int32Array, start: number): boolean {
    const { rows, width } = this;
    for (let at = 0; at < width; at++) {
      if (rows[id * width + at] !== source[start + at]) return false;
    }
    return true;
  }

  private grow(): void {
    const old = this.slots;
    this.rows = doubled(this.rows);
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let slot = (old[from + 1] << 1) & mask;
      while (slots[slot] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
  }
}

export function doubled(old: Int32Array): Int32Array<ArrayBuffer> {
  const larger = new Int32Array(2 * old.length);
  larger.set(old);
  return larger;
}
