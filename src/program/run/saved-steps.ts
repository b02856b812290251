// Which edges of a program the steps of a trace mean. The program may have been edited since.

import type { StepLabel } from "../../result/saved-trace.js";
import type { Edge, Program } from "../program.js";
import { accessOf } from "./record.js";

export const isEvent = ({ arguments: { variable } }: StepLabel): boolean => variable !== undefined;

export const isTest = ({ instruction }: Edge): boolean =>
  instruction.kind === "local" && instruction.assignments.length === 0;

/** A fence, a jump or a `nop`. */
export const isSilent = ({ instruction: step }: Edge): boolean =>
  step.kind === "barrier" ||
  (step.kind === "local" && step.assignments.length === 0 && step.guard.kind === "constant");

const withoutLayout = (text: string): string => text.replace(/\s/g, "");

/** Whether two texts are the same apart from white space. */
export const isAlike = (a: string, b = ""): boolean => withoutLayout(a) === withoutLayout(b);

/** An access is known by its kind and variables, and any other step by its outcome. */
const keyOf = (text: string, access?: string, outcome?: string): string =>
  JSON.stringify([withoutLayout(text), access ?? null, access ? null : (outcome ?? null)]);

/** The edges of one process, indexed so that no question about a step walks them all. */
export class EdgeIndex {
  private readonly byKey = new Map<string, Edge[]>();
  private readonly accesses = new Set<string>();
  private readonly tests: readonly Edge[];

  constructor(
    private readonly program: Program,
    edges: readonly Edge[],
  ) {
    for (const edge of edges) {
      const access = accessOf(program, edge);
      const key = keyOf(edge.text, access, edge.outcome);
      if (!this.byKey.get(key)?.push(edge)) this.byKey.set(key, [edge]);
      if (access) this.accesses.add(access);
    }
    this.tests = edges.filter(isTest);
  }

  /** The edges that are still written as the saved instruction was. */
  namesakes({ rule, arguments: { access, outcome } }: StepLabel): readonly Edge[] {
    return this.byKey.get(keyOf(rule, access, outcome)) ?? [];
  }

  /** A saved instruction can mean an edge with its access, or else its text, or else any test. */
  canMean(step: StepLabel, edge: Edge): boolean {
    const { access, outcome } = step.arguments;
    if (access) return accessOf(this.program, edge) === access;
    const isNamesake = isAlike(edge.text, step.rule);
    if (isNamesake && edge.outcome === outcome) return true;
    return this.mayBeAnyTest(step) && isTest(edge) && !(isNamesake && edge.outcome);
  }

  hasMeaning(step: StepLabel): boolean {
    const { access } = step.arguments;
    if (access) return this.accesses.has(access);
    if (this.namesakes(step).length > 0) return true;
    return this.mayBeAnyTest(step) && this.tests.some((edge) => this.canMean(step, edge));
  }

  /**
   * Writing a fence can turn a pointer access into explicit tests, so its saved test may match any
   * test.
   */
  private mayBeAnyTest(step: StepLabel): boolean {
    const { outcome } = step.arguments;
    return !!outcome && (outcome.startsWith("aims") || this.namesakes(step).length === 0);
  }
}

export class SavedSteps {
  /** By process. */
  readonly indexes: readonly EdgeIndex[];
  private readonly processes: ReadonlyMap<string, number>;
  private readonly variables: ReadonlyMap<string, number>;

  constructor(
    program: Program,
    readonly steps: readonly StepLabel[],
  ) {
    const { processes, cells } = program;
    this.indexes = processes.map(({ edges }) => new EdgeIndex(program, edges));
    this.processes = new Map(processes.map(({ name }, process) => [name, process]));
    this.variables = new Map(
      cells.flatMap(({ name, owner }, cell) =>
        owner === undefined ? [[name, cell] as const] : [],
      ),
    );
  }

  /** -1 if the program has no such process. */
  processOf({ arguments: { process } }: StepLabel): number {
    return this.processes.get(process) ?? -1;
  }

  /** -1 if the program has no such variable. */
  variableOf({ arguments: { variable } }: StepLabel): number {
    return this.variables.get(variable) ?? -1;
  }

  /** The saved instructions of each process, in order. */
  instructions(): StepLabel[][] {
    const lists = this.indexes.map((): StepLabel[] => []);
    for (const step of this.steps) if (!isEvent(step)) lists[this.processOf(step)].push(step);
    return lists;
  }
}
