// How many writes a store buffer needs room for.

import { edgesInOrder } from "../../graph.js";
import type { Instruction, Process, Program } from "../../program.js";
import { MAX_BUFFER } from "../memory-model.js";

const LEAST_DEFAULT_BUFFER = 4;

/** Enough for every process whose writes cannot pile up without end. */
export const defaultBuffer = ({ processes }: Program): number =>
  Math.max(
    LEAST_DEFAULT_BUFFER,
    ...processes.map(mostPending).filter((count) => count <= MAX_BUFFER),
  );

const drains = (step: Instruction): boolean =>
  step.kind === "barrier" ? step.barrier === "fence" : "mode" in step && step.mode === "locked";

/** The most writes on any path between two steps that drain the buffer. */
export function mostPending(process: Process): number {
  const edges = edgesInOrder(process);
  const isBuffered = (step: Instruction): boolean => step.kind === "write" && step.mode === "plain";
  const writes = edges.filter(({ instruction }) => isBuffered(instruction)).length;
  const pending = new Array<number>(process.nodeCount).fill(0);
  for (let hasGrown = true; hasGrown;) {
    hasGrown = false;
    for (const { from, to, instruction } of edges) {
      const after = drains(instruction) ? 0 : pending[from] + Number(isBuffered(instruction));
      if (after > writes) return Infinity;
      if (after > pending[to]) [pending[to], hasGrown] = [after, true];
    }
  }
  return Math.max(...pending);
}
