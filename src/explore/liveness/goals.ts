// Judges the `liveness` properties after a complete search: from every state, each goal must be
// reachable. A backward search from the goal marks the states from which it is.

import type { Team } from "../../host/ranks.js";
import type { Limit } from "../../result/result.js";
import { OUT_OF_MEMORY, type Ending } from "../ending.js";
import { sum } from "../ranks/team.js";
import { tryToAllocate } from "../store/allocation.js";
import { Levels } from "../strategy/levels.js";
import type { Reached } from "../strategy/strategy.js";
import { Expander } from "../system/expander.js";
import type { Harvest } from "../system/harvest.js";
import { ReversedGraph } from "./reversed-graph.js";
import { firstUnmarked } from "./stranded.js";

export interface GoalJudgement {
  /** The earliest state from which some goal cannot be reached, or else how the judging ended. */
  readonly found: Ending | (Reached & { readonly goal: number });
  /** For each goal that was judged, whether it holds. */
  readonly hold: boolean[];
}

export interface Explored {
  readonly main: Expander;
  readonly levels: Levels;
  readonly team: Team;
  /** Of all ranks. */
  readonly states: number;
  /** Lets signals and timers through now and then, and says whether one has ended the search. */
  breathe(): Promise<Limit | undefined>;
}

export async function judgeGoals(
  { main, levels, team, states, breathe }: Explored,
  { edges, goals }: Harvest,
): Promise<GoalJudgement> {
  const { kernel, shards } = main;
  const hold: boolean[] = [];
  if (team.gather(ReversedGraph.canHold(edges)).includes(false)) {
    return { found: OUT_OF_MEMORY, hold };
  }
  const size = shards.length * Math.max(...shards.map(({ count }) => count));
  const graph = tryToAllocate(() => new ReversedGraph(size, edges, team));
  if (team.gather(!graph).includes(true) || !graph) return { found: OUT_OF_MEMORY, hold };
  let worst: (Reached & { goal: number }) | undefined;
  let limit: Limit | undefined;
  for (let goal = 0; goal < kernel.map.goalCount && !limit; goal++) {
    const { marks, count } = graph.reaching(goal, goals);
    hold.push(sum(team.gather(count)) === states);
    if (!hold[goal]) {
      const stranded = firstUnmarked(marks, levels, main, team);
      if (!worst || stranded.depth < worst.depth) worst = { goal, ...stranded };
    }
    limit = team.gather(await breathe()).find(Boolean);
  }
  return { found: worst ?? (limit ? { kind: "limit", limit } : { kind: "complete" }), hold };
}
