// Where a search stands after a level. All ranks get the same answer, and so take the same next step.

import type { Limit } from "../result/result.js";
import type { Control } from "./control.js";
import type { JobResult } from "./expander.js";
import { least, type Finding } from "./finding.js";
import { sum, type Team } from "./team.js";

export interface Standing {
  readonly finding?: Finding;
  readonly exhaustedAt: number;
  readonly limit?: Limit;
  /** In all ranks' shards. */
  readonly stored: number;
}

export function agree(team: Team, control: Control, job: JobResult, stoppedBy?: Limit): Standing {
  const all = team.gather({
    job,
    stoppedBy,
    limit: control.limitReached,
    stored: control.states,
    isCut: control.isHalted || control.isDiscarding,
  });
  const stored = sum(all.map((each) => each.stored));
  const finding = least(all.map((each) => each.job.finding));
  const exhaustedAt = all.find((each) => each.job.exhaustedAt !== 0)?.job.exhaustedAt ?? 0;
  const limit =
    all.find((each) => each.stoppedBy)?.stoppedBy ??
    (stored > control.budget.maxStates ? "states" : all.find((each) => each.limit)?.limit);
  // Going on from a level that lost successors could end in a false pass.
  if (!finding && !limit && exhaustedAt === 0 && all.some(({ isCut }) => isCut)) {
    throw new Error("a level was cut short for no reason");
  }
  return { finding, exhaustedAt, limit, stored };
}
