import type { Team } from "../../host/ranks.js";
import type { Tally } from "../../kernel/instance.js";

export function addTally(total: Tally, { firings, hits }: Tally): void {
  firings.forEach((count, rule) => (total.firings[rule] += count));
  hits.forEach((hit, at) => (total.hits[at] ||= hit));
}

/** The tally of all ranks. */
export function gatherTally(team: Team, { firings, hits }: Tally): Tally {
  const [total, ...others] = team.gather({ firings: [...firings], hits: [...hits] });
  for (const other of others) addTally(total, other);
  return total;
}
