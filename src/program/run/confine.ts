// An edited program, confined to the execution that a trace saved. A search of it finds that
// execution under every timing of the memory model's events and every order of the writes.
//
// The confinement only ever errs towards allowing more: what an edit has added, spelt anew or made
// ambiguous is left free. So if the search finds no failure, the execution is really gone.

import type { StepLabel, Recording, SavedStep } from "../../result/saved-trace.js";
import { edgesInOrder, outgoingEdges } from "../graph.js";
import {
  actionsOf,
  assume,
  registersSetBy,
  variablesOf,
  type Edge,
  type Process,
  type Program,
} from "../program.js";
import { badStates, finalGoal, type Specification } from "../specification.js";
import { binary, cast, cellTerm, constant, logical, type Term } from "../terms.js";
import { pathOf } from "./narrate.js";
import { changedValues } from "./record.js";
import { isAlike, isEvent, isSilent, SavedSteps } from "./saved-steps.js";

export interface Confined {
  /** Its control states keep their numbers, and `withoutInsertedSteps` gives a run of the original. */
  readonly program: Program;
  readonly specification: Specification;
  /** The most writes that one process makes in the execution, or has had added to it. */
  readonly writes: number;
}

export function confine(
  program: Program,
  recording: Recording,
  specification: Specification,
): Confined {
  const saved = new SavedSteps(program, recording.steps);
  const instructions = saved.instructions();
  const values = new SavedValues(program, saved, recording);
  const { name } = recording.failure;
  const forbidden = badStates(program, specification).filter((each) => isAlike(each.name, name));
  const isFinal = specification.allowed
    ? forbidden.length === 0
    : program.final !== undefined && isAlike(finalGoal(program, {}, []).name, name);

  const processes = program.processes.map((process, at): Process => {
    const isIdle =
      instructions[at].length === 0 &&
      !isFinal &&
      forbidden.every((goal) => goal.at[at] === undefined);
    const edges = isIdle ? [] : edgesTaken(process, saved, instructions[at], at);
    return withGuards({ ...process, edges }, (edge) => values.guardAfter(edge));
  });
  const cells = program.cells.map((cell, at) => ({
    ...cell,
    initial: cell.initial ?? numberIn(recording.start?.arguments[pathOf(program, at)]),
  }));
  const writes = program.processes.map(({ edges }, at) => {
    const index = saved.indexes[at];
    const writing = new Set(
      edges.filter(({ instruction }) => variablesOf(instruction, "write").length > 0),
    );
    const made = instructions[at].filter((step) => {
      const [namesake] = index.namesakes(step);
      return namesake ? writing.has(namesake) : step.arguments.access;
    });
    for (const step of made) writing.delete(index.namesakes(step)[0]);
    return made.length + writing.size;
  });
  return {
    program: {
      ...program,
      cells,
      processes,
      forbidden,
      final: isFinal ? program.final : undefined,
    },
    specification: isFinal ? specification : {},
    writes: Math.max(...writes),
  };
}

const numberIn = (text = ""): bigint | undefined =>
  /^-?\d+$/.test(text) ? BigInt(text) : undefined;

/** The edge that a saved instruction stands for, if exactly one edge is still written like it. */
function surely(saved: SavedSteps, step: StepLabel): Edge | undefined {
  const namesakes = saved.indexes[saved.processOf(step)].namesakes(step);
  return namesakes.length === 1 ? namesakes[0] : undefined;
}

/** The process's edges, without the branches that the saved run certainly did not take. */
function edgesTaken(
  process: Process,
  saved: SavedSteps,
  steps: readonly StepLabel[],
  at: number,
): Edge[] {
  const index = saved.indexes[at];
  const sure = new Set(steps.map((step) => surely(saved, step)));
  const unsure = new Map(
    steps
      .filter((step) => !surely(saved, step))
      .map((step) => [JSON.stringify([step.rule, step.arguments]), step]),
  );
  const mayBeTaken = (edge: Edge): boolean =>
    sure.has(edge) ||
    isSilent(edge) ||
    [...unsure.values()].some((step) => index.canMean(step, edge));
  const outgoing = outgoingEdges(process);
  const isSure = (edge: Edge): boolean =>
    sure.has(edge) ||
    (edge.instruction.kind === "barrier" && outgoing[edge.to].some((next) => sure.has(next)));
  const edges = outgoing.flatMap((ways) => (ways.some(isSure) ? ways.filter(mayBeTaken) : ways));
  // If a saved step has become unreachable, then an edit added one of the removed branches, so all
  // are kept.
  const reachable = new Set(edgesInOrder({ ...process, edges }));
  const isCutOff = (step: StepLabel): boolean => {
    const namesakes = index.namesakes(step);
    return namesakes.length > 0 && !namesakes.some((edge) => reachable.has(edge));
  };
  return steps.some(isCutOff) ? [...process.edges] : edges;
}

function withGuards(process: Process, guardAfter: (edge: Edge) => Term | undefined): Process {
  let { nodeCount } = process;
  const edges = process.edges.flatMap((edge): Edge[] => {
    const guard = guardAfter(edge);
    if (!guard) return [edge];
    const between = nodeCount++;
    return [
      { ...edge, to: between, origin: edge },
      { ...edge, from: between, instruction: assume(guard), origin: "inserted" },
    ];
  });
  return { ...process, nodeCount, edges };
}

/** The values of the saved run, as the trace shows them. */
class SavedValues {
  /** For each path in the trace, all the values that it held. */
  private readonly held = new Map<string, Set<string>>();
  /** For each load, the values that it left in its register. */
  private readonly loaded = new Map<Edge, Set<string | undefined>>();

  constructor(
    private readonly program: Program,
    saved: SavedSteps,
    { start, steps }: Recording,
  ) {
    const now = new Map<string, string>();
    const apply = (step: SavedStep): void => {
      for (const [path, value] of changedValues(step)) {
        now.set(path, value);
        this.held.set(path, (this.held.get(path) ?? new Set<string>()).add(value));
      }
    };
    if (start) apply(start);
    for (const step of steps) {
      apply(step);
      const edge = isEvent(step) ? undefined : surely(saved, step);
      const load = edge && this.loadOf(edge);
      if (!load) continue;
      const value = now.get(pathOf(program, load.register));
      this.loaded.set(edge, (this.loaded.get(edge) ?? new Set<string | undefined>()).add(value));
    }
  }

  /**
   * That a load returns none of its variable's other values in the saved run. A value that is new
   * is allowed, since an edited write may be the one that the load read from.
   */
  guardAfter(edge: Edge): Term | undefined {
    const [load, loaded] = [this.loadOf(edge), this.loaded.get(edge)];
    if (!load || !loaded || loaded.has(undefined)) return undefined;
    const { program } = this;
    const shown = cast(program.cells[load.register].shownAs, cellTerm(load.register));
    const others = [...(this.held.get(pathOf(program, load.variable)) ?? [])]
      .filter((text) => !loaded.has(text))
      .flatMap((text) => numberIn(text) ?? []);
    const tests = others.map((value) => binary("!=", shown, constant(value)));
    return tests.length > 0 ? logical("all", tests) : undefined;
  }

  private loadOf({ instruction }: Edge): { variable: number; register: number } | undefined {
    const read = actionsOf(instruction).find((action) => action.kind === "read");
    const [register] = read ? registersSetBy(read) : [];
    return read && register !== undefined ? { variable: read.variable, register } : undefined;
  }
}
