// The model as a strategy sees it. Checkpoints and ranks each wrap one of these in another, so a
// strategy knows of neither.

import { Outcome } from "../../kernel/interface.js";
import type { Limit } from "../../result/result.js";
import type { Level } from "../store/segment.js";
import { Crew } from "./crew.js";
import type { JobResult } from "./expander.js";
import type { Finding } from "./finding.js";
import { Watch } from "./watch.js";

/** Where a search stands after it has expanded some states. */
export interface Standing extends JobResult {
  readonly stoppedBy?: Limit;
  /** The limit on storage that has been reached, if any. */
  readonly limit?: Limit;
  /** The number of states in the store. */
  readonly stored: number;
  /** Whether some successors may have been dropped. */
  readonly isCut: boolean;
}

export interface Parent {
  readonly finding?: Finding;
  /** What ended the search for it. */
  readonly stoppedBy?: Limit;
}

export interface TransitionSystem {
  /** Checks a level's states, and stores their successors. With no level, stores the start states. */
  expand(level?: Level): JobResult | Promise<JobResult>;
  standingAfter(job: JobResult): Standing;
  /** Is told of each level once all its states are stored. */
  noteLevel?(level: Level): Promise<void>;
  /** The least state of the level that has this successor. */
  findParent(child: Uint8Array, level: Level): Promise<Parent>;
}

/** The model on this process's threads. */
export function localSystem(crew: Crew, watch: Watch): TransitionSystem {
  const { control, kernel } = crew.main;
  return {
    expand(level) {
      if (level) return crew.run({ segments: level.segments });
      const outcome = crew.main.start();
      const finding = outcome === Outcome.none ? undefined : { outcome, state: new Uint8Array() };
      return { finding, exhaustedAt: kernel.exhaustedAt };
    },
    standingAfter: ({ finding, exhaustedAt }) => ({
      finding,
      exhaustedAt,
      stoppedBy: watch.stoppedBy,
      limit: control.limitReached,
      stored: control.states,
      isCut: control.isHalted || control.isDiscarding,
    }),
    async findParent(child, { segments }) {
      watch.beginTracing();
      const { finding } = await crew.run({ segments, child });
      return { finding, stoppedBy: control.isHalted ? watch.stoppedBy : undefined };
    },
  };
}
