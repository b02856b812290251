// What a first lowering learns about a protocol, so that the second can leave out what has no effect.

/** A field, a variable, a buffer or a table. */
type Item = object;

export class Usage {
  /** While this is on, everything counts as needed. */
  isSurveying = true;
  readonly needed = new Set<Item>();
  /** For each item, those that are read only to be stored in it. */
  private readonly sources = new Map<Item, Set<Item>>();

  /** Notes a use of `item`. If it only goes `into` another, it is needed just if that is. */
  note(item: Item, into?: Item): void {
    if (!this.isSurveying) return;
    if (into) this.sources.set(into, (this.sources.get(into) ?? new Set()).add(item));
    else this.needed.add(item);
  }

  finish(): void {
    for (const item of this.needed) this.sources.get(item)?.forEach((it) => this.needed.add(it));
    this.isSurveying = false;
  }

  isNeeded(item: Item): boolean {
    return this.isSurveying || this.needed.has(item);
  }
}
