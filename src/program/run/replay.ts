// What becomes of a saved run, with its own timing, on a program that may have been edited.

import { MAX_RUNS, type Replayed } from "../../result/replay.js";
import type { Failure } from "../../result/result.js";
import type { StepLabel, Recording } from "../../result/saved-trace.js";
import { isWithin } from "../program.js";
import { badFinal, finalGoal, type Specification } from "../specification.js";
import { Follower, turnsOf, type PartialRun } from "./follower.js";
import { hangGoal, hangName, isHung } from "./hang.js";
import type { MachineState, PlainMachine } from "./machine.js";
import { narrate, pathOf } from "./narrate.js";
import { Blocked } from "./perform.js";
import { isAlike, isEvent, SavedSteps } from "./saved-steps.js";
import { badStateOf, failureOf } from "./witness.js";

export function replayRun(
  machine: PlainMachine,
  recording: Recording,
  specification: Specification,
): Replayed {
  const { steps, failure: saved } = recording;
  const savedSteps = new SavedSteps(machine.program, steps);
  const stale = staleness(machine, savedSteps, recording, specification);
  if (stale) return { outcome: "stale", ...stale };
  const start = startOf(machine, recording.start);
  if (start instanceof Blocked) {
    return { outcome: "blocked", step: 0, reason: start.reason, trace: { steps: [] } };
  }

  const traceOf = (path: PartialRun): ReturnType<typeof narrate> =>
    narrate(machine, start, turnsOf(path));
  const { forbidden, processes } = machine.program;
  const hung = specification.ending?.find((p) => hangName(machine.program, p) === saved.name);
  const destinations =
    forbidden.find(({ name }) => isAlike(name, saved.name))?.at ??
    processes.map(({ end }) => (hung === undefined ? end : undefined));
  const follower = new Follower(machine, savedSteps);
  const remaining = savedSteps.instructions().map((own) => own.reverse());
  let paths: PartialRun[] = [{ now: start }];
  let other: Replayed | undefined;
  for (let done = 0; ; done++) {
    const upcoming = remaining.map((own) => own.at(-1));
    const { visited, resting } = settle(follower, paths, upcoming, destinations);
    if (visited.length > MAX_RUNS) {
      return {
        outcome: "undecided",
        limit: "states",
        reason: `the steps can mean over ${MAX_RUNS} runs`,
      };
    }
    for (const path of visited) {
      const isHang = done === steps.length && hung !== undefined && isHung(machine, path.now, hung);
      const goal = isHang
        ? hangGoal(machine.program, path.now, hung)
        : badStateOf(machine, path.now, specification, saved.name);
      if (!goal) continue;
      const failure = (): Failure => ({ ...failureOf(goal), trace: traceOf(path) });
      if (isAlike(goal.name, saved.name)) return { outcome: "reproduced", failure: failure() };
      other ??= { outcome: "different", failure: failure() };
    }
    if (done === steps.length) return other ?? { outcome: "clean", trace: traceOf(paths[0]) };
    if (!isEvent(steps[done])) remaining[savedSteps.processOf(steps[done])].pop();
    const tried = resting.map((path) => follower.follow(path, steps[done]));
    paths = tried.flatMap((each) => (each instanceof Blocked ? [] : each));
    if (paths.length === 0) {
      return (
        other ?? {
          outcome: "blocked",
          step: done + 1,
          reason: (tried[0] as Blocked).reason,
          trace: traceOf(resting[0]),
        }
      );
    }
  }
}

/** Takes the steps that the trace lacks. The next saved step starts from `resting`. */
function settle(
  follower: Follower,
  paths: readonly PartialRun[],
  upcoming: readonly (StepLabel | undefined)[],
  destinations: readonly (number | undefined)[],
): { visited: PartialRun[]; resting: PartialRun[] } {
  const keyOf = ({ now }: PartialRun): string =>
    JSON.stringify(now, (_, value: unknown) => (typeof value === "bigint" ? String(value) : value));
  const visited = new Map<string, PartialRun>();
  let resting = [...paths];
  upcoming.forEach((step, process) => {
    const reached = new Map(resting.map((path) => [keyOf(path), path]));
    resting = [];
    for (const [key, path] of reached) {
      if (visited.set(key, path).size > MAX_RUNS) break;
      const node = path.now.counters[process];
      const isUnderWay = step !== undefined || node !== (destinations[process] ?? node);
      const { onward, mayStay } = follower.stray(path, process, isUnderWay, step);
      const fresh = onward.filter((each) => !reached.has(keyOf(each)));
      if (mayStay || fresh.length < onward.length) resting.push(path);
      for (const each of fresh) reached.set(keyOf(each), each);
    }
  });
  return { visited: [...visited.values()], resting };
}

function startOf(machine: PlainMachine, saved?: StepLabel): MachineState | Blocked {
  const { program } = machine;
  const values = program.cells.map(({ initial, domain }, cell) => {
    const text = saved?.arguments[pathOf(program, cell)] ?? "";
    return initial ?? BigInt(/^-?\d+$/.test(text) ? text : (domain?.low ?? 0));
  });
  const outside = values.findIndex((value, cell) => !isWithin(program.cells[cell], value));
  return outside < 0
    ? machine.start(values)
    : new Blocked(`${pathOf(program, outside)} can no longer start at ${values[outside]}`);
}

function staleness(
  machine: PlainMachine,
  saved: SavedSteps,
  { steps, failure }: Recording,
  specification: Specification,
): { reason: string; step?: number } | undefined {
  const { program } = machine;
  const own = [
    ...program.forbidden,
    ...(badFinal(program, {}) ? [finalGoal(program, {}, [])] : []),
    ...(specification.ending ?? []).map((process) => ({ name: hangName(program, process) })),
  ];
  if (!specification.allowed && !own.some(({ name }) => isAlike(name, failure.name))) {
    return { reason: `the program no longer forbids "${failure.name}"` };
  }
  for (const [at, step] of steps.entries()) {
    const { process, variable } = step.arguments;
    const gone = (what: string): { reason: string; step: number } => ({
      reason: `the program has no ${what}`,
      step: at + 1,
    });
    if (saved.processOf(step) < 0) return gone(`process ${process}`);
    if (isEvent(step) && saved.variableOf(step) < 0) return gone(`variable '${variable}'`);
    if (
      !isEvent(step) &&
      step.rule !== "nop" &&
      !saved.indexes[saved.processOf(step)].hasMeaning(step)
    ) {
      return gone(`'${step.rule}' in ${process}`);
    }
  }
  return undefined;
}
