// Breadth-first search, level by level. A level is always checked to its end, and among several
// candidates the least is chosen, so the result depends on neither threads nor timing.

import type { KernelImage } from "../kernel/compile.js";
import type { KernelInstance, Tally } from "../kernel/instance.js";
import { Outcome } from "../kernel/interface.js";
import type { Limit, Progress } from "../result/result.js";
import type { Budget } from "./control.js";
import { Crew, type CrewOptions } from "./crew.js";
import type { Harvest } from "./expander.js";
import { judgeResponses, type LassoEnding, type Searched } from "./fair/judge.js";
import { precedes, type Finding } from "./finding.js";
import { Levels } from "./levels.js";
import { ReversedGraph } from "./liveness.js";
import { makePlan } from "./plan.js";

export interface SearchOptions extends CrewOptions, Budget {
  readonly settings?: readonly boolean[];
  /** On the clock of `performance.now`. */
  readonly deadline?: number;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  /** Is shown all the stored states at the end, some at a time and in no fixed order. */
  readonly onStates?: (packed: Uint8Array) => void;
}

/** A path is the packed representatives from a start state to the state at fault. */
export type Ending =
  | { readonly kind: "complete" }
  | { readonly kind: "limit"; readonly limit: Limit }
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
}

const PROGRESS_MILLISECONDS = 200;

export async function search(image: KernelImage, options: SearchOptions): Promise<SearchResult> {
  const budget = { memory: options.memory, maxStates: options.maxStates };
  const crew = new Crew(makePlan(image, budget, options.threads, options.settings), options);
  try {
    return await new Search(crew, options).run();
  } finally {
    await crew.close();
  }
}

class Search {
  private readonly levels: Levels;
  private readonly goalsHold: boolean[] = [];
  private readonly began = performance.now();
  private lastProgress = this.began;
  private stoppedBy?: Limit;

  constructor(
    private readonly crew: Crew,
    private readonly options: SearchOptions,
  ) {
    this.levels = new Levels(crew.main.shards.length);
  }

  async run(): Promise<SearchResult> {
    const { crew, levels, goalsHold } = this;
    const { control, kernel } = crew.main;
    crew.onTurn = () => this.watch();
    this.watch();
    const found = await this.explore();
    const harvest = crew.harvest();
    let ending: Ending;
    if ("state" in found) {
      ending = { kind: "violation", path: await this.pathTo(found, levels.depth) };
    } else ending = found.kind === "complete" ? await this.judgeGoals(harvest) : found;
    let responsesHold: boolean[] = [];
    if (ending.kind === "complete" && kernel.map.responseCount > 0) {
      ({ ending, hold: responsesHold } = await judgeResponses(this.searched(harvest)));
    }
    if (this.options.onStates) this.showStates(this.options.onStates);
    return {
      ending,
      states: levels.states,
      depth: Math.max(0, levels.depth),
      firings: harvest.firings,
      hits: harvest.hits,
      goalsHold,
      responsesHold,
      threads: crew.threadsUsed,
      memory: control.bytesUsed,
      kernel,
    };
  }

  private async explore(): Promise<Ending | Finding> {
    const { crew, levels } = this;
    const { control, kernel, shards } = crew.main;
    const startOutcome = crew.main.start();
    if (kernel.exhaustedAt !== 0) return { kind: "exhausted", site: kernel.exhaustedAt };
    if (startOutcome !== Outcome.none) return { kind: "startFault" };
    for (;;) {
      const limit = this.stoppedBy ?? control.limitReached;
      if (limit) return { kind: "limit", limit };
      if (!levels.close(shards)) return { kind: "complete" };
      const { finding, exhaustedAt } = await crew.run({ segments: levels.at(levels.depth) });
      if (exhaustedAt !== 0) return { kind: "exhausted", site: exhaustedAt };
      if (finding) return finding;
    }
  }

