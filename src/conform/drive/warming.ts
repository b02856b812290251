// Before a program starts, each core may bring blocks that it uses into its cache.
// These accesses change no variable, so every memory model gives the program the same outcomes.

import { variablesOf, type Program } from "../../program/program.js";
import type { Stop } from "./automaton.js";
import type { Abilities, CacheRequest, Values } from "./requests.js";
import type { BlockLayout } from "./layout.js";

export interface Warming {
  readonly program: Program;
  readonly layout: BlockLayout;
  readonly chip: Abilities;
}

/**
 * Only a small program is warmed in every way, since that multiplies a larger one's states by ten
 * or more.
 */
const isSmall = ({ program, layout }: Warming): boolean =>
  program.processes.length <= 2 && layout.length <= 2;

/**
 * One variable stands for each block that the process may warm. A larger program warms only for the
 * reads after a process's first instruction, since the first can read old data by running early.
 */
function variablesToWarm(warming: Warming, process: number): number[] {
  const used = warming.program.processes[process].edges.flatMap(({ from, instruction }) => {
    if (isSmall(warming)) return variablesOf(instruction);
    return from === 0 ? [] : variablesOf(instruction, "read");
  });
  return warming.layout.flatMap((block) => block.find((it) => used.includes(it)) ?? []);
}

/** A load leaves a shared copy. An update that writes the value already there leaves an owned one. */
function requestsFor(warming: Warming, variable: number, value: bigint): CacheRequest[] {
  const { lacks, update } = warming.chip;
  const operation = update === "Update" ? "Store" : update;
  return [
    ...(lacks.Load ? [] : [{ operation: "Load", variable } as const]),
    ...(lacks[update] || !isSmall(warming) ? [] : [{ operation, variable, value } as const]),
  ];
}

/** The stops by which a process warms its cache and waits for the others. It starts at the first. */
export function warmingStops(warming: Warming, process: number, cells: Values, next: Stop): Stop[] {
  const place = { phase: "warming", node: next.node, values: next.values } as const;
  const gate: Stop = { ...place, kind: "gate", moves: [{ to: next }] };
  const stops = [gate];
  let options = [{ to: gate }];
  for (const variable of variablesToWarm(warming, process).reverse()) {
    const accesses = requestsFor(warming, variable, cells.get(variable) as bigint).map(
      (request): Stop => ({
        ...place,
        kind: request.operation,
        request,
        moves: [{ to: stops[0] }],
      }),
    );
    options = [...options, ...accesses.map((to) => ({ to }))];
    stops.unshift({ ...place, kind: "warm", moves: options }, ...accesses);
  }
  return stops;
}
