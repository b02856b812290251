// The order of the work: small sizes, views of two caches, larger sizes, and views of three.

import { deadlineOf, secondsSince, type Limits } from "../check/limits.js";
import { Stopped, untilStopped } from "../check/stops.js";
import type { ProofSummary, ProveResult, Proved, Unproved } from "../result/proof.js";
import type { VerifyResult } from "../result/result.js";
import type { Diagnostic } from "../source/diagnostic.js";
import { confirm, findViews, focusOf } from "./attempt.js";
import { explainAttempt, explainObjection, scopeOf, type Explanation } from "./explain.js";
import type { Problem } from "./problem.js";
import { OutOfScope } from "./scope.js";

/** Searches the model at one size, or without one as it was given. */
export type SizeSearch = (size: number | undefined, limits: Limits) => Promise<VerifyResult>;

/** The caches in a view, and the small chips that may be stepped unless `--max-states` says more. */
const ROUNDS = [
  { viewSize: 2, maxChips: 2_000_000 },
  { viewSize: 3, maxChips: 300_000 },
];
/** A model that is out of scope is still searched up to this size. */
const SMALL = 3;
const LARGEST = 12;
/** A search for a real run behind a bad view gives up at so many states. */
const MAX_STATES = 300_000;

export async function proveProblem(
  problem: Problem,
  search: SizeSearch,
  limits: Limits,
  began: number,
): Promise<ProveResult> {
  const prover = new Prover(problem, search, limits, began);
  try {
    return await prover.run();
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    return prover.unproved({ reason: error.message }, error.limit);
  }
}

class Prover {
  private readonly searched: ProofSummary["searched"][number][] = [];
  private warnings: readonly Diagnostic[] = [];
  /** Every size below `next` has been searched, unless it lies below `from`. */
  private next = 1;
  private from = 1;

  constructor(
    private readonly problem: Problem,
    private readonly search: SizeSearch,
    private readonly limits: Limits,
    private readonly began: number,
  ) {}

  async run(): Promise<ProveResult> {
    let first: Explanation | undefined;
    for (const round of ROUNDS) {
      try {
        const outcome = await this.attempt(round);
        if ("verdict" in outcome) {
          return first && outcome.verdict === "incomplete" ? this.unproved(first) : outcome;
        }
        first ??= outcome;
      } catch (error) {
        if (!(error instanceof OutOfScope)) throw error;
        return (await this.lookForBug(SMALL)) ?? this.unproved(first ?? explainObjection(error));
      }
      const found = round === ROUNDS[0] && (await this.lookForBug(LARGEST));
      if (found) return found;
    }
    return this.unproved(first as Explanation);
  }

  private async attempt(round: (typeof ROUNDS)[number]): Promise<ProveResult | Explanation> {
    const { problem, limits } = this;
    const { viewSize } = round;
    const focus = await this.stoppably(() => focusOf(problem, viewSize));
    const small = await this.searchUpTo(focus - 1, limits.maxStates);
    if (small) return small;
    const maxChips = limits.maxStates ?? round.maxChips;
    const found = await this.stoppably(() => findViews(problem, viewSize, maxChips));
    if (found.outcome !== "closed") return explainAttempt(found, viewSize);
    // More slots or a ghost may have needed a wider focus.
    const { size } = found.abstraction.seen;
    const rest = await this.searchUpTo(size - 1, limits.maxStates);
    if (rest) return rest;
    return this.stoppably((): Proved => {
      confirm(found, viewSize);
      const counts = { views: found.views.length, viewSize, focus: size, chips: found.chips };
      return { verdict: "pass", ...scopeOf(problem, this.from), ...counts, ...this.summary() };
    });
  }

  private stoppably<T>(work: () => T): Promise<T> {
    const { limits, began } = this;
    return untilStopped({ deadline: deadlineOf(limits, began), signal: limits.signal }, work);
  }

  /** A search that is cut short for its size is no result. */
  private async lookForBug(largest: number): Promise<ProveResult | undefined> {
    const result = await this.searchUpTo(largest, this.limits.maxStates ?? MAX_STATES);
    return result?.verdict === "incomplete" ? undefined : result;
  }

  /** Gives nothing if every size up to this one passes. */
  private async searchUpTo(largest: number, maxStates?: number): Promise<ProveResult | undefined> {
    const { over } = this.problem;
    for (; this.next <= largest; this.next++) {
      const size = this.next;
      const result = await this.searchSize(size, maxStates);
      if (result.verdict === "fail") return { ...result, over, size, searched: this.searched };
      if (result.verdict === "pass") {
        this.searched.push({ size, states: result.states });
        this.warnings = result.warnings;
      } else if (result.verdict === "incomplete") {
        const { limit } = result;
        if (limit === "time" || limit === "interrupt") throw new Stopped(limit);
        return this.unproved({ reason: `the search of ${over}=${size} was cut short` }, limit);
      } else {
        const asGiven = await this.searchSize(undefined, 1);
        if (asGiven.verdict === "invalid") return asGiven;
        this.from = size + 1;
      }
    }
    return undefined;
  }

  private searchSize(size: number | undefined, maxStates?: number): Promise<VerifyResult> {
    const { timeout } = this.limits;
    const left = timeout === undefined ? timeout : timeout - secondsSince(this.began);
    if (left !== undefined && left <= 0) throw new Stopped("time");
    return this.search(size, { maxStates, timeout: left });
  }

  private summary(): ProofSummary {
    const { source, over, covered, uncovered } = this.problem;
    const { warnings, searched } = this;
    const resources = { seconds: secondsSince(this.began) };
    return { file: source.name, warnings, over, searched, covered, uncovered, resources };
  }

  unproved(explanation: Explanation, limit: Unproved["limit"] = "abstraction"): Unproved {
    return { verdict: "incomplete", limit, ...explanation, ...this.summary() };
  }
}
