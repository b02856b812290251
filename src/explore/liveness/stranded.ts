import type { Team } from "../../host/ranks.js";
import { Outcome } from "../../kernel/interface.js";
import type { Levels } from "../strategy/levels.js";
import type { Reached } from "../strategy/strategy.js";
import type { Expander } from "../system/expander.js";
import { least, precedes, type Finding } from "../system/finding.js";

/** Among all ranks' states that have no mark, the least of the earliest level. */
export function firstUnmarked(
  marks: Uint8Array,
  levels: Levels,
  { kernel, shards }: Expander,
  team: Team,
): Reached {
  for (let depth = 0; depth <= levels.depth; depth++) {
    let own: Finding | undefined;
    for (const { shard, start, end } of levels.at(depth).segments) {
      for (let index = start; index < end; index++) {
        if (marks[index * shards.length + shard] !== 0) continue;
        const candidate = { outcome: Outcome.none, state: new Uint8Array(kernel.map.stateBytes) };
        shards[shard].read(index, index + 1, candidate.state, 0);
        if (precedes(candidate, own)) own = candidate;
      }
    }
    const finding = least(team.gather(own));
    if (finding) return { depth, finding };
  }
  throw new Error("a goal fails, but every state reaches it");
}
