// The whole fence search for one program: costs, the search, its verdict, and the fenced text.

import { orInvalid } from "../check/invalid.js";
import type { Answer } from "../program/check/answer.js";
import { Checker } from "../program/check/checker.js";
import { FencedChecker } from "../program/check/fenced-checker.js";
import {
  checkerFor,
  defaultModelWarnings,
  failureFields,
  specificationOf,
  type ReachOptions,
} from "../program/check/setup.js";
import { hasExpectations } from "../program/expectations.js";
import { withFences } from "../program/fences.js";
import { spellableKinds, writeProgram } from "../program/formats/index.js";
import { ownOrders } from "../program/formats/litmus/own-orders.js";
import { SC } from "../program/memory/sc/model.js";
import { witnessOf } from "../program/run/witness.js";
import type { Specification } from "../program/specification.js";
import type {
  Explanation,
  FenceKind,
  FenceReport,
  KindCosts,
  PlacedFence,
} from "../result/program.js";
import type { Limit } from "../result/result.js";
import { diagnose, InputError, unplaced, type Diagnostic } from "../source/diagnostic.js";
import { Source } from "../source/source.js";
import { parseCosts, type Costs } from "./costs.js";
import { describeFence } from "./describe.js";
import { factor } from "./factor.js";
import { hangWarnings } from "./hang-warning.js";
import { candidatesOf, type PositionRule, type PricedFence } from "./positions.js";
import type { Relaxation } from "./relaxation.js";
import { insertFences, type SearchEnd } from "./search.js";
import { weakenOrders, type Weakened } from "./weakening.js";

export interface FenceOptions extends ReachOptions {
  /** The kinds allowed and their costs, as `--cost` takes them or by kind. */
  readonly cost?: string | KindCosts;
  readonly positions?: PositionRule;
  readonly minimal?: "cost" | "subset";
  readonly maxSolutions?: number;
  /** Which solution, from 1, to explain and to write. By default the first. */
  readonly solution?: number;
  readonly explain?: boolean;
  /** Takes the program's own fences out first. */
  readonly relax?: boolean;
  /** Adds the `fenced` text. */
  readonly write?: boolean;
}

type FenceVerdict =
  | Pick<FenceReport & { verdict: "pass" }, "verdict">
  | Pick<FenceReport & { verdict: "incomplete" }, "verdict" | "limit">
  | Pick<FenceReport & { verdict: "fail" }, "verdict" | "unrepairable" | "failure">;

export class Fencing {
  private readonly costs: Costs;
  private specification: Specification = {};
  /** What keeps the answer from being complete, where the work could go on. */
  private limit?: Limit;
  /** The least bound on a store buffer beyond which a set is not known to be safe. */
  private safeUpTo?: number;

  constructor(
    private readonly checker: Checker,
    private readonly options: FenceOptions,
    private readonly warnings: Diagnostic[],
    /** If given, the checker's program has been read from its text. */
    private readonly relaxation?: Relaxation,
  ) {
    this.costs = this.chooseCosts();
    warnings.push(...defaultModelWarnings(checker, options));
  }

  async run(): Promise<FenceReport> {
    const {
      checker: { program, model, buffer, searcher },
      options,
      warnings,
    } = this;
    const { solutions: found, stop } = await this.solve();
    const solutions = this.closestFirst(found);
    const verdict = await this.judge(stop);
    const chosen = solutions.at((options.solution ?? 1) - 1);
    if (chosen && options.spec !== "progress" && stop.kind !== "limit") {
      warnings.push(...(await hangWarnings(program, this.checker, chosen)));
    }
    const extras =
      solutions.length > 0 && (options.explain || options.write || options.relax)
        ? await this.detail(solutions)
        : {};
    const placed = new Map(
      [...new Set(solutions.flat())].map((each) => [each, this.describe(each)]),
    );
    const sets = solutions.map((set) => set.map((each) => placed.get(each) as PlacedFence));
    return {
      ...(verdict.verdict === "pass" && this.limit
        ? { verdict: "incomplete", limit: this.limit }
        : verdict),
      file: program.source.name,
      model: model.name,
      warnings,
      buffer: this.safeUpTo ?? buffer,
      processes: program.processes.map(({ name }) => name),
      kinds: this.costs.kinds,
      minimal: options.minimal ?? "cost",
      cost: sets[0]?.reduce((sum, { cost }) => sum + cost, 0),
      solutions: sets,
      truncated: stop.kind === "truncated",
      factored: factor(sets),
      ...extras,
      searches: searcher.searches,
      states: searcher.states,
      resources: searcher.resources,
    };
  }

