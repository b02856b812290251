// Breadth-first search, level by level. A level is always checked to its end, and among several
// candidates the least is chosen, so the result depends on neither threads nor timing.

import type { KernelImage } from "../kernel/compile.js";
import type { KernelInstance, Tally } from "../kernel/instance.js";
import { Outcome } from "../kernel/interface.js";
import { describeShortage, isAllocationFailure, tryToAllocate } from "../node/address-space.js";
import { describeErrno } from "../node/disk.js";
import type { Limit, Progress } from "../result/result.js";
import { InputError, unplaced, type Diagnostic } from "../source/diagnostic.js";
import type { Checkpoint } from "./checkpoint/checkpoint.js";
import type { CheckpointOptions } from "./checkpoint/open.js";
import { judgeResponses, type Judgement, type LassoEnding } from "./liveness/fair/judge.js";
import { ReversedGraph } from "./liveness/reversed-graph.js";
import { firstUnmarked } from "./liveness/stranded.js";
import { ALONE, sum, together, type Team } from "./ranks/team.js";
import { agree } from "./standing.js";
import { Account } from "./store/control.js";
import { cannotSpill } from "./store/fingerprint-shape.js";
import { Levels } from "./strategy/levels.js";
import { preferredTie } from "./strategy/ties.js";
import { Crew, type CrewOptions } from "./system/crew.js";
import type { JobResult } from "./system/expander.js";
import { least, type Finding } from "./system/finding.js";
import { gatherTally, type Harvest } from "./system/harvest.js";
import { makePlan, type PlanOptions } from "./system/plan.js";

export interface SearchOptions extends CrewOptions, PlanOptions {
  /** Each of several ranks has one thread, and a budget of memory of its own. */
  readonly team?: Team;
  readonly checkpoint?: CheckpointOptions;
  /** Whether the machine is running out, whatever the budget says. */
  readonly isMemoryShort?: () => boolean;
  /** On the clock of `performance.now`. */
  readonly deadline?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Chooses among the packed states that fail alike in one level. It is for a single rank. */
  readonly isPreferred?: (state: Uint8Array) => boolean;
  /** Is shown all of this rank's states at the end, some at a time and in no fixed order. */
  readonly onStates?: (packed: Uint8Array) => void;
  /** Leaves out of those a level that was only begun. */
  readonly showsWholeLevels?: boolean;
}

/** A path is the packed representatives from a start state to the state at fault. */
export type Ending =
  | { readonly kind: "complete" }
  /** With `hidesFailure`, a state fails, but the limit came before the path to it was found. */
  | { readonly kind: "limit"; readonly limit: Limit; readonly hidesFailure?: boolean }
  | { readonly kind: "exhausted"; readonly site: number }
  | { readonly kind: "startFault" }
  | { readonly kind: "violation"; readonly path: readonly Uint8Array[] }
  | { readonly kind: "liveness"; readonly goal: number; readonly path: readonly Uint8Array[] }
  | LassoEnding;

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

const OUT_OF_MEMORY = { kind: "limit", limit: "memory" } as const;
const LOOK_MILLISECONDS = 200;
/** A failure that has been found is worth this wait after a time limit or an interrupt. */
const TRACING_GRACE_MILLISECONDS = 2000;
/** A checkpoint's edges name states by shard, so a change to this needs a new version of its format. */
const SHARDS_UNDER_SAVED_EDGES = 64;

export async function search(image: KernelImage, options: SearchOptions): Promise<SearchResult> {
  const { team = ALONE } = options;
  const threads = team.size > 1 ? 1 : options.threads;
  const savesEdges = options.checkpoint && image.map.goalCount > 0;
  const shards = savesEdges ? SHARDS_UNDER_SAVED_EDGES : options.shards;
  const plan = together(team, () => makePlan(image, { ...options, threads, shards }));
  const crew = new Crew(plan, options, team.size);
  let checkpoint: Checkpoint | undefined;
  try {
    if (team.size > 1) crew.main.post = (await import("./ranks/post.js")).openPost(team, crew.main);
    if (options.checkpoint) {
      const { openCheckpoint } = await import("./checkpoint/open.js");
      checkpoint = openCheckpoint(options.checkpoint, crew, team);
    }
    return await new Search(crew, options, team, checkpoint).run();
  } finally {
    checkpoint?.close();
    await crew.close();
  }
}

class Search {
  private readonly levels: Levels;
  private readonly goalsHold: boolean[] = [];
  private readonly warnings: Diagnostic[] = [];
  private readonly began = performance.now();
  private lastLook = this.began;
  /** In the levels of all ranks. */
  private states = 0;
  private stoppedBy?: Limit;

