// Searches a model as it is, and then holds a mutant against that, in one configuration.

import { checkSubject } from "../check/check.js";
import { deadlineOf, type Limits } from "../check/limits.js";
import { untilStopped } from "../check/stops.js";
import type { Subject } from "../check/subject.js";
import { compileKernel, type Kernel } from "../kernel/compile.js";
import type { Judgement } from "../result/mutate.js";
import type { CheckedResult, Failure } from "../result/result.js";
import { InputError } from "../source/diagnostic.js";
import { codeOf, graphDigest, layoutOf } from "./behaviour.js";
import { cellKey, type Edit } from "./edit.js";

/** What is known of the model as it is. It can be posted to a worker. */
export interface Baseline {
  readonly result: CheckedResult;
  readonly code: string;
  readonly layout: string;
  /** The covers that it must reach in this configuration, and does. */
  readonly covers: readonly string[];
  /** Only a search that passes gives this. */
  readonly graph?: string;
}

/** A mutant can have vastly more states than its model, so there is a limit even if none is given. */
const GROWTH = 20;
const LEAST_STATE_LIMIT = 1_000_000;

/** One subject with its kernel. Each method throws `Stopped` at the time limit or an interrupt. */
class Trial {
  private readonly batches: Uint8Array[] = [];

  private constructor(
    private readonly subject: Subject,
    readonly kernel: Kernel,
    private readonly limits: Limits,
    private readonly began: number,
  ) {}

  static async compile(subject: Subject, limits: Limits, began: number): Promise<Trial> {
    const kernel = await within(limits, began, () => compileKernel(subject.model, subject));
    return new Trial(subject, kernel, limits, began);
  }

  /** Keeps the states for `graph`, unless there are more than `most`. */
  async search(most: number): Promise<CheckedResult> {
    const { subject, kernel, limits, began, batches } = this;
    let room = most * kernel.image.map.stateBytes;
    const onStates = (packed: Uint8Array): void => {
      if ((room -= packed.length) >= 0) batches.push(packed.slice());
    };
    const options = { ...limits, prepared: { kernel, onStates } };
    const { confirmed, ...result } = await checkSubject(
      subject,
      options,
      [...subject.warnings],
      began,
    );
    return subject.present?.(result, confirmed) ?? result;
  }

  /** Gives nothing unless the search has passed with this very kernel. */
  async graph({ verdict, symmetry }: CheckedResult): Promise<string | undefined> {
    if (verdict !== "pass" || symmetry.length < this.subject.scalarsets.length) return undefined;
    return within(this.limits, this.began, () => graphDigest(this.kernel.image, this.batches));
  }
}

const within = <T>(limits: Limits, began: number, work: () => T): Promise<T> =>
  untilStopped({ deadline: deadlineOf(limits, began), signal: limits.signal }, work);

export async function searchBaseline(subject: Subject, limits: Limits): Promise<Baseline> {
  const trial = await Trial.compile(subject, limits, performance.now());
  const result = await trial.search(Infinity);
  const graph = await trial.graph(result);
  const covers = result.properties
    .filter(
      ({ kind, holds, name }) => kind === "cover" && holds && !subject.optionalCovers?.has(name),
    )
    .map(({ name }) => name);
  return { result, code: codeOf(trial.kernel), layout: layoutOf(subject), covers, graph };
}

export async function judge(
  subject: Subject,
  edit: Edit,
  baseline: Baseline,
  limits: Limits,
): Promise<Judgement> {
  const original = baseline.result;
  if (neverRuns(edit, original)) return { outcome: "equivalent", evidence: "never-runs" };
  const { maxStates = Math.max(LEAST_STATE_LIMIT, GROWTH * original.states) } = limits;
  const trial = await Trial.compile(subject, { ...limits, maxStates }, performance.now());
  const hasSameLayout = layoutOf(subject) === baseline.layout;
  if (hasSameLayout && codeOf(trial.kernel) === baseline.code) {
    return { outcome: "equivalent", evidence: "same-code" };
  }
  let result: CheckedResult;
  try {
    result = await trial.search(hasSameLayout ? original.states : 0);
  } catch (error) {
    // A run of a SLICC mutant may reach code that is not modelled.
    if (!(error instanceof InputError)) throw error;
    return { outcome: "undecided", limit: "property", reason: error.message };
  }
  if (result.verdict === "fail" && isNew(result.failure, original)) {
    return { outcome: "caught", by: result.failure.name, failure: result.failure.kind };
  }
  // A cover goes with the row or the call that holds it, and then no search misses it.
  const gone = baseline.covers.find(
    (name) => !result.properties.some((each) => each.name === name),
  );
  if (gone !== undefined) return { outcome: "caught", by: gone, failure: "cover" };
  if (result.verdict === "incomplete") return { outcome: "undecided", limit: result.limit };
  if (original.verdict === "incomplete") return { outcome: "undecided", limit: original.limit };
  const mayBeSame = hasSameLayout && result.states === original.states && baseline.graph;
  return mayBeSame && (await trial.graph(result)) === baseline.graph
    ? { outcome: "equivalent", evidence: "same-transitions" }
    : { outcome: "survived" };
}

function neverRuns({ file, rowLine, cells }: Edit, original: CheckedResult): boolean {
  if (original.verdict !== "pass") return false;
  if (cells) {
    const untaken = (original.coverage ?? [])
      .flatMap((each) => each.untaken)
      .map(({ machine, state, event }) => cellKey(machine, state, event));
    return cells.every((cell) => untaken.includes(cell));
  }
  const rows = original.rules.filter(
    (row) => row.line === rowLine && (row.file ?? original.file) === file,
  );
  return rows.length > 0 && rows.every(({ fired }) => fired === 0);
}

/** If a limit has cut the model's own search, a failure beyond it may be the model's and not the edit's. */
function isNew({ kind, trace }: Failure, original: CheckedResult): boolean {
  // A bound on messages cuts the searches of both at the same place.
  if (original.verdict !== "incomplete" || original.limit === "buffer") return true;
  return kind !== "cover" && kind !== "liveness" && trace.steps.length < original.depth;
}
