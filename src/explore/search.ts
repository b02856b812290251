// Puts an exhaustive search together: a store, a transition system with its wrappers, a strategy,
// and then the judges of liveness.

import type { CheckpointFolder } from "../host/checkpoints.js";
import { host, required } from "../host/current.js";
import type { Team } from "../host/ranks.js";
import type { KernelImage } from "../kernel/compile.js";
import { KernelInstance, type Tally } from "../kernel/instance.js";
import type { Permuter } from "../kernel/permuter.js";
import type { Limit, Progress } from "../result/result.js";
import { unplaced, type Diagnostic } from "../source/diagnostic.js";
import { Checkpoint } from "./checkpoint/checkpoint.js";
import { saveAtEnd, withCheckpoint, type CheckpointOptions } from "./checkpoint/resume.js";
import { OUT_OF_MEMORY, type Ending } from "./ending.js";
import { judgeResponses, type Judgement } from "./liveness/fair/judge.js";
import { judgeGoals } from "./liveness/goals/judge.js";
import { acrossRanks } from "./ranks/across.js";
import { ALONE, sum, together } from "./ranks/team.js";
import { describeShortage, isAllocationFailure } from "./store/allocation.js";
import { spillDisk } from "./store/fingerprint.js";
import { showStates } from "./store/store.js";
import { BreadthFirst } from "./strategy/breadth-first.js";
import type { Reached } from "./strategy/strategy.js";
import { withUpkeep } from "./system/upkeep.js";
import { Crew, type CrewOptions } from "./system/crew.js";
import { gatherTally } from "./system/tally.js";
import { makePlan, type PlanOptions } from "./system/plan.js";
import { localSystem } from "./system/system.js";
import { preferredTie } from "./system/ties.js";
import { Watch, type WatchOptions } from "./system/watch.js";

export interface SearchOptions extends CrewOptions, PlanOptions, WatchOptions {
  readonly checkpoint?: CheckpointOptions;
  /** The last level to be checked. */
  readonly maxDepth?: number;
  /** Responses are judged only with one. */
  readonly permuter?: Permuter;
  readonly onProgress?: (progress: Progress) => void;
  /** Chooses among the packed states that fail alike in one level. It is for a single rank. */
  readonly isPreferred?: (state: Uint8Array) => boolean;
  /** Is shown all of this rank's states at the end, some at a time and in no fixed order. */
  readonly onStates?: (packed: Uint8Array) => void;
  /** Leaves out of those a level that was only begun. */
  readonly showsWholeLevels?: boolean;
}

export interface SearchResult extends Tally {
  readonly ending: Ending;
  /** In levels 0 to `depth`; a level that was only begun is left out. */
  readonly states: number;
  readonly depth: number;
  /** For each liveness goal that was judged, whether it holds. */
  readonly goalsHold: readonly boolean[];
  /** Likewise for the instances of responses. */
  readonly responsesHold: readonly boolean[];
  readonly threads: number;
  readonly memory: number;
  /** The main thread's kernel, for putting further states in canonical form. */
  readonly kernel: KernelInstance;
  /** Of `states`, by rank. */
  readonly shares: readonly number[];
  /** The levels of the checkpoint at the start and at the end, or -1. */
  readonly checkpoint?: { readonly resumedAt: number; readonly savedAt: number };
  readonly warnings: readonly Diagnostic[];
}

export async function search(image: KernelImage, options: SearchOptions): Promise<SearchResult> {
  const { team = ALONE } = options;
  const threads = team.size > 1 ? 1 : options.threads;
  const plan = together(team, () => makePlan(image, { ...options, threads }));
  const crew = new Crew(plan, options);
  let folder: CheckpointFolder | undefined;
  try {
    const watch = new Watch(crew.main.control, options);
    let system = localSystem(crew, watch);
    if (team.size > 1) system = acrossRanks(system, team, crew.main);
    let checkpoint: Checkpoint | undefined;
    if (options.checkpoint) {
      const { seconds, ...request } = options.checkpoint;
      folder = await required(host().openCheckpoint, "--checkpoint")({ ...request, team });
      checkpoint = new Checkpoint(folder, seconds, crew, team);
      system = withCheckpoint(system, checkpoint);
    }
    system = withUpkeep(system, crew, options.eagerCompression);
    const strategy = new BreadthFirst(
      system,
      crew.main.shards,
      crew.main.control,
      options.maxDepth,
    );
    return await new Search(strategy, crew, watch, team, options).run(checkpoint);
  } finally {
    folder?.close();
    await crew.close();
  }
}

type Judged = Pick<SearchResult, "ending" | "goalsHold" | "responsesHold">;

class Search {
  constructor(
    private readonly strategy: BreadthFirst,
    private readonly crew: Crew,
    private readonly watch: Watch,
    private readonly team: Team,
    private readonly options: SearchOptions,
  ) {}