  constructor(
    private readonly crew: Crew,
    private readonly options: SearchOptions,
    private readonly team: Team,
    private readonly checkpoint?: Checkpoint,
  ) {
    this.levels = new Levels(crew.main.shards.length, new Account(crew.main.control));
  }

  async run(): Promise<SearchResult> {
    const { crew, levels, goalsHold, team, checkpoint } = this;
    const { control, kernel } = crew.main;
    this.warnings.push(...(checkpoint?.warnings ?? []));
    crew.onTurn = () => this.watch();
    this.watch();
    const found = await this.withinMemory(this.explore(), OUT_OF_MEMORY);
    this.save(found);
    const harvest = crew.harvest();
    // Taken now, since looking for a path fires rules again.
    const tally = gatherTally(team, harvest);
    let ending: Ending;
    if ("state" in found) {
      const path = await this.pathTo(await this.breakTie(found), levels.depth);
      ending = "kind" in path ? path : { kind: "violation", path };
    } else if (found.kind !== "complete") ending = found;
    else ending = await this.withinMemory(this.judgeGoals(harvest), OUT_OF_MEMORY);
    let responsesHold: boolean[] = [];
    if (ending.kind === "complete" && kernel.map.responseCount > 0) {
      const cut = { ending: OUT_OF_MEMORY, hold: [] };
      ({ ending, hold: responsesHold } = await this.withinMemory(this.judgeResponses(tally), cut));
    }
    if (this.options.onStates) this.showStates(this.options.onStates);
    const errno = team.gather(control.diskErrno).find(Boolean);
    if (errno) this.warnings.push(unplaced(cannotSpill(describeErrno(errno))));
    const isCramped = control.budget.memory < this.options.memory;
    if (
      team.gather(isCramped).includes(true) &&
      ending.kind === "limit" &&
      ending.limit === "memory"
    ) {
      this.warnings.push(describeShortage());
    }
    return {
      ending,
      states: this.states,
      depth: Math.max(0, levels.depth),
      ...tally,
      goalsHold,
      responsesHold,
      threads: sum(team.gather(crew.threadsUsed)),
      memory: sum(team.gather(control.bytesUsed)),
      kernel,
      shares: team.gather(levels.states),
      checkpoint: checkpoint && { resumedAt: checkpoint.resumedAt, savedAt: checkpoint.savedAt },
      warnings: this.warnings,
    };
  }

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

  private async explore(): Promise<Ending | Finding> {
    const { crew, levels, team, checkpoint } = this;
    for (;;) {
      const job = await this.findNextLevel();
      const { finding, exhaustedAt, limit, stored } = agree(
        team,
        crew.main.control,
        job,
        this.stoppedBy,
      );
      if (exhaustedAt !== 0) return { kind: "exhausted", site: exhaustedAt };
      if (finding) return levels.depth < 0 ? { kind: "startFault" } : finding;
      if (limit) return { kind: "limit", limit };
      if (stored === this.states) return { kind: "complete" };
      levels.close(crew.main.shards);
      this.states = stored;
      if (checkpoint) await checkpoint.add(levels.depth, levels.at(levels.depth));
    }
  }

  /** Stores the states of the next level, which an earlier run may have found already. */
  private findNextLevel(): JobResult | Promise<JobResult> {
    const { crew, levels, checkpoint } = this;
    if (checkpoint && levels.depth < checkpoint.checkedTo) {
      return checkpoint.load().then(() => ({ exhaustedAt: 0 }));
    }
    if (levels.depth >= 0) return crew.run({ segments: levels.at(levels.depth) });
    const outcome = crew.main.start();
    const finding = outcome === Outcome.none ? undefined : { outcome, state: new Uint8Array() };
    return { finding, exhaustedAt: crew.main.kernel.exhaustedAt };
  }

  /** A verdict is worth more than its checkpoint, so a full disk does not take it away. */
  private save(found: Ending | Finding): void {
    try {
      this.checkpoint?.save();
    } catch (error) {
      if (!(error instanceof InputError) || ("kind" in found && found.kind === "limit")) {
        throw error;
      }
      this.warnings.push(error.diagnostic);
    }
  }

  private async judgeResponses({ firings }: Tally): Promise<Judgement> {
    const { plan, main } = this.crew;
    // Fair cycles are sought in the whole graph of exact states, in one memory.
    if (this.team.size > 1 || this.options.store === "fingerprint") {
      return { ending: { kind: "limit", limit: "property" }, hold: [] };
    }
    const breathe = async (): Promise<Limit | undefined> => {
      if (this.crew.isTurnOver) await this.crew.pause();
      return this.stoppedBy;
    };
    const { shards, control } = main;
    return judgeResponses({ plan, shards, control, transitions: sum(firings), breathe });
  }

