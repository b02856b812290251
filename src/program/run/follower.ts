// Follows saved steps on a program that may have changed, with the saved timing as far as that goes.
// New instructions run as early as they can, a copy is fetched or evicted where one needs that, and a
// saved event that is impossible is left out.

import type { Label } from "../../result/saved-trace.js";
import { outgoingEdges } from "../graph.js";
import { variablesOf, type Edge } from "../program.js";
import type { Choice, Configuration, PlainMachine, SystemEvent, Turn } from "./machine.js";
import { attempt, Blocked } from "./perform.js";
import { isAlike, isEvent, isSilent, type SavedSteps } from "./saved-steps.js";

/** A run, from its last step backwards. */
export interface Path {
  readonly now: Configuration;
  readonly turn?: Turn;
  readonly before?: Path;
}

export function turnsOf(last: Path): Turn[] {
  const turns: Turn[] = [];
  for (let path: Path | undefined = last; path?.turn; path = path.before) turns.push(path.turn);
  return turns.reverse();
}

export class Follower {
  private readonly outgoing: readonly (readonly (readonly Edge[])[])[];
  /** By process and variable: the first access, whose line an event is shown with. */
  private readonly accesses: readonly ReadonlyMap<number, Edge>[];
  /** Those that the trace's events name. */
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
  follow(path: Path, step: Label): Path[] | Blocked {
    const process = this.saved.processOf(step);
    const here = this.outgoing[process][path.now.counters[process]];
    if (isEvent(step)) {
      return [this.event(path, process, step.rule as SystemEvent, this.saved.variableOf(step))];
    }
    const meant = here.filter((edge) => this.saved.indexes[process].canMean(step, edge));
    const exact = meant.filter(({ text }) => isAlike(text, step.rule));
    if (meant.length === 0 && step.rule === "nop") return [path];
    const tried = (exact.length > 0 ? exact : meant).map((edge) =>
      this.execute(path, process, edge),
    );
    const taken = tried.filter((each): each is Path => !(each instanceof Blocked));
    return taken.length > 0
      ? taken
      : ((tried[0] as Blocked | undefined) ?? this.detained(path, process, here));
  }

  /**
   * The runs in which a process has taken a step that the trace lacks. It takes any such step if it
   * `isUnderWay` and cannot take `upcoming`, and else only fences and jumps.
   */
  stray(
    path: Path,
    process: number,
    isUnderWay: boolean,
    upcoming?: Label,
  ): { onward: Path[]; mayStay: boolean } {
    const node = path.now.counters[process];
    const here = this.outgoing[process][node];
    const index = this.saved.indexes[process];
    const meant = here.filter((edge) => upcoming && index.canMean(upcoming, edge));
    const isLost = isUnderWay && !meant.some((edge) => isAlike(edge.text, upcoming?.rule));
    const onward = here
      .filter((edge) =>
        meant.includes(edge)
          ? isLost && index.namesakes(upcoming as Label).length > 0
          : isLost || isSilent(edge),
      )
      .map((edge) => this.execute(path, process, edge))
      .filter((each): each is Path => !(each instanceof Blocked));
    const mayWait =
      meant.length > 0 || this.machine.program.forbidden.some(({ at }) => at[process] === node);
    return {
      onward: onward.flatMap((each) => this.withWritesShared(each)),
      mayStay: mayWait || onward.length === 0 || !here.every(isSilent),
    };
  }

  /** A write that the trace lacks has no saved event to share it. */
  private withWritesShared(path: Path): Path {
    const { process, edge } = path.turn as Turn;
    const kind = this.machine.model.hardware === "caches" ? "wrllc" : "flush";
    return variablesOf(edge.instruction, "write").reduce(
      (sofar, variable) => this.event(sofar, process, kind, variable),
      path,
    );
  }

  private detained(path: Path, process: number, here: readonly Edge[]): Blocked {
    const { name } = this.machine.program.processes[process];
    if (here.length === 0) return new Blocked(`${name} has ended`);
    const waiting = this.execute(path, process, here[0]);
    return new Blocked(
      `${name} is at '${here[0].text}'${waiting instanceof Blocked ? `, and ${waiting.reason}` : ""}`,
    );
  }

  private take(path: Path, choice: Choice): Path | Blocked {
    const turn = attempt(() => this.machine.take(path.now, choice));
    return turn instanceof Blocked ? turn : { now: turn.next, turn, before: path };
  }

  private event(path: Path, process: number, kind: SystemEvent, variable: number): Path {
    const edge =
      this.accesses[process].get(variable) ?? this.machine.program.processes[process].edges[0];
    const from = kind === "fetch" ? this.event(path, process, "evict", variable) : path;
    const next = this.take(from, { process, edge, event: { kind, variable } });
    const [oldest] = path.now.entries[process];
    if (
      next instanceof Blocked &&
      kind === "flush" &&
      oldest &&
      !this.savedVariables.has(oldest.variable) &&
      oldest.variable !== variable
    ) {
      return this.event(this.event(path, process, kind, oldest.variable), process, kind, variable);
    }
    return next instanceof Blocked ? from : next;
  }

  private execute(path: Path, process: number, edge: Edge): Path | Blocked {
    const direct = this.take(path, { process, edge });
    if (!(direct instanceof Blocked)) return direct;
    const instruction = this.machine.model.interpret(edge.instruction);
    const held = path.now.entries[process].map(({ variable }) => variable);
    const isCached =
      (instruction.kind === "read" || instruction.kind === "write") && instruction.mode === "plain";
    const variables = instruction.kind === "barrier" ? held : variablesOf(instruction);
    const ready = variables
      .filter((variable) => held.includes(variable) !== isCached)
      .reduce(
        (sofar, variable) => this.event(sofar, process, isCached ? "fetch" : "evict", variable),
        path,
      );
    return this.take(ready, { process, edge });
  }
}
