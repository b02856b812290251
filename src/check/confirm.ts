// The kernel says only which states lead to a failure. No failure is reported until the interpreter
// has followed those states and seen it too.

import { placeOver, sameCells, sortMultisets, type Cells } from "../core/interpreter/cells.js";
import { Interpreter, type Firing } from "../core/interpreter/interpreter.js";
import type { Rule } from "../core/model.js";
import type { Asymmetry } from "../core/order/survey.js";
import type { Ending, FoundPath, LassoEnding } from "../explore/ending.js";
import { compareBytes } from "../kernel/bytes.js";
import { unpack } from "../kernel/codec.js";
import { dutyNaming } from "../kernel/duties.js";
import type { KernelInstance } from "../kernel/instance.js";
import type { DutyMap, MemoryMap } from "../kernel/interface.js";
import { instancesOf } from "../kernel/properties.js";
import { Examiner, type Confirmed, type Expected } from "../trace/failure.js";
import { lassosAlong, type Lasso } from "../trace/lasso.js";
import { followPath, followStates } from "../trace/run.js";
import { BrokenReduction } from "./reducing.js";
import { type Subject } from "./subject.js";

/** The search must start again without permuting some scalarsets. */
export class BrokenSymmetry extends Error {
  constructor(
    readonly asymmetry: Asymmetry,
    /** The model may well be symmetric, but using that takes too long. */
    readonly isCostly = false,
  ) {
    super(asymmetry.reason);
  }
}

/** The kernel that found a path. */
export interface Packer extends Pick<KernelInstance, "representative"> {
  readonly map: Pick<MemoryMap, "stateBytes" | "duties">;
}

/** Tells whether a packed state fails as expected. */
export function failsAs(subject: Subject, expected: Expected): (state: Uint8Array) => boolean {
  const interpreter = new Interpreter(subject.model);
  const examiner = new Examiner(interpreter, subject.narrator);
  return (state) =>
    examiner.expectedIn(unpack(interpreter.type, state), subject.deadlock, expected) !== undefined;
}

/** The failure that a search has ended in, as the interpreter sees it. */
export function confirm(
  subject: Subject,
  { ending, kernel }: { readonly ending: Ending; readonly kernel: Packer },
  expected?: Expected,
): Confirmed | undefined {
  const { model, deadlock, narrator, scalarsets } = subject;
  const fails = "path" in ending || ending.kind === "startFault";
  if (fails && subject.reduction?.postponed.length) throw new BrokenReduction("forgetting");
  const interpreter = new Interpreter(model);
  const examiner = new Examiner(interpreter, narrator);
  if (ending.kind === "startFault") {
    return examiner.inStartState() ?? disagree(subject, []);
  }
  if (!("path" in ending)) return undefined;

  if (ending.kind === "lasso") {
    const response = instancesOf(model, "response")[ending.response];
    const { run, loop } = followLasso(subject, interpreter, kernel, ending);
    for (const lasso of lassosAlong(run, loop)) {
      const starved = examiner.starved(lasso, (property) => property === response);
      if (starved) return starved;
    }
    return disagree(subject, run);
  }
  const examine = (run: readonly Firing[]): Confirmed | undefined => {
    if (ending.kind !== "liveness") return examiner.after(run, deadlock, expected);
    const goals = instancesOf(model, "liveness");
    const property = goals[ending.goal];
    return examiner.stranded(run, property, ending.goal - goals.indexOf(property));
  };
  return confirmPath(
    interpreter,
    kernel,
    ending,
    examine,
    scalarsets.length > 0 || subject.reduction?.forgetting
      ? (run) => disagree(subject, run)
      : undefined,
  );
}

/** Dead fields that are only passed around can take several rounds to come back. */
const MOST_ROUNDS = 64;

/**
 * The search's loop closes but for the fields that it forgot, so the real run goes round it until a
 * whole state comes back. It ends early if the interpreter cannot follow.
 */
function followLasso(
  { model, reduction }: Subject,
  interpreter: Interpreter,
  kernel: Packer,
  { path, duties, loop }: LassoEnding,
): Lasso {
  const forget = reduction?.forgetting?.routine;
  const asSearched = (state: Cells): Cells => {
    const copy = [...state];
    if (forget) interpreter.machineOn(copy).runBody(forget.body);
    sortMultisets(placeOver(interpreter.type, copy));
    return copy;
  };
  const states = path.map((packed) => asSearched(unpack(interpreter.type, packed)));
  const dutyOf = dutyNaming(model, kernel.map.duties as DutyMap);
  const period = path.length - 1 - loop;
  const isNext = (state: Cells, position: number, firing: Firing): boolean => {
    const at = position < path.length ? position : loop + 1 + ((position - path.length) % period);
    return dutyOf(firing) === (duties[at - 1] ?? "") && sameCells(asSearched(state), states[at]);
  };
  let run: Firing[] = [];
  for (let last = path.length - 1; last <= loop + MOST_ROUNDS * period; last++) {
    run = followPath(interpreter, last + 1, isNext, run);
    if (run.length <= last) break;
    for (let start = last - period; start >= loop; start -= period) {
      if (sameCells(run[start].state, run[last].state)) return { run, loop: start };
    }
  }
  return { run, loop };
}

/** Tells whether one of the interpreter's states is the packed one at some position of the path. */
const matcherOf =
  ({ type }: Interpreter, kernel: Packer, path: readonly Uint8Array[]) =>
  (state: Cells, position: number): boolean =>
    compareBytes(kernel.representative(type, state), path[position]) === 0;

/**
 * Has the interpreter follow a search's path, and gives what `examine` finds at the end of that run.
 * If it finds nothing, `onAsymmetry` is called for a search with symmetry; otherwise the fault is ours.
 */
export function confirmPath<Found>(
  interpreter: Interpreter,
  kernel: Packer,
  { path, rules = [] }: FoundPath,
  examine: (run: readonly Firing[]) => Found | undefined,
  onAsymmetry?: (run: readonly Firing[]) => never,
): Found {
  const isOnPath = matcherOf(interpreter, kernel, path);
  const ruleAt = (position: number): Rule | undefined => interpreter.model.rules[rules[position]];
  const atEndOf = (run: readonly Firing[]): Found | undefined =>
    run.length === path.length ? examine(run) : undefined;
  const run = followPath(interpreter, path.length, isOnPath, [], ruleAt);
  const found = atEndOf(run) ?? onAsymmetry?.(run);
  if (found) return found;
  // The kernel keeps a multiset's elements in other slots than the interpreter, and code can tell.
  const inKernelSlots = path.map((state) => unpack(interpreter.type, state));
  return atEndOf(followStates(interpreter, inKernelSlots, isOnPath)) ?? ourFault(run);
}

function ourFault({ length }: readonly Firing[]): never {
  throw new Error(`the kernel and the interpreter disagree after ${Math.max(0, length - 1)} steps`);
}

/**
 * With symmetry, the kernel also reports faults that only another order of the members has. With
 * `reduce`, it also reports a deadlock where the only steps change nothing but dead fields.
 */
function disagree({ model, scalarsets, reduction }: Subject, run: readonly Firing[]): never {
  if (reduction?.forgetting) throw new BrokenReduction("none");
  if (scalarsets.length === 0) ourFault(run);
  const reason =
    "a loop or quantifier fails after this step, but only in another order of the members";
  throw new BrokenSymmetry({ scalarsets, span: run.at(-1)?.rule.span ?? model.span, reason });
}