  private searched({ firings }: Tally): Searched {
    const { plan, main } = this.crew;
    const breathe = async (): Promise<Limit | undefined> => {
      if (this.crew.isTurnOver) await this.crew.pause();
      return this.stoppedBy;
    };
    const transitions = firings.reduce((sum, count) => sum + count, 0);
    return { plan, shards: main.shards, control: main.control, transitions, breathe };
  }

  private showStates(show: (packed: Uint8Array) => void): void {
    const { kernel, shards } = this.crew.main;
    const { stateBytes, batchSize } = kernel.map;
    const batch = new Uint8Array(batchSize * stateBytes);
    for (const shard of shards) {
      for (let start = 0; start < shard.count; start += batchSize) {
        const end = Math.min(shard.count, start + batchSize);
        shard.read(start, end, batch, 0);
        show(batch.subarray(0, (end - start) * stateBytes));
      }
    }
  }

  private watch(): void {
    const { deadline = Infinity, signal, onProgress } = this.options;
    const { control } = this.crew.main;
    const now = performance.now();
    if (signal?.aborted) this.stoppedBy ??= "interrupt";
    if (now > deadline) this.stoppedBy ??= "time";
    if (this.stoppedBy) control.isHalted = true;
    if (!onProgress || now < this.lastProgress + PROGRESS_MILLISECONDS) return;
    this.lastProgress = now;
    const seconds = (now - this.began) / 1000;
    onProgress({
      states: control.states,
      depth: this.levels.depth,
      memory: control.bytesUsed,
      seconds,
    });
  }

  /** Parents are found by expanding the earlier levels again, so no state has to store one. */
  private async pathTo({ state }: Finding, depth: number): Promise<Uint8Array[]> {
    // A failure that has been found is reported, whatever limit is reached meanwhile.
    this.crew.onTurn = () => {};
    this.crew.main.control.isHalted = false;
    const path = [state];
    for (let level = depth - 1; level >= 0; level--) {
      const { finding } = await this.crew.run({
        segments: this.levels.at(level),
        child: path.at(-1),
      });
      if (!finding) throw new Error(`a state of level ${level + 1} has no parent`);
      path.push(finding.state);
    }
    return path.reverse();
  }

  private async judgeGoals({ edges, goals }: Harvest): Promise<Ending> {
    const { kernel, shards } = this.crew.main;
    if (kernel.map.goalCount === 0) return { kind: "complete" };
    const size = shards.length * Math.max(...shards.map(({ count }) => count));
    const graph = new ReversedGraph(size, edges);
    let worst: { goal: number; depth: number; finding: Finding } | undefined;
    for (let goal = 0; goal < kernel.map.goalCount && !this.stoppedBy; goal++) {
      const { marks, count } = graph.reaching(goal, goals);
      this.goalsHold.push(count === this.levels.states);
      if (!this.goalsHold[goal]) {
        const stranded = this.firstUnmarked(marks);
        if (!worst || stranded.depth < worst.depth) worst = { goal, ...stranded };
      }
      if (this.crew.isTurnOver) await this.crew.pause();
    }
    if (worst) {
      return {
        kind: "liveness",
        goal: worst.goal,
        path: await this.pathTo(worst.finding, worst.depth),
      };
    }
    return this.stoppedBy ? { kind: "limit", limit: this.stoppedBy } : { kind: "complete" };
  }

  private firstUnmarked(marks: Uint8Array): { depth: number; finding: Finding } {
    const { kernel, shards } = this.crew.main;
    for (let depth = 0; depth <= this.levels.depth; depth++) {
      let finding: Finding | undefined;
      for (const { shard, start, end } of this.levels.at(depth)) {
        for (let index = start; index < end; index++) {
          if (marks[index * shards.length + shard] !== 0) continue;
          const candidate = { outcome: Outcome.none, state: new Uint8Array(kernel.map.stateBytes) };
          shards[shard].read(index, index + 1, candidate.state, 0);
          if (precedes(candidate, finding)) finding = candidate;
        }
      }
      if (finding) return { depth, finding };
    }
    throw new Error("a goal fails, but every state reaches it");
  }
}
