/** The first must happen before the second. */
export type Constraint = readonly [number, number];

/** A graph that is kept free of cycles. */
export class Precedence {
  private readonly later: number[][];
  /** A topological order of the nodes, and each node's position in it. */
  private readonly order: number[];
  private readonly rank: number[];
  /**
   * The source node of each edge that was added after construction, so that a trial can be undone.
   */
  private readonly added: number[] = [];

  constructor(size: number, constraints: readonly Constraint[]) {
    this.later = Array.from({ length: size }, () => []);
    for (const [first, second] of constraints) if (first !== second) this.later[first].push(second);
    this.order = this.sorted((ready) => ready.length - 1);
    if (this.order.length < size) throw new Error("a witness contradicts its own memory model");
    this.rank = new Array<number>(size);
    this.order.forEach((node, position) => (this.rank[node] = position));
  }

  /** Takes back all that `work` adds. The order stays valid, and so a second trial needs no sorting. */
  trial<T>(work: () => T): T {
    const before = this.added.length;
    const result = work();
    this.takeBackTo(before);
    return result;
  }

  /** Adds all the constraints and gives true, or none if they would close a cycle. */
  tryAdd(constraints: readonly Constraint[]): boolean {
    const before = this.added.length;
    const fits = constraints.every((each) => each[0] === each[1] || this.add(each[0], each[1]));
    if (!fits) this.takeBackTo(before);
    return fits;
  }

  private takeBackTo(count: number): void {
    while (this.added.length > count) this.later[this.added.pop() as number].pop();
  }

  /** Only the nodes between the two ends are looked at, and those after `second` move behind `first`. */
  private add(first: number, second: number): boolean {
    const { later, order, rank } = this;
    const low = rank[second];
    const high = rank[first];
    if (low < high) {
      const moving = new Set([second]);
      for (const node of moving) {
        if (node === first) return false;
        for (const target of later[node]) if (rank[target] <= high) moving.add(target);
      }
      const between = order.slice(low, high + 1);
      let position = low;
      const put = (node: number): void => void (order[(rank[node] = position++)] = node);
      between.filter((node) => !moving.has(node)).forEach(put);
      between.filter((node) => moving.has(node)).forEach(put);
    }
    later[first].push(second);
    this.added.push(first);
    return true;
  }

  /** The nodes in an order that meets the constraints. `pick` chooses among those that are ready. */
  sorted(pick: (ready: readonly number[]) => number): number[] {
    const waiting = new Uint32Array(this.later.length);
    for (const targets of this.later) for (const target of targets) waiting[target]++;
    const ready = [...this.later.keys()].filter((node) => waiting[node] === 0);
    const order: number[] = [];
    while (ready.length > 0) {
      const at = pick(ready);
      const node = ready[at];
      ready[at] = ready[ready.length - 1];
      ready.pop();
      order.push(node);
      for (const target of this.later[node]) if (--waiting[target] === 0) ready.push(target);
    }
    return order;
  }
}
