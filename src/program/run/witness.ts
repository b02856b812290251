// An execution as a witness: a run in the memory model's own terms, with the reordering pointed out.

import type { Reordering, Witness } from "../../result/program.js";
import type { Failure } from "../../result/result.js";
import { diagnose } from "../../source/diagnostic.js";
import type { Program } from "../program.js";
import { badFinal, badStates, finalGoal, type Goal, type Specification } from "../specification.js";
import { evaluate } from "../terms.js";
import type { Execution } from "./execution.js";
import { hangGoal, hangName, isHung } from "./hang.js";
import {
  PlainMachine,
  type MachineState,
  type PlainSemantics,
  type PlayedStep,
} from "./machine.js";
import { narrate } from "./narrate.js";
import { attempt, Blocked } from "./perform.js";
import { orderAccesses, type ReorderedPair } from "./reorderings.js";
import { schedule, type ScheduledStep, type ScheduledSemantics } from "./schedule.js";
import { Timing, type TimedStep } from "./timing.js";

/** A witness, with the concrete run that it tells of. */
export interface Witnessed {
  readonly witness: Witness;
  readonly machine: PlainMachine;
  readonly start: MachineState;
  readonly turns: readonly PlayedStep[];
}

/** If the last state violates several properties, the witness reports the one named `preferred`. */
export function witnessOf(
  program: Program,
  model: PlainSemantics & ScheduledSemantics,
  execution: Execution,
  specification: Specification,
  preferred?: string,
): Witnessed {
  const timing = new Timing(execution, model);
  const precedence = timing.precedence();
  const pairs = orderAccesses(timing, precedence);
  const run = schedule(timing, precedence, model);

  const machine = new PlainMachine(program, model);
  const start = machine.start(execution.initial);
  const turns = play(machine, start, run);
  const last = turns.at(-1)?.next ?? start;
  const goal =
    badStateOf(machine, last, specification, preferred) ??
    hangIn(machine, last, execution, preferred);
  if (!goal) throw new Error("a witness does not end in a bad state");
  const witness = {
    ...failureOf(goal),
    processes: program.processes.map(({ name }) => name),
    trace: narrate(machine, start, turns),
    reorderings: describePairs(program, run, pairs),
  };
  return { witness, machine, start, turns };
}

function hangIn(
  machine: PlainMachine,
  last: MachineState,
  { stuck = [] }: Execution,
  preferred?: string,
): Goal | undefined {
  const { program } = machine;
  const process = stuck.find((each) => hangName(program, each) === preferred) ?? stuck.at(0);
  const isRefuted = process === undefined || isHung(machine, last, process) === false;
  return isRefuted ? undefined : hangGoal(program, last, process);
}

export function failureOf({ kind, name, message, span }: Goal): Omit<Failure, "trace"> {
  const { file, line, column, excerpt } = diagnose(span, "");
  return { kind, name, ...(message && { message }), location: { file, line, column, excerpt } };
}

/** What a configuration violates, if anything; of several, the one that is `preferred`. */
export function badStateOf(
  machine: PlainMachine,
  now: MachineState,
  specification: Specification,
  preferred?: string,
): Goal | undefined {
  const { program } = machine;
  const rows = badStates(program, specification);
  const met = rows.filter(({ at }) =>
    at.every((node, process) => node === undefined || node === now.counters[process]),
  );
  const bad = badFinal(program, specification);
  const isBadFinal =
    bad && machine.isFinal(now) && evaluate(bad, (cell) => now.values[cell]) !== 0n;
  const goals = [...met, ...(isBadFinal ? [finalGoal(program, specification, now.values)] : [])];
  return goals.find(({ name }) => name === preferred) ?? goals[0];
}

function play(
  machine: PlainMachine,
  start: MachineState,
  run: readonly ScheduledStep[],
): PlayedStep[] {
  const turns: PlayedStep[] = [];
  for (const {
    step: { process, edge },
    event,
  } of run) {
    const turn = attempt(() => machine.take(turns.at(-1)?.next ?? start, { process, edge, event }));
    if (turn instanceof Blocked) {
      throw new Error(`step ${turns.length + 1} of a witness is blocked: ${turn.reason}`);
    }
    turns.push(turn);
  }
  return turns;
}

function describePairs(
  program: Program,
  run: readonly ScheduledStep[],
  pairs: readonly ReorderedPair[],
): Reordering[] {
  const numbers = new Map(
    run.flatMap(({ step, event }, at) => (event ? [] : [[step, at + 1] as const])),
  );
  const access = (step: TimedStep): string => {
    const [{ variable }] = [...step.stores, ...step.sources];
    const what =
      step.stores.length === 0 ? "read of" : step.sources.length === 0 ? "write to" : "update of";
    return `${what} ${program.cells[variable].name} (step ${numbers.get(step)})`;
  };
  return pairs
    .map(([first, second]) => ({
      process: first.process,
      earlier: numbers.get(first) as number,
      later: numbers.get(second) as number,
      text: `${program.processes[first.process].name}'s ${access(second)} takes effect before its ${access(first)}`,
    }))
    .sort((a, b) => a.earlier - b.earlier || a.later - b.later);
}
