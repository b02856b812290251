import type { Team } from "../../host/ranks.js";
import type { Tally } from "../../kernel/instance.js";

/** What has been gathered beside the states, which are named `index * shards + shard`. */
export interface Harvest extends Tally {
  /** For liveness goals: pairs of a state and its parent by a reliable firing, by the parent's rank. */
  readonly edges: Uint32Array[][];
  /** Pairs of a goal and a state in which it holds. */
  readonly goals: Uint32Array[];
}

/** What the search for liveness will need: a pair, and then its place in the reversed graph. */
export const bytesPerEdge = (ranks: number): number => (ranks > 1 ? 14 : 12);
export const BYTES_PER_NODE = 9;
export const BYTES_PER_GOAL = 8;

export function addTally(total: Tally, { firings, hits }: Tally): void {
  firings.forEach((count, rule) => (total.firings[rule] += count));
  hits.forEach((hit, at) => (total.hits[at] ||= hit));
}

export function addHarvest(total: Harvest, more: Harvest): void {
  addTally(total, more);
  more.edges.forEach((chunks, rank) => chunks.forEach((chunk) => total.edges[rank].push(chunk)));
  for (const chunk of more.goals) total.goals.push(chunk);
}

/** The tally of all ranks. */
export function gatherTally(team: Team, { firings, hits }: Tally): Tally {
  const [total, ...others] = team.gather({ firings: [...firings], hits: [...hits] });
  for (const other of others) addTally(total, other);
  return total;
}
