// Has all threads build the graph of duties, and joins their parts.

import { compareBytes } from "../../../kernel/bytes.js";
import type { Permuter } from "../../../kernel/permuter.js";
import { newBuffer } from "../../store/allocation.js";
import type { Crew } from "../../system/crew.js";
import type { DutyGraph, Responses } from "./graph.js";
import { Labels } from "./labels.js";
import type { Charge, Rows } from "./rows.js";
import { Surveyor, type SurveyJob, type SurveyPart } from "./surveyor.js";

const MAX_NUMBERED = 2 ** 31 - 1;

const factorial = (n: number): number => (n > 1 ? n * factorial(n - 1) : 1);

const bytesPerRenaming = ({ sizes }: Permuter): number =>
  sizes.reduce((count, size) => count * factorial(size), 1) <= 256 ? 1 : 4;

const sharedNumbers = (length: number): Uint32Array => new Uint32Array(newBuffer(4 * length));

export class Survey implements Responses {
  readonly labels: Labels;
  private readonly surveyor: Surveyor;
  private readonly job: SurveyJob;
  private readonly count: number;

  /** Gives Infinity if the graph is too large to be numbered. */
  static bytesFor({ main }: Crew, permuter: Permuter, mostEdges: number): number {
    const { states } = main.control;
    const flagBytes = states * 2 * main.kernel.map.responseCount;
    if (Math.max(flagBytes, mostEdges) > MAX_NUMBERED) return Infinity;
    return flagBytes + 8 * states + (8 + bytesPerRenaming(permuter)) * mostEdges;
  }

  constructor(
    private readonly crew: Crew,
    permuter: Permuter,
    mostEdges: number,
    charge: Charge,
  ) {
    const { kernel, shards, control } = crew.main;
    const [firsts, ends] = [control.states, control.states].map(sharedNumbers);
    const [targets, duties, cursor] = [mostEdges, mostEdges, 1].map(sharedNumbers);
    const renamings =
      bytesPerRenaming(permuter) === 1
        ? new Uint8Array(newBuffer(mostEdges))
        : sharedNumbers(mostEdges);
    this.count = kernel.map.responseCount;
    this.labels = new Labels(kernel.map, permuter, charge);
    this.surveyor = new Surveyor(crew.main);
    this.job = {
      segments: shards.map(({ count }, shard) => ({ shard, start: 0, end: count })),
      edges: { firsts, ends, targets, duties, renamings },
      cursor,
      flags: new Uint8Array(newBuffer(control.states * 2 * this.count)),
    };
  }

  /** The graph is worthless if the search is halted or runs out of memory meanwhile. */
  async build(): Promise<DutyGraph> {
    const { crew, surveyor, job, labels } = this;
    const found = surveyor.starts();
    const [own, others] = await crew.runOnAll(job, surveyor.work(job));
    const [renumbered] = [own, ...others].map((part) => this.join(part));
    const starts = found
      .map(({ state, renaming }) => ({ state, renaming: renumbered[renaming] }))
      .sort((a, b) => compareBytes(this.packed(a.state), this.packed(b.state)));
    return { ...job.edges, starts, renamingCount: labels.rows.renamings.count, names: labels };
  }

  isAnswered(state: number, instance: number): boolean {
    return this.job.flags[2 * this.count * state + instance] !== 0;
  }

  isTriggered(state: number, instance: number): boolean {
    return this.job.flags[2 * this.count * state + this.count + instance] !== 0;
  }

  packed(state: number): Uint8Array {
    const { kernel, shards } = this.crew.main;
    const { bases } = this.surveyor;
    const shard = bases.findLastIndex((base) => base <= state);
    const [index, bytes] = [state - bases[shard], new Uint8Array(kernel.map.stateBytes)];
    shards[shard].read(index, index + 1, bytes, 0);
    return bytes;
  }

  /** Gives a thread's labels their common numbers. It returns those of the renamings. */
  private join(part: SurveyPart): Uint32Array {
    const { duties, renamings } = this.job.edges;
    const dutyNumbers = renumber(part.duties, this.labels.rows.duties);
    const renamingNumbers = renumber(part.renamings, this.labels.rows.renamings);
    for (let run = 0; run < part.runs.length; run += 2) {
      for (let edge = part.runs[run]; edge < part.runs[run + 1]; edge++) {
        duties[edge] = dutyNumbers[duties[edge]];
        renamings[edge] = renamingNumbers[renamings[edge]];
      }
    }
    return renamingNumbers;
  }
}

/** There is always one row, even if it has no width. */
const renumber = (items: Int32Array, rows: Rows): Uint32Array =>
  new Uint32Array(items.length / rows.width || 1).map((_, at) =>
    rows.numberOf(items.subarray(at * rows.width, (at + 1) * rows.width)),
  );
