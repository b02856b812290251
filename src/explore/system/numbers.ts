import type { Account } from "../store/control.js";

/** A list that may grow long, and so stays off the heap and counts against the budget. */
export class Numbers {
  length = 0;
  items = new Uint32Array(1024);

  constructor(private readonly account?: Account) {}

  push(item: number): void {
    if (this.length === this.items.length) {
      // If that is too much, the account tells the search to end.
      this.account?.add(this.items.byteLength);
      const longer = new Uint32Array(2 * this.length);
      longer.set(this.items);
      this.items = longer;
    }
    this.items[this.length++] = item;
  }

  pop(): number {
    return this.items[--this.length];
  }
}
