// Where a search stands after a level. All ranks get the same answer, and so take the same next step.

import type { Limit } from "../result/result.js";
import type { Team } from "./ranks/team.js";
import type { Control } from "./store/control.js";
import type { JobResult } from "./system/expander.js";
import { precedes, type Finding } from "./system/finding.js";

export interface Standing {
  readonly finding?: Finding;
  readonly exhaustedAt: number;
  readonly limit?: Limit;
  /** In all ranks' shards. */
  readonly stored: number;
}

export function agree(team: Team, control: Control, job: JobResult, stoppedBy?: Limit): Standing {
  const own = {
    job,
    stoppedBy,
    limit: control.limitReached,
    stored: control.states,
    isCut: control.isHalted || control.isDiscarding,
  };
  let finding: Finding | undefined;
  let stop: Limit | undefined;
  let limit: Limit | undefined;
  let [stored, exhaustedAt, isCut] = [0, 0, false];
  // One plain loop, since a deep model comes here for nearly every state.
  for (const each of team.gather(own)) {
    if (each.job.finding && precedes(each.job.finding, finding)) finding = each.job.finding;
    exhaustedAt ||= each.job.exhaustedAt;
    stop ??= each.stoppedBy;
    limit ??= each.limit;
    stored += each.stored;
    isCut ||= each.isCut;
  }
  limit = stop ?? (stored > control.budget.maxStates ? "states" : limit);
  // Going on from a level that lost successors could end in a false pass.
  if (isCut && !finding && !limit && exhaustedAt === 0) {
    throw new Error("a level was cut short for no reason");
  }
  return { finding, exhaustedAt, limit, stored };
}