  async run(checkpoint?: Checkpoint): Promise<SearchResult> {
    const { strategy, crew, watch, team } = this;
    const { control, kernel } = crew.main;
    const warnings = checkpoint?.warnings ?? [];
    watch.onLook = (seconds) => this.showProgress(seconds);
    crew.turns.onPause = () => watch.look();
    watch.look();
    const found = await this.withinMemory(strategy.explore(), OUT_OF_MEMORY);
    const isCut = "kind" in found && found.kind === "limit";
    if (checkpoint) warnings.push(...saveAtEnd(checkpoint, !isCut));
    // Taken now, since looking for a path fires rules again.
    const tally = gatherTally(team, crew.harvest());
    const judged = await this.judge(found, tally);
    this.showStates();
    return {
      ...judged,
      ...tally,
      states: strategy.states,
      depth: Math.max(0, strategy.levels.depth),
      threads: sum(team.gather(crew.threadsUsed)),
      memory: sum(team.gather(control.bytesUsed)),
      kernel,
      shares: team.gather(strategy.levels.states),
      checkpoint: checkpoint && { resumedAt: checkpoint.resumedAt, savedAt: checkpoint.savedAt },
      warnings: [...warnings, ...this.shortages(judged.ending)],
    };
  }

  /** Finds the path to a failure, or after a complete search judges the liveness properties. */
  private async judge(found: Ending | Reached, tally: Tally): Promise<Judged> {
    const { goalCount, responseCount } = this.crew.main.kernel.map;
    let ending = "kind" in found ? found : await this.trace(found);
    let [goalsHold, responsesHold]: boolean[][] = [[], []];
    const cut = { ending: OUT_OF_MEMORY, hold: [] };
    if (ending.kind === "complete" && goalCount > 0) {
      ({ ending, hold: goalsHold } = await this.withinMemory(this.judgeGoals(), cut));
    }
    if (ending.kind === "complete" && responseCount > 0) {
      ({ ending, hold: responsesHold } = await this.withinMemory(this.judgeResponses(tally), cut));
    }
    return { ending, goalsHold, responsesHold };
  }

  private async trace({ finding, depth }: Reached): Promise<Ending> {
    const { strategy, crew, watch } = this;
    const { isPreferred } = this.options;
    const level = strategy.levels.at(depth);
    const chosen = isPreferred
      ? await preferredTie(finding, level, crew, isPreferred, () => watch.isStopped())
      : finding;
    const path = await strategy.pathTo({ finding: chosen, depth });
    return "kind" in path ? path : { kind: "violation", path };
  }

  private async judgeGoals(): Promise<{ ending: Ending; hold: boolean[] }> {
    const { strategy, crew, team, breathe } = this;
    const { found, hold } = await judgeGoals({ crew, levels: strategy.levels, team, breathe });
    if ("kind" in found) return { ending: found, hold };
    const path = await strategy.pathTo(found);
    return { ending: "kind" in path ? path : { kind: "liveness", goal: found.goal, path }, hold };
  }

  private async judgeResponses({ firings }: Tally): Promise<Judgement> {
    const { crew, watch, breathe } = this;
    const { permuter } = this.options;
    // Fair cycles are sought in the whole graph of exact states, in one memory.
    if (!permuter || this.team.size > 1 || crew.plan.store.kind !== "exact") {
      return { ending: { kind: "limit", limit: "property" }, hold: [] };
    }
    return judgeResponses({ crew, permuter, transitions: sum(firings), watch, breathe });
  }

  private readonly breathe = async (): Promise<Limit | undefined> => {
    if (this.crew.turns.isOver) await this.crew.turns.pause();
    return this.watch.stoppedBy;
  };

  /** Gives `instead` if the system refuses memory that the budget allows. */
  private withinMemory<T>(work: Promise<T>, instead: NoInfer<T>): Promise<T> {
    return work.catch((error: unknown) => {
      if (!isAllocationFailure(error)) throw error;
      // The other ranks are waiting for this one, and only its death ends them.
      if (this.team.size > 1) throw new Error("a rank ran out of memory", { cause: error });
      this.crew.main.control.isHalted = true;
      return instead;
    });
  }

  /** Explains a limit on memory that was not the user's own. */
  private shortages(ending: Ending): Diagnostic[] {
    const { team } = this;
    const { diskErrno, budget } = this.crew.main.control;
    const errno = team.gather(diskErrno).find(Boolean);
    const isCramped = team.gather(budget.memory < this.options.memory).includes(true);
    const isOut = ending.kind === "limit" && ending.limit === "memory";
    return [
      ...(errno ? [unplaced(spillDisk().describeFailure(errno))] : []),
      ...(isCramped && isOut ? [describeShortage()] : []),
    ];
  }

  /** Within a level, the other ranks are taken to be as far as this one. */
  private showProgress(seconds: number): void {
    const { levels, states } = this.strategy;
    const { control } = this.crew.main;
    this.options.onProgress?.({
      states: states + this.team.size * (control.states - levels.states),
      depth: levels.depth,
      memory: this.team.size * control.bytesUsed,
      seconds,
    });
  }

  private showStates(): void {
    const { onStates, showsWholeLevels } = this.options;
    const { kernel, shards } = this.crew.main;
    const counts = showsWholeLevels ? this.strategy.levels.ends : shards.map(({ count }) => count);
    if (onStates) showStates(shards, counts, kernel.map, onStates);
  }
}
