import { isBarrier, placesOf } from "../program/fences.js";
import { labelOf, type Edge, type Program } from "../program/program.js";
import type { PlacedFence, Statement } from "../result/program.js";
import { locate } from "../source/source.js";
import { edgeOf, type PricedFence } from "./positions.js";

function statementOf(edge: Edge): Statement {
  const { line, column } = locate(edge.span);
  return {
    line,
    column,
    text: labelOf(edge),
    ...(edge.via && { via: edge.via.map((call) => locate(call).line) }),
  };
}

export function describeFence(program: Program, fence: PricedFence): PlacedFence {
  const { process, kind, cost } = fence;
  const edge = edgeOf(program, fence);
  const { line, via } = statementOf(edge);
  const processes = [...new Set(placesOf(fence).map((place) => place.process))];
  const others = processes.slice(1).map((other) => program.processes[other].name);
  const shared = others.length > 0 && { processes };
  const called =
    (via ? `, in the macro called on line ${via.join(" from line ")}` : "") +
    (shared ? `, also for ${others.join(", ")}` : "");
  if (!isBarrier(fence)) {
    return {
      process,
      ...shared,
      kind,
      line,
      cost,
      where: `on '${edge.text}'${called}`,
      at: statementOf(edge),
    };
  }

  const [after, before] = [fence.into, fence.outOf].map((list) =>
    list.map((at) => program.processes[process].edges[at]),
  );
  const listed = (edges: readonly Edge[]): string =>
    edges.map((each) => `'${labelOf(each)}' (line ${locate(each.span).line})`).join(" or ");
  const isChoice = before.some(({ span }) => span !== edge.span && span.start !== edge.span.start);
  const where = {
    whole: `before ${isChoice ? "the choice of " : ""}'${edge.text}'`,
    into: `before '${edge.text}', only after ${listed(after)}`,
    outOf: `only before ${listed(before)}`,
  }[fence.partial ?? "whole"];
  return {
    process,
    ...shared,
    kind,
    line,
    cost,
    where: where + called,
    after: after.map(statementOf),
    before: before.map(statementOf),
  };
}
