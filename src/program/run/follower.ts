// Follows saved steps on a program that may have changed, with the saved timing as far as that goes.
// New instructions run as early as they can, the memory model adds the events that they need, and a
// saved event that is impossible is left out.

import type { StepLabel } from "../../result/saved-trace.js";
import { outgoingEdges } from "../graph.js";
import { variablesOf, type Edge } from "../program.js";
import type { StepChoice, MachineState, PlainMachine, SystemEvent, PlayedStep } from "./machine.js";
import { attempt, Blocked } from "./perform.js";
import { isAlike, isEvent, isSilent, type SavedSteps } from "./saved-steps.js";

/** A run, from its last step backwards. */
export interface PartialRun {
  readonly now: MachineState;
  readonly turn?: PlayedStep;
  readonly before?: PartialRun;
}

export function turnsOf(last: PartialRun): PlayedStep[] {
  const turns: PlayedStep[] = [];
  for (let path: PartialRun | undefined = last; path?.turn; path = path.before) {
    turns.push(path.turn);
  }
  return turns.reverse();
}

export class Follower {
  private readonly outgoing: readonly (readonly (readonly Edge[])[])[];
  /** By process and variable: the first access, whose line an event is shown with. */
  private readonly accesses: readonly ReadonlyMap<number, Edge>[];
  /** The variables that the trace's events name. */
  private readonly savedVariables: ReadonlySet<number>;

  constructor(
    private readonly machine: PlainMachine,
    private readonly saved: SavedSteps,
  ) {
    const { processes } = machine.program;
    this.savedVariables = new Set(
      saved.steps.filter(isEvent).map((step) => saved.variableOf(step)),
    );
    this.outgoing = processes.map(outgoingEdges);
    this.accesses = processes.map(
      ({ edges }) =>
        new Map(
          edges
            .toReversed()
            .flatMap((edge) => variablesOf(edge.instruction).map((x) => [x, edge] as const)),
        ),
    );
  }

  /** The ways to take a saved step, or why there is none. */
  follow(path: PartialRun, step: StepLabel): PartialRun[] | Blocked {
    const process = this.saved.processOf(step);
    const here = this.outgoing[process][path.now.counters[process]];
    if (isEvent(step)) {
      return [this.savedEvent(path, process, step)];
    }
    const meant = here.filter((edge) => this.saved.indexes[process].canMean(step, edge));
    const exact = meant.filter(({ text }) => isAlike(text, step.rule));
    if (meant.length === 0 && step.rule === "nop") return [path];
    const tried = (exact.length > 0 ? exact : meant).map((edge) =>
      this.execute(path, process, edge),
    );
    const taken = tried.filter((each): each is PartialRun => !(each instanceof Blocked));
    return taken.length > 0
      ? taken
      : ((tried[0] as Blocked | undefined) ?? this.detained(path, process, here));
  }

  /**
   * The runs in which a process has taken a step that the trace lacks. It takes any such step if it
   * `isUnderWay` and cannot take `upcoming`, and else only fences and jumps.
   */
  stray(
    path: PartialRun,
    process: number,
    isUnderWay: boolean,
    upcoming?: StepLabel,
  ): { onward: PartialRun[]; mayStay: boolean } {
    const node = path.now.counters[process];
    const here = this.outgoing[process][node];
    const index = this.saved.indexes[process];
    const meant = here.filter((edge) => upcoming && index.canMean(upcoming, edge));
    const isLost = isUnderWay && !meant.some((edge) => isAlike(edge.text, upcoming?.rule));
    const onward = here
      .filter((edge) =>
        meant.includes(edge)
          ? isLost && index.namesakes(upcoming as StepLabel).length > 0
          : isLost || isSilent(edge),
      )
      .map((edge) => this.execute(path, process, edge))
      .filter((each): each is PartialRun => !(each instanceof Blocked));
    const mayWait =
      meant.length > 0 || this.machine.program.forbidden.some(({ at }) => at[process] === node);
    return {
      onward: onward.flatMap((each) => this.withWritesShared(each)),
      mayStay: mayWait || onward.length === 0 || !here.every(isSilent),
    };
  }

  /** A write that the trace lacks has no saved event to share it. */
  private withWritesShared(path: PartialRun): PartialRun {
    const { process, edge } = path.turn as PlayedStep;
    const events = variablesOf(edge.instruction, "write").flatMap((variable) =>
      this.machine.rules.eventsToShare(variable),
    );
    return events.reduce((sofar, event) => this.event(sofar, process, event), path);
  }

  private detained(path: PartialRun, process: number, here: readonly Edge[]): Blocked {
    const { name } = this.machine.program.processes[process];
    if (here.length === 0) return new Blocked(`${name} has ended`);
    const waiting = this.execute(path, process, here[0]);
    return new Blocked(
      `${name} is at '${here[0].text}'${waiting instanceof Blocked ? `, and ${waiting.reason}` : ""}`,
    );
  }

  private take(path: PartialRun, choice: StepChoice): PartialRun | Blocked {
    const turn = attempt(() => this.machine.take(path.now, choice));
    return turn instanceof Blocked ? turn : { now: turn.next, turn, before: path };
  }

  private savedEvent(path: PartialRun, process: number, step: StepLabel): PartialRun {
    const kind = step.rule as SystemEvent["kind"];
    return this.event(path, process, { kind, variable: this.saved.variableOf(step) });
  }

  /** Takes an event, after any other events that must come first to enable it. */
  private event(path: PartialRun, process: number, event: SystemEvent): PartialRun {
    const isSaved = (variable: number): boolean => this.savedVariables.has(variable);
    const before =
      this.machine.rules.eventsBeforeEvent?.(path.now.own[process], event, isSaved) ?? [];
    return this.withPossible(path, process, [...before, event]);
  }

  /** Takes those of the events that are possible. */
  private withPossible(
    path: PartialRun,
    process: number,
    events: readonly SystemEvent[],
  ): PartialRun {
    const [first] = this.machine.program.processes[process].edges;
    return events.reduce((sofar, event) => {
      const edge = this.accesses[process].get(event.variable) ?? first;
      const next = this.take(sofar, { process, edge, event });
      return next instanceof Blocked ? sofar : next;
    }, path);
  }

  private execute(path: PartialRun, process: number, edge: Edge): PartialRun | Blocked {
    const direct = this.take(path, { process, edge });
    if (!(direct instanceof Blocked)) return direct;
    const { rules, model } = this.machine;
    const events = rules.eventsBeforeInstruction?.(
      path.now.own[process],
      model.interpret(edge.instruction),
    );
    return this.take(this.withPossible(path, process, events ?? []), { process, edge });
  }
}
