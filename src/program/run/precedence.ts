/** The first must happen before the second. */
export type Constraint = readonly [number, number];

/** A graph that is kept free of cycles. */
export class Precedence {
  private readonly later: number[][];
  /** A position for each node, such that every edge leads forwards. */
  private rank: number[];

  constructor(size: number) {
    this.later = Array.from({ length: size }, () => []);
    this.rank = [...this.later.keys()];
  }

  /** Adds all the constraints and gives true, or none if they would close a cycle. */
  tryAdd(constraints: readonly Constraint[]): boolean {
    const edges = constraints.filter(([first, second]) => first !== second);
    for (const [first, second] of edges) this.later[first].push(second);
    if (edges.every(([first, second]) => this.rank[first] < this.rank[second])) return true;
    const order = this.sorted((ready) => ready.length - 1);
    if (order.length < this.later.length) {
      for (const [first] of edges) this.later[first].pop();
      return false;
    }
    order.forEach((node, position) => (this.rank[node] = position));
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