  private showStates(show: (packed: Uint8Array) => void): void {
    const { kernel, shards } = this.crew.main;
    const { stateBytes, batchSize } = kernel.map;
    const batch = new Uint8Array(batchSize * stateBytes);
    for (const [at, shard] of shards.entries()) {
      const count = this.options.showsWholeLevels ? this.levels.ends[at] : shard.count;
      for (let start = 0; start < count; start += batchSize) {
        const end = Math.min(count, start + batchSize);
        shard.read(start, end, batch, 0);
        show(batch.subarray(0, (end - start) * stateBytes));
      }
    }
  }

  private isStopped(): boolean {
    const { deadline = Infinity, signal } = this.options;
    if (signal?.aborted) this.stoppedBy ??= "interrupt";
    if (performance.now() > deadline) this.stoppedBy ??= "time";
    return this.stoppedBy !== undefined;
  }

  private watch(): void {
    const { onProgress, isMemoryShort } = this.options;
    const { control } = this.crew.main;
    const now = performance.now();
    if (this.isStopped()) control.isHalted = true;
    if (now < this.lastLook + LOOK_MILLISECONDS) return;
    this.lastLook = now;
    if (isMemoryShort?.()) control.runOutOfMemory();
    // Within a level, the other ranks are taken to be as far as this one.
    onProgress?.({
      states: this.states + this.team.size * (control.states - this.levels.states),
      depth: this.levels.depth,
      memory: this.team.size * control.bytesUsed,
      seconds: (now - this.began) / 1000,
    });
  }

  private async breakTie(found: Finding): Promise<Finding> {
    const { crew, levels, options } = this;
    if (!options.isPreferred) return found;
    return preferredTie(found, levels.at(levels.depth), crew, options.isPreferred, () =>
      this.isStopped(),
    );
  }

  /** Parents are found by expanding the earlier levels again, so no state has to store one. */
  private async pathTo({ state }: Finding, depth: number): Promise<Uint8Array[] | Ending> {
    const { control } = this.crew.main;
    let giveUpAt = Infinity;
    control.isHalted = false;
    this.crew.onTurn = () => {
      const now = performance.now();
      if (this.isStopped()) giveUpAt = Math.min(giveUpAt, now + TRACING_GRACE_MILLISECONDS);
      if (now > giveUpAt) control.isHalted = true;
    };
    const path = [state];
    for (let level = depth - 1; level >= 0; level--) {
      const { finding } = await this.crew.run({
        segments: this.levels.at(level),
        child: path.at(-1),
      });
      const limit = this.team.gather(control.isHalted ? this.stoppedBy : undefined).find(Boolean);
      if (limit) return { kind: "limit", limit, hidesFailure: true };
      const parent = least(this.team.gather(finding));
      if (!parent) throw new Error(`a state of level ${level + 1} has no parent`);
      path.push(parent.state);
    }
    return path.reverse();
  }

  private async judgeGoals({ edges, goals }: Harvest): Promise<Ending> {
    const { crew, team } = this;
    const { kernel, shards } = crew.main;
    if (kernel.map.goalCount === 0) return { kind: "complete" };
    if (team.gather(ReversedGraph.canHold(edges)).includes(false)) return OUT_OF_MEMORY;
    const size = shards.length * Math.max(...shards.map(({ count }) => count));
    const graph = tryToAllocate(() => new ReversedGraph(size, edges, team));
    if (team.gather(!graph).includes(true) || !graph) return OUT_OF_MEMORY;
    let worst: { goal: number; depth: number; finding: Finding } | undefined;
    let limit: Limit | undefined;
    for (let goal = 0; goal < kernel.map.goalCount && !limit; goal++) {
      const { marks, count } = graph.reaching(goal, goals);
      this.goalsHold.push(sum(team.gather(count)) === this.states);
      if (!this.goalsHold[goal]) {
        const stranded = firstUnmarked(marks, this.levels, crew.main, team);
        if (!worst || stranded.depth < worst.depth) worst = { goal, ...stranded };
      }
      if (crew.isTurnOver) await crew.pause();
      limit = team.gather(this.stoppedBy).find(Boolean);
    }
    if (worst) {
      const path = await this.pathTo(worst.finding, worst.depth);
      return "kind" in path ? path : { kind: "liveness", goal: worst.goal, path };
    }
    return limit ? { kind: "limit", limit } : { kind: "complete" };
  }
}
