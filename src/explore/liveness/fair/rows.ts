export type Charge = (bytes: number) => void;

/** Numbers rows of integers, all of one width, from 0 as they turn up. */
export class Rows {
  count = 0;
  private items: Int32Array;
  /** Numbers plus one, by linear probing. */
  private slots = new Uint32Array(64);

  /** `charge` is told of the bytes by which it is about to grow. */
  constructor(
    readonly width: number,
    private readonly charge: Charge,
  ) {
    this.items = new Int32Array((width * this.slots.length) / 2);
  }

  /** All of them, one after another. */
  get all(): Int32Array {
    return this.items.slice(0, this.count * this.width);
  }

  at(number: number): Int32Array {
    return this.items.subarray(number * this.width, (number + 1) * this.width);
  }

  item(number: number, position: number): number {
    return this.items[number * this.width + position];
  }

  numberOf(row: Int32Array): number {
    const slot = this.slotOf(row);
    if (this.slots[slot] !== 0) return this.slots[slot] - 1;
    this.items.set(row, this.count * this.width);
    this.slots[slot] = ++this.count;
    if (2 * this.count === this.slots.length) this.grow();
    return this.count - 1;
  }

  /** It keeps its memory. */
  clear(): void {
    this.count = 0;
    this.slots.fill(0);
  }

  private slotOf(row: Int32Array): number {
    const { items, slots, width } = this;
    let hash = 0;
    for (let at = 0; at < width; at++) hash = Math.imul(hash ^ (hash >>> 15) ^ row[at], 0x9e3779b1);
    for (let slot = hash >>> (Math.clz32(slots.length) + 1); ; slot = (slot + 1) % slots.length) {
      if (slots[slot] === 0) return slot;
      const start = (slots[slot] - 1) * width;
      let same = 0;
      while (same < width && items[start + same] === row[same]) same++;
      if (same === width) return slot;
    }
  }

  private grow(): void {
    this.charge(this.items.byteLength + this.slots.byteLength);
    const items = new Int32Array(2 * this.items.length);
    items.set(this.items);
    this.items = items;
    this.slots = new Uint32Array(2 * this.slots.length);
    for (let each = 0; each < this.count; each++) this.slots[this.slotOf(this.at(each))] = each + 1;
  }
}
