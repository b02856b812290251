// Witness analysis: which fences could prevent a run.

import { isBarrier, placesOf, strengthened, type Fence } from "../program/fences.js";
import type { MemoryModel } from "../program/memory/memory-model.js";
import type { Edge, Instruction, Program } from "../program/program.js";
import type { Execution } from "../program/run/execution.js";
import type { Constraint, Precedence } from "../program/run/precedence.js";
import { Timing, type TimedStep } from "../program/run/timing.js";
import type { PricedFence } from "./positions.js";

/** Fences are named by their positions among the candidates. */
export class WitnessAnalysis {
  private readonly precedence: Precedence;
  private readonly constraints: readonly (readonly Constraint[])[];
  /** The candidate fences that the run passes, cheapest first. */
  private readonly relevant: readonly number[];

  constructor(
    program: Program,
    model: MemoryModel,
    readonly execution: Execution,
    candidates: readonly PricedFence[],
  ) {
    const timing = new Timing(execution, model);
    this.precedence = timing.precedence();
    const stepsByEdge = new Map<Edge, TimedStep[]>();
    for (const step of timing.steps) {
      if (!stepsByEdge.get(step.edge)?.push(step)) stepsByEdge.set(step.edge, [step]);
    }
    const stepsAlong = (process: number, edge: number): TimedStep[] =>
      stepsByEdge.get(program.processes[process].edges[edge]) ?? [];
    const constraintsOf = (fence: Fence): Constraint[] => {
      if (!isBarrier(fence)) {
        return stepsAlong(fence.process, fence.edge).flatMap((step) =>
          timing.strengthening(
            step,
            strengthened(step.edge.instruction, fence.kind) as Instruction,
          ),
        );
      }
      const { edges } = program.processes[fence.process];
      return fence.into
        .flatMap((edge) => stepsAlong(fence.process, edge))
        .filter(({ next }) => fence.outOf.some((edge) => edges[edge] === next?.edge))
        .flatMap((step) => timing.barrierAfter(step, fence.kind));
    };
    this.constraints = candidates.map((fence) => placesOf(fence).flatMap(constraintsOf));
    this.relevant = [...candidates.keys()]
      .filter((fence) => this.constraints[fence].length > 0)
      .sort((a, b) => candidates[a].cost - candidates[b].cost);
  }

  /**
   * The paper's `analyze_witness`, or nothing if the given fences prevent the run already. They are
   * joined by as many others as leave the run possible, so a sound set needs one of the rest.
   */
  requirement(fences: readonly number[]): number[] | undefined {
    const { precedence, constraints, relevant } = this;
    const fits = (fence: number): boolean => precedence.tryAdd(constraints[fence]);
    return precedence.trial(() =>
      fences.every(fits)
        ? relevant.filter((fence) => !fits(fence)).sort((a, b) => a - b)
        : undefined,
    );
  }
}
