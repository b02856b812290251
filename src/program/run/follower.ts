// Follows saved steps on a program that may have changed. A run must not count as gone for a trifle,
// so new instructions are run as early as they can be, a copy is fetched or evicted where one needs
// that, and a saved event that is no longer possible is left out.

import type { Label } from "../../result/saved-trace.js";
import { outgoingEdges } from "../graph.js";
import { variablesOf, type Edge } from "../program.js";
import type { Choice, Configuration, PlainMachine, SystemEvent, Turn } from "./machine.js";
import { attempt, Blocked } from "./perform.js";
import { accessOf } from "./record.js";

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

export const isEvent = ({ arguments: { variable } }: Label): boolean => variable !== undefined;

const isTest = ({ instruction }: Edge): boolean =>
  instruction.kind === "local" && instruction.assignments.length === 0;

const isSilent = (edge: Edge): boolean =>
  edge.instruction.kind === "barrier" ||
  (edge.instruction.kind === "local" && isTest(edge) && edge.instruction.guard.kind === "constant");

/** Layout does not count. */
export const isAlike = (a: string, b = ""): boolean =>
  a.replace(/\s/g, "") === b.replace(/\s/g, "");

export class Follower {
  private readonly outgoing: readonly (readonly (readonly Edge[])[])[];

  /** Those that the trace's events name. */
  private readonly savedVariables: ReadonlySet<number>;

  constructor(
    private readonly machine: PlainMachine,
    steps: readonly Label[],
  ) {
    this.savedVariables = new Set(steps.filter(isEvent).map((step) => this.variableOf(step)));
    this.outgoing = machine.program.processes.map(outgoingEdges);
  }

  processOf({ arguments: { process } }: Label): number {
    return this.machine.program.processes.findIndex(({ name }) => name === process);
  }

  variableOf({ arguments: { variable } }: Label): number {
    return this.machine.program.cells.findIndex(
      ({ name, owner }) => owner === undefined && name === variable,
    );
  }

  /** The edges that a saved instruction can mean: by its access, or else by its text, or else any test. */
  meanings(step: Label): Edge[] {
    const { program } = this.machine;
    const { edges } = program.processes[this.processOf(step)];
    const { access, outcome } = step.arguments;
    if (access) return edges.filter((edge) => accessOf(program, edge) === access);
    const same = edges.filter((edge) => isAlike(edge.text, step.rule) && edge.outcome === outcome);
    // A pointer's test is spelt anew when its access is written out.
    const mayBeAnyTest = outcome && (outcome.startsWith("aims") || same.length === 0);
    if (!mayBeAnyTest) return same;
    const isOtherTest = (edge: Edge): boolean =>
      isTest(edge) && !(isAlike(edge.text, step.rule) && edge.outcome);
    return [...same, ...edges.filter(isOtherTest)];
  }

  /** The ways to take a saved step, or why there is none. */
  follow(path: Path, step: Label): Path[] | Blocked {
    const process = this.processOf(step);
    const here = this.outgoing[process][path.now.counters[process]];
    if (isEvent(step)) {
      return [this.event(path, process, step.rule as SystemEvent, this.variableOf(step))];
    }
    const meant = this.meanings(step).filter((edge) => here.includes(edge));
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
    const meant = upcoming ? this.meanings(upcoming) : [];
    const isLost =
      isUnderWay &&
      !here.some((edge) => meant.includes(edge) && isAlike(edge.text, upcoming?.rule));
    const onward = here
      .filter((edge) =>
        meant.includes(edge)
          ? isLost && this.hasNamesake(upcoming as Label)
          : isLost || isSilent(edge),
      )
      .map((edge) => this.execute(path, process, edge))
      .filter((each): each is Path => !(each instanceof Blocked));
    const mayWait =
      here.some((edge) => meant.includes(edge)) ||
      this.machine.program.forbidden.some(({ at }) => at[process] === node);
    return {
      onward: onward.flatMap((each) => this.withWritesShared(each)),
      mayStay: mayWait || onward.length === 0 || !here.every(isSilent),
    };
  }

  private hasNamesake(step: Label): boolean {
    return this.meanings(step).some(({ text }) => isAlike(text, step.rule));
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
    const { edges } = this.machine.program.processes[process];
    const edge =
      edges.find(({ instruction }) => variablesOf(instruction).includes(variable)) ?? edges[0];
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