  private describe(fence: PricedFence): PlacedFence {
    const { program } = this.checker;
    const placed = describeFence(program, fence);
    return this.relaxation?.reworded(program, fence, placed) ?? placed;
  }

  /** Of sets that cost the same, those come first that stay closest to the program's own fences. */
  private closestFirst(solutions: PricedFence[][]): PricedFence[][] {
    const { relaxation, checker } = this;
    if (!relaxation) return solutions;
    const ranked = solutions.map((set) => {
      const fates = relaxation.fates(checker.program, set).map(({ fate }) => fate);
      return {
        set,
        cost: set.reduce((sum, { cost }) => sum + cost, 0),
        kept: fates.filter((fate) => fate === "kept").length,
        removed: fates.filter((fate) => fate === "removed").length,
      };
    });
    ranked.sort((a, b) => a.cost - b.cost || b.kept - a.kept || a.removed - b.removed);
    return ranked.map(({ set }) => set);
  }

  private chooseCosts(): Costs {
    const {
      checker: { program, model },
      options: { cost, write },
    } = this;
    const { dialect, source } = program;
    const isSpellable = (kind: string): boolean =>
      spellableKinds(program).includes(kind as FenceKind);
    const all = Object.entries(model.fenceCosts);
    const defaults = Object.fromEntries(all.filter(([kind]) => isSpellable(kind)));
    const costs =
      cost === undefined ? { kinds: defaults, positions: [] } : parseCosts(cost, defaults);
    for (const [kind] of costs.kinds === defaults
      ? all.filter(([each]) => !isSpellable(each))
      : []) {
      this.warnings.push(
        unplaced(
          `${kind} is left out of the default kinds, since ${dialect} has no way to write it`,
          source.name,
        ),
      );
    }
    const unspellable = [
      ...Object.keys(costs.kinds),
      ...costs.positions.map(({ kind }) => kind),
    ].find((kind) => !isSpellable(kind));
    if (write && unspellable) {
      throw new InputError(
        unplaced(
          `${dialect} has no way to write '${unspellable}'; leave it out of --cost, or leave out -o`,
          source.name,
        ),
      );
    }
    return costs;
  }

  private async solve(): Promise<{ solutions: PricedFence[][]; stop: SearchEnd }> {
    const { checker, options } = this;
    const { program, model, searcher } = checker;
    const candidates = candidatesOf(program, this.costs, options.positions ?? "state").filter(
      (fence) => !this.relaxation?.isRedundant(program, fence),
    );
    const { limit, ...specification } = await specificationOf(checker, options, this.warnings);
    if (limit) return { solutions: [], stop: { kind: "limit", limit } };
    this.specification = specification;
    const fenced = new FencedChecker(checker, specification);
    return insertFences({
      program,
      model,
      candidates,
      minimal: options.minimal ?? "cost",
      maxSolutions: options.maxSolutions ?? Infinity,
      limitReached: () => searcher.limitReached(),
      reachable: async (fences) => {
        const answer = await fenced.reach(fences);
        if (answer.limit !== "buffer") return answer;
        this.noteLimit(answer);
        return {};
      },
    });
  }

  private noteLimit({ limit, buffer = this.checker.buffer ?? 0 }: Omit<Answer, "counts">): void {
    this.limit = limit ?? this.limit;
    if (limit === "buffer") this.safeUpTo = Math.min(this.safeUpTo ?? buffer, buffer);
  }

  private async judge(stop: SearchEnd): Promise<FenceVerdict> {
    if (stop.kind === "limit") return { verdict: "incomplete", limit: stop.limit };
    if (stop.kind !== "unrepairable") return { verdict: "pass" };
    const {
      checker: { program, model, searcher },
      specification,
      options,
    } = this;
    const { execution, limit } = await new Checker(program, SC, searcher, options).reach(
      specification,
    );
    if (limit) return { verdict: "incomplete", limit };
    const witnessed = witnessOf(
      program,
      execution ? SC : model,
      execution ?? stop.execution,
      specification,
    );
    const { trace, reorderings } = witnessed.witness;
    const within = reorderings.find(
      ({ earlier, later }) => trace.steps[earlier - 1].line === trace.steps[later - 1].line,
    );
    if (within && program.dialect === "C") {
      const message =
        "two accesses on this line are reordered, and no fence can go inside a statement; split it up";
      this.warnings.push(diagnose(witnessed.turns[within.later - 1].edge.span, message));
    }
    for (const kind of execution ? [] : (this.relaxation?.kinds ?? [])) {
      if (this.costs.kinds[kind] !== undefined) continue;
      const message = `--relax has taken out every ${kind}, and can put one back only if --cost gives it a price`;
      this.warnings.push(unplaced(message, program.source.name));
    }
    return {
      verdict: "fail",
      unrepairable: execution ? "sc" : "kinds",
      ...(await failureFields(witnessed, options)),
    };
  }

