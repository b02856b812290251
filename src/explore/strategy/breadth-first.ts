// Breadth-first search, level by level. A level is always checked to its end, and among several
// candidates the least is chosen, so the result depends on neither threads nor timing.

import type { Limit } from "../../result/result.js";
import type { Ending } from "../ending.js";
import { Account, Control } from "../store/control.js";
import type { Level } from "../store/segment.js";
import type { Shard } from "../store/shard.js";
import type { Standing, TransitionSystem } from "../system/system.js";
import { Levels } from "./levels.js";
import type { Reached, Strategy } from "./strategy.js";

export class BreadthFirst implements Strategy {
  readonly levels: Levels;
  /** In the whole levels so far. */
  states = 0;

  constructor(
    private readonly system: TransitionSystem,
    private readonly shards: readonly Shard[],
    private readonly control: Control,
    private readonly maxDepth = Infinity,
  ) {
    this.levels = new Levels(shards.length, new Account(control));
  }

  async explore(): Promise<Ending | Reached> {
    const { system, levels } = this;
    for (let level: Level | undefined; ;) {
      const standing = system.standingAfter(await system.expand(level));
      const end = this.endAt(standing);
      if (end) return end;
      levels.close(this.shards);
      this.states = standing.stored;
      level = levels.at(levels.depth);
      if (system.noteLevel) await system.noteLevel(level);
      if (levels.depth === this.maxDepth) this.control.reachDepthLimit();
    }
  }

  private endAt(standing: Standing): Ending | Reached | undefined {
    const { finding, exhaustedAt, stoppedBy, stored, isCut } = standing;
    const { depth } = this.levels;
    if (exhaustedAt !== 0) return { kind: "exhausted", site: exhaustedAt };
    if (finding) return depth < 0 ? { kind: "startFault" } : { finding, depth };
    const limit = stoppedBy ?? this.boundPassedBy(stored) ?? standing.limit;
    if (limit) return { kind: "limit", limit };
    // Going on from a level that lost successors could end in a false pass.
    if (isCut) throw new Error("a level was cut short for no reason");
    return stored === this.states ? { kind: "complete" } : undefined;
  }

  /** The depth comes first, as it is up to timing how many states beyond it are stored. */
  private boundPassedBy(stored: number): Limit | undefined {
    if (this.levels.depth === this.maxDepth && stored > this.states) return "depth";
    return stored > this.control.budget.maxStates ? "states" : undefined;
  }

  /** Parents are found by expanding the earlier levels again, so no state has to store one. */
  async pathTo({ finding, depth }: Reached): Promise<Uint8Array[] | Ending> {
    const path = [finding.state];
    for (let at = depth - 1; at >= 0; at--) {
      const parent = await this.system.findParent(path[path.length - 1], this.levels.at(at));
      if (parent.stoppedBy) return { kind: "limit", limit: parent.stoppedBy, hidesFailure: true };
      if (!parent.finding) throw new Error(`a state of level ${at + 1} has no parent`);
      path.push(parent.finding.state);
    }
    return path.reverse();
  }
}
