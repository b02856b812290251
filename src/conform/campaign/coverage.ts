// The account of what a campaign has covered, and of what it has skipped and why.

import type { ConformReport } from "../../result/on-protocol.js";
import type { CampaignProgram, CampaignJob } from "./candidates.js";

const NOTHING_TO_COMPARE =
  "there is no final state on the protocol, and no property that the model keeps";

export class Coverage {
  private readonly covered = { files: 0, generated: 0, runs: 0 };
  private readonly properties = { checked: 0, skipped: 0 };
  private readonly leftOut: { reason: string; count: number; files: string[] }[] = [];
  /** How many block layouts have passed, for each program that still has some left to run. */
  private readonly passed = new Map<CampaignProgram, number>();

  get summary(): Pick<ConformReport, "covered" | "properties" | "leftOut"> {
    const { covered, properties, leftOut } = this;
    return { covered, properties, leftOut };
  }

  /** Without a candidate, the program is a generated one. Those are counted apart from files. */
  skip(reason: string, candidate?: CampaignProgram): void {
    const files =
      candidate && candidate.origin !== "generated" ? [candidate.program.source.name] : [];
    const entry = this.leftOut.find(
      (each) => each.reason === reason && (each.files.length === 0) === (files.length === 0),
    );
    if (!entry) return void this.leftOut.push({ reason, count: 1, files });
    entry.count++;
    entry.files.push(...files);
  }

  /** A program counts once it has passed in all its layouts. */
  pass({ candidate, workload }: CampaignJob, hasFinalState: boolean): void {
    const { covered, properties, passed } = this;
    const layouts = (passed.get(candidate) ?? 0) + 1;
    passed.set(candidate, layouts);
    if (layouts < candidate.layouts.length) return;
    passed.delete(candidate);
    const checked = workload.forbidden.length;
    if (!hasFinalState && checked === 0) return this.skip(NOTHING_TO_COMPARE, candidate);
    properties.checked += checked;
    properties.skipped += candidate.program.forbidden.length - checked;
    covered[candidate.origin === "generated" ? "generated" : "files"]++;
    covered.runs += layouts;
  }
}
