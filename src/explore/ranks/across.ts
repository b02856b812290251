// Wraps one rank's transition system so that it stands for that of all ranks. All get the same
// answers, and so their strategies take the same steps.

import type { Team } from "../../host/ranks.js";
import { Expander } from "../system/expander.js";
import { least } from "../system/finding.js";
import type { Standing, TransitionSystem } from "../system/system.js";
import { openPost } from "./post.js";

export function acrossRanks(
  system: TransitionSystem,
  team: Team,
  main: Expander,
): TransitionSystem {
  main.post = openPost(team, main);
  return {
    ...system,
    standingAfter: (job) => team.gather(system.standingAfter(job)).reduce(join),
    async findParent(child, level) {
      const parents = team.gather(await system.findParent(child, level));
      return {
        finding: least(parents.map(({ finding }) => finding)),
        stoppedBy: parents.find(({ stoppedBy }) => stoppedBy)?.stoppedBy,
      };
    },
  };
}

const join = (first: Standing, second: Standing): Standing => ({
  finding: least([first.finding, second.finding]),
  exhaustedAt: first.exhaustedAt || second.exhaustedAt,
  stoppedBy: first.stoppedBy ?? second.stoppedBy,
  limit: first.limit ?? second.limit,
  stored: first.stored + second.stored,
  isCut: first.isCut || second.isCut,
});