  private async detail(
    solutions: readonly PricedFence[][],
  ): Promise<Pick<FenceReport, "solution" | "explanations" | "relaxed" | "fenced">> {
    const { solution = 1, explain, write } = this.options;
    const set = solutions[solution - 1];
    if (!set) {
      throw new InputError(
        unplaced(
          `--solution: there ${solutions.length === 1 ? "is only 1 set" : `are only ${solutions.length} sets`}`,
        ),
      );
    }
    const weakened = await this.weaken(set);
    const fates = this.relaxation?.fates(this.checker.program, set).concat(weakened?.fates ?? []);
    return {
      solution,
      explanations: explain ? await this.explain(set) : undefined,
      relaxed: fates?.sort((a, b) => a.line - b.line || a.column - b.column),
      fenced: write ? await this.write(set, weakened?.text) : undefined,
    };
  }

  /** An order also stays if the program could hang without it, since that would get no warning. */
  private async weaken(set: readonly PricedFence[]): Promise<Weakened | undefined> {
    const { relaxation, checker, options } = this;
    const { program } = checker;
    if (!relaxation || ownOrders(relaxation.original).length === 0) return undefined;
    if (set.some(({ kind }) => !spellableKinds(program).includes(kind))) return undefined;
    const fenced = new Source(program.source.name, relaxation.write(program, set));
    return weakenOrders(relaxation.original, fenced, async (text) => {
      const { answer, written } = await this.recheck(text);
      if (answer.execution) return false;
      this.noteLimit(answer);
      if (answer.limit && answer.limit !== "buffer") return false;
      if (options.spec === "progress") return true;
      return (await hangWarnings(written.program, written, [])).length === 0;
    });
  }

  private async explain(set: readonly PricedFence[]): Promise<Explanation[]> {
    const { checker, specification } = this;
    const explanations: Explanation[] = [];
    for (const left of set) {
      const program = withFences(
        checker.program,
        set.filter((each) => each !== left),
      );
      const { execution, limit } = await checker.reach(specification, program);
      if (execution) {
        const { witness } = witnessOf(program, checker.model, execution, specification);
        explanations.push({ fence: this.describe(left), without: witness });
      } else if (limit) this.limit = limit;
      else throw new Error("a fence of an optimal set is not needed");
    }
    return explanations;
  }

  /** The text is read back and searched again, and is given only if it is safe. */
  private async write(set: readonly PricedFence[], weakened?: string): Promise<string | undefined> {
    const { program } = this.checker;
    const { name } = program.source;
    if (program.dialect !== "rmm" && set.some((each) => "partial" in each)) {
      this.warnings.push(
        unplaced("a fence for some of a state's edges is written for all of them", name),
      );
    }
    if (set.length > 0 && hasExpectations(program.source)) {
      this.warnings.push(
        unplaced(
          "the fenced program keeps the expectations of the unfenced one; bring them up to date",
          name,
        ),
      );
    }
    const text = weakened ?? this.relaxation?.write(program, set) ?? writeProgram(program, set);
    const { answer } = await this.recheck(text);
    if (answer.execution) throw new Error("the fenced program is not safe as it is written");
    this.noteLimit(answer);
    return !answer.limit || answer.limit === "buffer" ? text : undefined;
  }

  /** Reads and searches a text that has been made from the program's. */
  private async recheck(
    text: string,
  ): Promise<{ written: Checker; answer: Omit<Answer, "counts"> }> {
    const { program, model, searcher } = this.checker;
    const again = await orInvalid(async () => {
      const source = new Source(program.source.name, text);
      const written = checkerFor(source, { ...this.options, model: model.name }, searcher);
      const { limit, ...specification } = await specificationOf(written, this.options, []);
      const answer = limit ? { limit } : await new FencedChecker(written, specification).reach([]);
      return { written, answer };
    });
    if ("errors" in again) {
      throw new Error(`the fenced program cannot be read: ${again.errors[0].message}`);
    }
    return again;
  }
}
