/** A small seeded generator (SplitMix32), so that a run depends on its seed alone. */
export class Random {
  private state = 0;

  /** Each list of whole numbers gives another stream. */
  constructor(...seeds: number[]) {
    for (const part of seeds.flatMap((seed) => [seed % 2 ** 32, Math.floor(seed / 2 ** 32)])) {
      this.state = this.bits() ^ part;
    }
  }

  /** 32 random bits, as a signed integer. */
  bits(): number {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x21f0aaad);
    bits = Math.imul(bits ^ (bits >>> 15), 0x735a2d97);
    return bits ^ (bits >>> 15);
  }

  fraction(): number {
    return (this.bits() >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  oneOf<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  /** From `least` to `most`, with each order of magnitude as likely as any other. */
  spread(least: number, most: number): number {
    return Math.floor(least * ((most + 1) / least) ** this.fraction());
  }

  /** So many of the items, in a random order. */
  sample<Item>(items: readonly Item[], count: number): Item[] {
    const pool = [...items];
    const length = Math.min(count, pool.length);
    return Array.from({ length }, () => pool.splice(this.below(pool.length), 1)[0]);
  }
}
