// Exact hitting sets, by branch and bound. Elements are numbers, and each set is given in rising order.

export interface HittingProblem {
  /** A hitting set has an element of each. */
  readonly requirements: readonly (readonly number[])[];
  /** By element; all positive. */
  readonly costs: readonly number[];
  /** Two elements that no set may have together. */
  clash(a: number, b: number): boolean;
}

/** The paper's `hits`. No hitting set may cost less than `atLeast`. */
export function* cheapestHittingSets(problem: HittingProblem, atLeast = 0): Generator<number[]> {
  for (let bound = atLeast, isFound = false; !isFound && bound < Infinity;) {
    const search = new Branching(problem, bound);
    for (const set of search.sets()) {
      isFound = true;
      yield set;
    }
    bound = search.leastBeyondBound;
  }
}

/** The hitting sets that are minimal by inclusion. */
export const minimalHittingSets = (problem: HittingProblem): Generator<number[]> =>
  new Branching(problem, Infinity).sets();

class Branching {
  leastBeyondBound = Infinity;
  private readonly chosen: number[] = [];

  constructor(
    private readonly problem: HittingProblem,
    private readonly bound: number,
  ) {}

  /** `open` has what may still be chosen from each requirement that is not yet hit. */
  *sets(open = this.problem.requirements, spent = 0): Generator<number[]> {
    const { chosen, problem } = this;
    const narrowest = open.toSorted((a, b) => a.length - b.length);
    const least = spent + this.lowerBound(narrowest);
    if (least > this.bound || least === Infinity) {
      this.leastBeyondBound = Math.min(this.leastBeyondBound, least);
      return;
    }
    if (this.bound === Infinity && !this.isEachNeeded()) return;
    if (open.length === 0) return yield chosen.toSorted((a, b) => a - b);
    // Each branch leaves out the elements of the earlier ones, so no set is found twice.
    const tried = new Set<number>();
    for (const element of narrowest[0]) {
      const isLeft = (other: number): boolean =>
        !tried.has(other) && !problem.clash(element, other);
      const rest = open
        .filter((each) => !each.includes(element))
        .map((each) => each.filter(isLeft));
      chosen.push(element);
      yield* this.sets(rest, spent + problem.costs[element]);
      chosen.pop();
      tried.add(element);
    }
  }

  /**
   * A lower bound on the remaining cost, by dual ascent: each requirement is charged the least
   * remaining cost of its elements, which is then subtracted from all of them.
   */
  private lowerBound(open: readonly (readonly number[])[]): number {
    const left = new Map<number, number>();
    const costOf = (element: number): number => left.get(element) ?? this.problem.costs[element];
    let total = 0;
    for (const requirement of open) {
      const share = requirement.reduce(
        (least, element) => Math.min(least, costOf(element)),
        Infinity,
      );
      total += share;
      if (share > 0) for (const element of requirement) left.set(element, costOf(element) - share);
    }
    return total;
  }

  private isEachNeeded(): boolean {
    const hitBy = this.problem.requirements.map((each) =>
      this.chosen.filter((element) => each.includes(element)),
    );
    return new Set(hitBy.filter(({ length }) => length === 1).flat()).size === this.chosen.length;
  }
}
