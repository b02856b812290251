// A step that no other process can notice, and that nothing can disable, may as well happen at once.
// Taking it before all others is a partial-order reduction: it loses no forbidden or final state,
// and saves most interleavings.

import { outgoingEdges, traverse } from "../graph.js";
import type { Instruction, Process } from "../program.js";

/**
 * The nodes whose edges go first. `named` are those of forbidden states, where a process must be able
 * to wait. Whether a lone write or barrier really is private is left to the memory model.
 */
export function hurriedNodes(process: Process, named: ReadonlySet<number>): ReadonlySet<number> {
  const hurried = new Set<number>();
  outgoingEdges(process).forEach((edges, node) => {
    const steps = edges.map(({ instruction }) => instruction);
    const isPrivate =
      steps.length === 1 ? mayBePrivate(steps[0]) : steps.every(({ kind }) => kind === "local");
    if (isPrivate && !named.has(node)) hurried.add(node);
  });
  // A cycle of such steps would keep all the other processes waiting for ever.
  const { backEdges } = traverse(process, [...hurried], ({ to }) => hurried.has(to));
  for (const { to } of backEdges) hurried.delete(to);
  return hurried;
}

const mayBePrivate = (step: Instruction): boolean =>
  step.kind === "local" ||
  step.kind === "barrier" ||
  (step.kind === "write" && step.mode === "plain");

/**
 * Adds the nodes of lone reads, which are private while no other process can write the variable. None
 * is added that would close a cycle.
 */
export function withReads(
  process: Process,
  named: ReadonlySet<number>,
  others: ReadonlySet<number>,
): ReadonlySet<number> {
  const [hurried, outgoing] = [new Set(others), outgoingEdges(process)];
  outgoing.forEach((edges, node) => {
    if (edges.length !== 1 || edges[0].instruction.kind !== "read" || named.has(node)) return;
    const reached = new Set([edges[0].to]);
    for (const next of reached) {
      if (hurried.has(next)) for (const { to } of outgoing[next]) reached.add(to);
    }
    if (!reached.has(node)) hurried.add(node);
  });
  return hurried;
}
