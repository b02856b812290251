// What `reach` and `fence` give back. Fields may be added but never renamed or removed.

import type { Diagnostic } from "../source/diagnostic.js";
import type { Failure, InvalidResult, Limit, SearchSummary, Step } from "./result.js";
import type { Recording } from "./saved-trace.js";

/** The memory models that results name, and how reports spell them. */
export const MODEL_TITLES = { sc: "SC", tso: "TSO", pso: "PSO", sisd: "SiSD", si: "Si" } as const;

export type MemoryModelName = keyof typeof MODEL_TITLES;

export const FENCE_KINDS = ["fence", "ssfence", "llfence", "syncwr", "syncrd", "locked"] as const;

export type FenceKind = (typeof FENCE_KINDS)[number];

export type KindCosts = Readonly<Partial<Record<FenceKind, number>>>;

/** `rule` is the instruction, or the system event with its variable, as in `fetch x`. */
export interface WitnessStep extends Step {
  /** Its position in `processes`. */
  readonly process: number;
  /** Absent for an instruction. The `line` of an event is that of the access which it serves. */
  readonly event?: "fetch" | "wrllc" | "evict" | "flush";
  /** What a read returned, or an event moved. */
  readonly value?: string;
  /** A fence that the search put in, and that the file does not have. */
  readonly inserted?: true;
}

/** Two accesses of a process that take effect against program order. Steps count from 1. */
export interface Reordering {
  readonly process: number;
  readonly earlier: number;
  readonly later: number;
  /** The same in words. */
  readonly text: string;
}

/** A run that ends in a forbidden state. */
export interface Witness extends Failure {
  readonly processes: readonly string[];
  readonly trace: { readonly start: Step; readonly steps: readonly WitnessStep[] };
  /** None if the run is sequentially consistent. */
  readonly reorderings: readonly Reordering[];
}

interface ProgramSummary {
  readonly file: string;
  readonly model: MemoryModelName;
  readonly warnings: readonly Diagnostic[];
  /** The bound that store buffers were searched to. It limits the verdict only as `limit` says. */
  readonly buffer?: number;
  readonly states: number;
  readonly resources: SearchSummary["resources"];
  /** The failure as a trace file saves it, if that was asked for. */
  readonly recording?: Recording;
}

export type ReachReport = ProgramSummary & {
  readonly transitions: number;
  readonly depth: number;
} & (
    | { readonly verdict: "pass" }
    | { readonly verdict: "fail"; readonly failure: Witness }
    | { readonly verdict: "incomplete"; readonly limit: Limit }
  );

export type ReachResult = InvalidResult | ReachReport;

/** One step of a process, where it is written. */
export interface Statement {
  readonly line: number;
  readonly column: number;
  readonly text: string;
  /** The lines of the macro calls that it lies in, innermost first. */
  readonly via?: readonly number[];
}

export interface PlacedFence {
  /** Of a fence in shared code, the first process that runs it. */
  readonly process: number;
  /** All the processes that run it, if there are several. It is written and paid for once. */
  readonly processes?: readonly number[];
  readonly kind: FenceKind;
  /** Of the statement that the fence goes before, or that it changes. */
  readonly line: number;
  readonly cost: number;
  /** The position in words. */
  readonly where: string;
  /** The fence runs when one of `after` is followed by one of `before`. */
  readonly after?: readonly Statement[];
  readonly before?: readonly Statement[];
  /** The access that becomes synchronised or locked. */
  readonly at?: Statement;
}

/** A fence of the program's own text, and what the chosen set makes of it. */
export interface RelaxedFence extends Omit<Statement, "via"> {
  readonly processes: readonly number[];
  readonly kinds: readonly FenceKind[];
  /** The kinds that the set has in its place. */
  readonly becomes: readonly FenceKind[];
  /** For an access with a memory order: the order that it needs, and any second one for a failure. */
  readonly orders?: readonly string[];
  readonly fate: "kept" | "weakened" | "replaced" | "removed";
}

export interface Explanation {
  readonly fence: PlacedFence;
  /** A run of the program with all the set's other fences. */
  readonly without: Witness;
}

export type FenceReport = ProgramSummary & {
  readonly processes: readonly string[];
  /** The kinds that were allowed, with their costs. */
  readonly kinds: KindCosts;
  readonly minimal: "cost" | "subset";
  /** Of the cheapest solution; absent if there is none. */
  readonly cost?: number;
  readonly solutions: readonly (readonly PlacedFence[])[];
  /** Whether `--max-solutions` ended the search while there were sets left to try. */
  readonly truncated: boolean;
  /** Each solution is `common` and one alternative from each of `choices`. */
  readonly factored: {
    readonly common: readonly PlacedFence[];
    readonly choices: readonly (readonly (readonly PlacedFence[])[])[];
  };
  /** The solution, from 1, that `explanations`, `relaxed` and `fenced` are for. */
  readonly solution?: number;
  readonly explanations?: readonly Explanation[];
  /** With `relax`: the program's own fences. */
  readonly relaxed?: readonly RelaxedFence[];
  /** The text of the program with that solution in it, if that was asked for. */
  readonly fenced?: string;
  /** Searches for a forbidden state; `states` is their sum. */
  readonly searches: number;
} & (
    | { readonly verdict: "pass" }
    /** `sc`: wrong even under SC. `kinds`: the allowed kinds and positions cannot stop this run. */
    | { readonly verdict: "fail"; readonly unrepairable: "sc" | "kinds"; readonly failure: Witness }
    | { readonly verdict: "incomplete"; readonly limit: Limit }
  );

export type FenceResult = InvalidResult | FenceReport;
