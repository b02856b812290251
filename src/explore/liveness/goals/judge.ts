// Judges the `liveness` properties after a complete search: from every state, each goal must be
// reachable by reliable steps. Levels are settled in order, so the first stranded state is an earliest.

import type { Team } from "../../../host/ranks.js";
import { Outcome } from "../../../kernel/interface.js";
import type { Limit } from "../../../result/result.js";
import { OUT_OF_MEMORY, type Ending } from "../../ending.js";
import { newBuffer, tryToAllocate } from "../../store/allocation.js";
import { Account } from "../../store/control.js";
import type { Level } from "../../store/segment.js";
import type { Levels } from "../../strategy/levels.js";
import type { Reached } from "../../strategy/strategy.js";
import type { Crew } from "../../system/crew.js";
import { least, precedes, type Finding } from "../../system/finding.js";
import { RankedSearch } from "./across-ranks.js";
import { GOALS_AT_ONCE, Marks } from "./marks.js";
import { Pathfinder, type GoalJob } from "./pathfinder.js";

type Stranded = Reached & { readonly goal: number };

export interface GoalJudgement {
  /** The earliest state from which some goal cannot be reached, or else how the judging ended. */
  readonly found: Ending | Stranded;
  /** For each goal that was judged, whether it holds. */
  readonly hold: boolean[];
}

export interface Explored {
  readonly crew: Crew;
  readonly levels: Levels;
  readonly team: Team;
  /** Lets signals and timers through now and then, and says whether one has ended the search. */
  breathe(): Promise<Limit | undefined>;
}

export async function judgeGoals(explored: Explored): Promise<GoalJudgement> {
  const { crew, team } = explored;
  const { kernel, shards, control } = crew.main;
  const { goalCount } = kernel.map;
  const account = new Account(control);
  const states = shards.length * Math.max(...shards.map(({ count }) => count));
  const widest = Math.min(goalCount, GOALS_AT_ONCE);
  const markBytes = Marks.bytesFor(states, { first: 0, count: widest });
  const listed = team.size > 1 ? states : 0;
  // States are numbered in 32 bits.
  const room =
    states < 2 ** 32 &&
    account.add(markBytes + 4 * listed) &&
    tryToAllocate(() => ({ buffer: newBuffer(markBytes), lists: new Uint32Array(listed) }));
  if (team.gather(!room).includes(true) || !room) return { found: OUT_OF_MEMORY, hold: [] };

  const judge = new GoalJudge(explored, account, room.lists);
  let limit: Limit | undefined;
  for (let first = 0; first < goalCount && !limit; first += widest) {
    if (first > 0) new Uint32Array(room.buffer).fill(0);
    const count = Math.min(widest, goalCount - first);
    limit = await judge.judgeGroup(new Marks({ buffer: room.buffer, first, count }));
  }
  const { earliest, hold } = judge;
  return { found: earliest ?? (limit ? { kind: "limit", limit } : { kind: "complete" }), hold };
}

class GoalJudge {
  readonly hold: boolean[] = [];
  earliest?: Stranded;
  private readonly pathfinder: Pathfinder;
  private readonly ranked?: RankedSearch;

  constructor(
    private readonly explored: Explored,
    account: Account,
    lists: Uint32Array,
  ) {
    const { crew, team } = explored;
    this.pathfinder = new Pathfinder(crew.main, account);
    if (team.size > 1) this.ranked = new RankedSearch(crew.main, team, lists, account);
  }

  /** Gives the limit that cut it short, if one did. */
  async judgeGroup(marks: Marks): Promise<Limit | undefined> {
    const { crew, levels, team } = this.explored;
    const { first, count } = marks.shared;
    if (this.ranked) await crew.turns.run(this.ranked.settle(marks));
    let goals = marks.all;
    for (let depth = 0; depth <= levels.depth && goals !== 0; depth++) {
      const level = levels.at(depth);
      const limit = await this.settle(level, marks, goals);
      if (limit) return limit;
      const own = this.union(level, (state) => marks.stranded(state));
      const failed = goals & team.gather(own).reduce((a, b) => a | b);
      for (let goal = 0; goal < count; goal++) {
        if ((failed & (1 << goal)) !== 0) this.noteFailure(level, marks, goal);
      }
      goals &= ~failed;
    }
    for (let goal = first; goal < first + count; goal++) this.hold[goal] ??= true;
    return undefined;
  }

  private async settle(level: Level, marks: Marks, goals: number): Promise<Limit | undefined> {
    const { crew, team, breathe } = this.explored;
    const { control } = crew.main;
    const job: GoalJob = { segments: level.segments, marks: marks.shared, goals };
    const isOpen = (): boolean =>
      (this.union(level, (state) => marks.unsettled(state)) & goals) !== 0;
    if (isOpen()) await crew.runOnAll(job, this.pathfinder.work(job));
    if (isOpen()) {
      // A worker has given up.
      control.startJob();
      await crew.turns.run(this.pathfinder.work(job));
    }
    const limit = team.gather((await breathe()) ?? control.limitReached).find(Boolean);
    // Going on could end in a false pass.
    if (!limit && isOpen()) throw new Error("a level was left unsettled for no reason");
    return limit;
  }

  private union({ segments }: Level, goalsOf: (state: number) => number): number {
    const { length } = this.explored.crew.main.shards;
    let goals = 0;
    for (const { shard, start, end } of segments) {
      for (let index = start; index < end; index++) goals |= goalsOf(index * length + shard);
    }
    return goals;
  }

  private noteFailure({ depth, segments }: Level, marks: Marks, inGroup: number): void {
    const { crew, team } = this.explored;
    const { kernel, shards } = crew.main;
    const goal = marks.shared.first + inGroup;
    this.hold[goal] = false;
    if (this.earliest && this.earliest.depth <= depth) return;
    let own: Finding | undefined;
    for (const { shard, start, end } of segments) {
      for (let index = start; index < end; index++) {
        if ((marks.stranded(index * shards.length + shard) & (1 << inGroup)) === 0) continue;
        const candidate = { outcome: Outcome.none, state: new Uint8Array(kernel.map.stateBytes) };
        shards[shard].read(index, index + 1, candidate.state, 0);
        if (precedes(candidate, own)) own = candidate;
      }
    }
    this.earliest = { goal, depth, finding: least(team.gather(own)) as Finding };
  }
}
