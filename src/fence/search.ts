// Figure 3 of Abdulla et al., "Fencing Programs with Self-Invalidation and Self-Downgrade": try a
// cheapest set that meets all the requirements, and learn a new requirement from each witness.

import type { MemoryModel } from "../program/memory/memory-model.js";
import type { Program } from "../program/program.js";
import { withoutInsertedSteps, type Execution } from "../program/run/execution.js";
import type { Limit } from "../result/result.js";
import { WitnessAnalysis } from "./analysis.js";
import { cheapestHittingSets, minimalHittingSets } from "./hitting-sets.js";
import { clash, type PricedFence } from "./positions.js";

export interface FenceProblem {
  readonly program: Program;
  readonly model: MemoryModel;
  readonly candidates: readonly PricedFence[];
  readonly minimal: "cost" | "subset";
  readonly maxSolutions: number;
  /** A witness for the program with these fences; or neither a witness nor a limit if it is safe. */
  reachable(fences: readonly PricedFence[]): Promise<{ execution?: Execution; limit?: Limit }>;
  /** Is called between searches. During a search, the search itself checks the limits. */
  limitReached(): Promise<Limit | undefined>;
}

export type SearchEnd =
  | { readonly kind: "complete" | "truncated" }
  | { readonly kind: "limit"; readonly limit: Limit }
  /** A run of the program that no allowed set prevents, together with those found before it. */
  | { readonly kind: "unrepairable"; readonly execution: Execution };

export async function insertFences(
  problem: FenceProblem,
): Promise<{ solutions: PricedFence[][]; stop: SearchEnd }> {
  const { program, model, candidates, minimal } = problem;
  const opt = new Map<string, number[]>();
  const req: number[][] = [];
  const witnesses: WitnessAnalysis[] = [];
  const costs = candidates.map(({ cost }) => cost);
  const hitting = {
    requirements: req,
    costs,
    clash: (a: number, b: number) => clash(candidates[a], candidates[b]),
  };
  const finish = (stop: SearchEnd): { solutions: PricedFence[][]; stop: SearchEnd } => ({
    solutions: inOrder([...opt.values()], candidates),
    stop,
  });

  /** An earlier witness often survives the next set of fences too, which saves a search. */
  const knownRequirement = (set: readonly number[]): number[] | undefined => {
    for (const witness of witnesses.toReversed()) {
      const requirement = witness.requirement(set);
      if (requirement) return requirement;
    }
    return undefined;
  };

  let hits = minimal === "cost" ? cheapestHittingSets(hitting) : minimalHittingSets(hitting);
  for (let next = hits.next(); !next.done; next = hits.next()) {
    const set = next.value;
    if (opt.has(set.join())) continue;
    const stoppedBy = await problem.limitReached();
    if (stoppedBy) return finish({ kind: "limit", limit: stoppedBy });
    let requirement = knownRequirement(set);
    if (!requirement) {
      if (opt.size === problem.maxSolutions) return finish({ kind: "truncated" });
      const { execution, limit } = await problem.reachable(set.map((fence) => candidates[fence]));
      if (limit) return finish({ kind: "limit", limit });
      if (!execution) {
        opt.set(set.join(), set);
        continue;
      }
      witnesses.push(
        new WitnessAnalysis(program, model, withoutInsertedSteps(execution), candidates),
      );
      requirement = witnesses[witnesses.length - 1].requirement(set);
      if (!requirement) throw new Error("a witness contradicts the fences that it was found with");
    }
    req.push(requirement);
    const cost = set.reduce((sum, fence) => sum + costs[fence], 0);
    hits = minimal === "cost" ? cheapestHittingSets(hitting, cost) : minimalHittingSets(hitting);
  }
  if (opt.size > 0) return finish({ kind: "complete" });
  const hopeless = witnesses.findLast((witness) => witness.requirement([])?.length === 0);
  return finish({
    kind: "unrepairable",
    execution: (hopeless ?? witnesses[witnesses.length - 1]).execution,
  });
}

/** Cheapest first; then those with the fewest fences for part of a state; then by their places. */
function inOrder(sets: readonly number[][], candidates: readonly PricedFence[]): PricedFence[][] {
  const keyOf = (set: readonly number[]): number[] => [
    set.reduce((sum, fence) => sum + candidates[fence].cost, 0),
    set.filter((fence) => "partial" in candidates[fence]).length,
    ...set,
  ];
  const compare = (a: readonly number[], b: readonly number[]): number => {
    const at = a.findIndex((item, index) => item !== b[index]);
    return at < 0 ? a.length - b.length : a[at] - (b[at] ?? -1);
  };
  return sets
    .map(keyOf)
    .sort(compare)
    .map((key) => key.slice(2).map((fence) => candidates[fence]));
}
