// A subject in, the result of random walks out. A failure is shrunk, and then confirmed by the
// interpreter just as a search's is.

import { responsesOf } from "../core/fairness.js";
import type { Model } from "../core/model.js";
import { valueCount, type SimpleType } from "../core/types.js";
import { Ledger } from "../explore/strategy/walks/ledger.js";
import type { FailedWalk, WalkPlan } from "../explore/strategy/walks/plan.js";
import { Reducer } from "../explore/strategy/walks/reduce.js";
import { walkAtRandom, type Walked } from "../explore/strategy/walks/walks.js";
import { Turns } from "../explore/system/turns.js";
import type { Stops } from "../host/clock.js";
import { host } from "../host/current.js";
import { compileStepper } from "../kernel/stepper/compile.js";
import type { Conclusion } from "../result/result.js";
import type { Simulated } from "../result/simulation.js";
import { counted, unplaced, type Diagnostic } from "../source/diagnostic.js";
import type { Confirmed, Expected } from "../trace/failure.js";
import { outOfFuel, refuseWithoutStart, ruleResults, UNTRACED, type Expecting } from "./check.js";
import { judgeProperties } from "./conclude.js";
import { confirm } from "./confirm.js";
import { deadlineOf, secondsSince, usableThreads, type Limits } from "./limits.js";
import { Stopped, untilStopped } from "./stops.js";
import type { Subject } from "./subject.js";

export interface SimulationOptions extends Limits, Expecting {
  readonly seed?: number;
  /** In all walks together. */
  readonly steps?: number;
}

export const DEFAULT_SEED = 1;
/** With neither a number of steps nor a time limit. */
const DEFAULT_MILLISECONDS = 5000;
/** A failure that has been found is worth this wait after a time limit or an interrupt. */
const GRACE_MILLISECONDS = 3000;

export async function simulateSubject(
  subject: Subject,
  options: SimulationOptions,
  warnings: Diagnostic[],
  began: number,
): Promise<Simulated & { readonly confirmed?: Confirmed }> {
  const { model } = subject;
  const { seed = DEFAULT_SEED, signal } = options;
  const stops = { deadline: deadlineOf(options, began), signal };
  const hints = { actors: likelyActors(model), ...subject.walkHints };
  const { image, sites } = await untilStopped(stops, () => compileStepper(model, hints));
  const plan: WalkPlan = {
    stepper: image,
    deadlock: subject.deadlock,
    seed,
    isSpontaneous: model.rules.map(
      (rule) => hints.isSpontaneous?.(rule) ?? rule.reliable !== undefined,
    ),
    isCertain: model.rules.map(({ reliable }) => !reliable),
    isEviction: model.rules.map((rule) => hints.isEviction?.(rule) ?? false),
  };
  const walked = await walk(subject, plan, options, stops);
  const { ledger } = walked;
  if (ledger.walks === 0 && !walked.stoppedBy) refuseWithoutStart(model);
  let conclusion: Conclusion & { confirmed?: Confirmed };
  if (ledger.exhaustedAt !== 0) {
    warnings.push(outOfFuel(sites[ledger.exhaustedAt - 1].span));
    conclusion = { verdict: "incomplete", limit: "time" };
  } else if (ledger.failure) {
    conclusion = await traceFailure(subject, plan, ledger.failure, stops, options.expected);
    if (conclusion.verdict !== "fail") warnings.push(unplaced(UNTRACED, model.span.source.name));
  } else {
    conclusion = withoutFailure(walked, options);
    warnings.push(...doubts(model, ledger, image.map.goalCount > 0));
  }
  const { steps, walks, longest, lastNewAt, drained, undrained, firings, hits } = ledger;
  const nothingProved = { ending: STOPPED, goalsHold: [], responsesHold: [], hits };
  return {
    ...conclusion,
    properties: judgeProperties(subject, nothingProved, conclusion.confirmed),
    file: model.span.source.name,
    warnings,
    ...{ states: steps + walks, transitions: steps, depth: longest, complete: false },
    ...{ steps, seed, walks, lastNewAt, drains: { ended: drained, undecided: undrained } },
    unchecked: [...new Set(responsesOf(model).map(({ name }) => name))],
    skipped: subject.skipped,
    rules: ruleResults(model, firings),
    symmetry: [],
    resources: {
      seconds: secondsSince(began),
      threads: walked.threads,
      memory: walked.threads * image.map.end,
    },
  };
}

/** However a simulation ends, it has not seen every state. */
const STOPPED = { kind: "limit", limit: "states" } as const;

/** The largest type over which rules are given, which is nearly always that of the nodes. */
function likelyActors({ rules }: Model): SimpleType | undefined {
  const types = rules.flatMap(({ binders }) =>
    binders
      .filter(({ kind }) => kind === "each")
      .slice(0, 1)
      .map(({ variable }) => variable.type as SimpleType),
  );
  const fitting = [...new Set(types)].filter((type) => valueCount(type) <= MAX_ACTORS);
  return fitting.sort((a, b) => valueCount(b) - valueCount(a)).at(0);
}

const MAX_ACTORS = 1024;

function walk(
  subject: Subject,
  plan: WalkPlan,
  options: SimulationOptions,
  stops: Stops,
): Promise<Walked> {
  const { model, displayCovers } = subject;
  const { steps = Infinity, timeout, onProgress } = options;
  const isOpenEnded = steps === Infinity && timeout === undefined;
  const covers = [...model.properties, ...model.marks].flatMap((each, at) =>
    ("kind" in each && each.kind !== "cover") || displayCovers?.has(each.name) ? [] : [at],
  );
  const threads = usableThreads(options);
  host().machine.addressSpace?.noteReservation();
  return walkAtRandom(plan, {
    steps,
    covers,
    threads,
    deadline: isOpenEnded ? performance.now() + DEFAULT_MILLISECONDS : stops.deadline,
    signal: stops.signal,
    onLook: (taken, { longest }, seconds) =>
      onProgress?.({
        states: taken,
        steps: taken,
        depth: longest,
        memory: threads * plan.stepper.map.end,
        seconds,
      }),
  });
}

/** The time is the budget of a simulation that has no number of steps, and so no limit on it. */
function withoutFailure({ stoppedBy, ledger }: Walked, { steps }: SimulationOptions): Conclusion {
  const isBudgetSpent = stoppedBy === "time" && steps === undefined && ledger.walks > 0;
  return stoppedBy && !isBudgetSpent
    ? { verdict: "incomplete", limit: stoppedBy }
    : { verdict: "pass" };
}

function doubts(
  { span }: Model,
  { walks, steps, drained, undrained }: Ledger,
  hasGoals: boolean,
): Diagnostic[] {
  const messages = [
    walks > 0 && steps === 0 && "no rule was ever enabled, so only the start states were checked",
    hasGoals &&
      steps > 0 &&
      drained + undrained === 0 &&
      "the walks ended before any had drained, so liveness was not tested; take more steps",
    undrained > 0 &&
      `in ${counted(undrained, "case")}, a walk did not reach a liveness goal, and there were too many states ` +
        "to tell whether it still could; check liveness with 'verify' on a smaller model",
  ];
  return messages.flatMap((message) => (message ? [unplaced(message, span.source.name)] : []));
}

async function traceFailure(
  subject: Subject,
  plan: WalkPlan,
  failure: FailedWalk,
  { deadline = Infinity, signal }: Stops,
  expected?: Expected,
): Promise<Conclusion & { confirmed?: Confirmed }> {
  const later = (): number => Math.max(deadline, performance.now() + GRACE_MILLISECONDS);
  const reducer = new Reducer(plan, failure);
  const [turns, shrinkUntil] = [new Turns(), later()];
  for (const _ of reducer.run()) {
    if (turns.isOver) await turns.pause();
    if (signal?.aborted || performance.now() > shrinkUntil) break;
  }
  try {
    const confirmed = await untilStopped({ deadline: later(), signal }, () =>
      confirm(subject, { ending: reducer.ending(), kernel: reducer.stepper }, expected),
    );
    return { verdict: "fail", failure: (confirmed as Confirmed).failure, confirmed };
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    return { verdict: "incomplete", limit: error.limit };
  }
}
