// A multiset has no order, but its elements lie in slots, and renaming the members of a scalarset
// moves elements to other slots. This file finds code whose result may depend on those slots.

import type { Binder, Choice, Expression, Model, Routine, Rule, Variable } from "../model.js";
import { isPlace, rootVariable } from "../places.js";
import { holdsMultiset } from "../types.js";
import { binderOperands, children, isCall, stepCode, walk, walkThroughCalls } from "../walk.js";
import type { Node } from "../walk.js";
import { isWrite, type AccessFinder } from "./accesses.js";
import type { Origins } from "./origins.js";
import { areAlike, indicesOf, mayMeet, pathOf, stepOf, type Path, type PathStep } from "./paths.js";

const isChoice = (binder: Binder): binder is Choice => binder.kind === "choose";

/** The two slots that a node compares, if it does. */
const slotsCompared = (node: Node): PathStep[] =>
  node.kind === "equal" && node.left.type.kind === "slot"
    ? [stepOf(node.left), stepOf(node.right)]
    : [];

/**
 * Whether a call in a guard or property may take elements out of a multiset of the state. It fails
 * unless it puts each of them back in the same slot.
 */
export function mustRestoreSlots(call: Node): boolean {
  if (call.kind !== "call" || !call.mustKeep?.some(({ type }) => holdsMultiset(type))) return false;
  let found = false;
  walkThroughCalls([call], (node) => {
    const place = node.kind === "remove" ? node.multiset : "target" in node && node.target;
    if (place && holdsMultiset(place.type)) found ||= rootVariable(place)?.role !== "local";
  });
  return found;
}

export class SlotAnalysis {
  /** The multiset that each slot variable ranges over. */
  private readonly multisets = new Map<PathStep, Expression>();
  private readonly chosenByRules: readonly Path[];

  constructor(
    model: Model,
    private readonly finder: AccessFinder,
    private readonly origins: Origins,
  ) {
    const note = (binder: Binder): void => {
      if (isChoice(binder)) this.multisets.set(binder.variable, binder.multiset);
    };
    const ofRules = model.rules.flatMap(({ binders }) => binders);
    ofRules.forEach(note);
    this.chosenByRules = [...this.multisets.values()].filter(isPlace).map(pathOf);
    model.properties.flatMap(({ binders }) => binders).forEach(note);
    walkThroughCalls(stepCode(model), (node) => "binder" in node && note(node.binder));
  }

  /** Whether the path may lie within one element of a multiset that some rule chooses from. */
  mayBeChosen(path: Path): boolean {
    return this.origins(path).some((place) =>
      this.chosenByRules.some((multiset) => mayMeet(place, multiset) && isDeeper(place, multiset)),
    );
  }

  /**
   * A use of the chosen slot with what may be another multiset than the one it was chosen from.
   * `scope` is the code under the choice, and `body` is that of the whole rule or routine.
   */
  foreignUse(choice: Choice, scope: readonly Node[], body: readonly Node[]): Node | undefined {
    const isChosen = (multiset: Expression): boolean =>
      // The removal in a MultiSetRemovePred names its own multiset.
      multiset === choice.multiset ||
      (areAlike(multiset, choice.multiset) && !this.mayChange(indicesOf(multiset), scope)) ||
      // An alias was bound before the choice, so its indices must hold from further back.
      (areAlike(multiset, choice.multiset, true) &&
        !this.mayChange(indicesOf(multiset, true), body));

    let found: Node | undefined;
    walk(scope, (node) => {
      if (!this.multisetsUsed(node, choice.variable).every(isChosen)) found ??= node;
    });
    return found;
  }

  /** The multisets that a node indexes with `slot`, or whose slots it compares with it. */
  private multisetsUsed(node: Node, slot: Variable): Expression[] {
    if (node.kind === "slot" || node.kind === "remove") {
      return stepOf(node.slot) === slot ? [node.multiset] : [];
    }
    const compared = slotsCompared(node);
    if (!compared.includes(slot)) return [];
    return compared.map((each) => this.multisets.get(each) as Expression);
  }

  private mayChange(indices: readonly Expression[], code: readonly Node[]): boolean {
    const { finder, origins } = this;
    const read = finder.within(indices).flatMap(({ path }) => origins(path));
    if (read.every(({ root }) => root.role === "index")) return false;
    const written = finder.within(code).filter(isWrite);
    return written.some(({ path, mode }) =>
      origins(path).some((target) =>
        read.some((each) => mayMeet(target, each) && (mode !== "add" || !isDeeper(each, target))),
      ),
    );
  }
}

const isDeeper = (a: Path, b: Path): boolean => a.steps.length > b.steps.length;

/** What may have happened to a chosen slot so far. A later phase includes the earlier ones. */
const Phase = { unreachable: 0, untouched: 1, emptied: 2, refilled: 3 } as const;

/** Looks for a use of a rule's chosen slot after another element may have moved into it. */
export class RefillSearch {
  private use?: Node;
  private readonly multiset: Path;
  /** By routine, and by the phase on entry. */
  private readonly afterCall = new Map<Routine, number[]>();
  private atReturn: number = Phase.unreachable;

  constructor(
    private readonly choice: Choice,
    private readonly origins: Origins,
  ) {
    this.multiset = pathOf(choice.multiset);
  }

  in({ body }: Rule): Node | undefined {
    this.afterAll(body.statements, Phase.untouched);
    return this.use;
  }

  private afterAll(nodes: readonly Node[], phase: number): number {
    return nodes.reduce((before, node) => this.after(node, before), phase);
  }

  private after(node: Node, phase: number): number {
    if (phase === Phase.unreachable) return phase;
    if (node.kind === "if" || node.kind === "switch") {
      const arms = node.kind === "if" ? node.branches : node.cases;
      const tests = children(node).filter((each) => "type" in each);
      const tested = this.afterAll(tests, phase);
      const bodies = [...arms.map(({ body }) => body), node.otherwise];
      return bodies.reduce((most, body) => Math.max(most, this.afterAll(body, tested)), 0);
    }
    if (node.kind === "while" || ("binder" in node && node.binder.kind !== "alias")) {
      for (let next; (next = this.afterAll(children(node), phase)) > phase;) phase = next;
      return phase;
    }
    return this.afterOwnEffect(node, this.afterAll(children(node), phase));
  }

  private afterOwnEffect(node: Node, phase: number): number {
    if (phase === Phase.refilled && this.usesSlot(node)) this.use ??= node;
    if (isCall(node)) return this.afterRoutine(node.routine, phase);
    switch (node.kind) {
      case "return":
        this.atReturn = Math.max(this.atReturn, phase);
        return Phase.unreachable;
      case "remove":
        return this.holdsSlots(node.multiset) ? Math.max(phase, Phase.emptied) : phase;
      case "add":
        return this.holdsSlots(node.multiset) && phase === Phase.emptied ? Phase.refilled : phase;
      case "clear":
      case "assign": {
        if (!this.holdsSlots(node.target)) return phase;
        const empties = node.kind === "clear" || node.value.kind === "undefined";
        return Math.max(phase, empties ? Phase.emptied : Phase.refilled);
      }
      default:
        return phase;
    }
  }

  private afterRoutine(routine: Routine, phase: number): number {
    const known = this.afterCall.get(routine) ?? [];
    this.afterCall.set(routine, known);
    if (known[phase] !== undefined) return known[phase];
    const callers = this.atReturn;
    // A recursive call is taken to do what is known so far, until that stops growing.
    for (let end = phase; end !== known[phase];) {
      known[phase] = end;
      this.atReturn = Phase.unreachable;
      end = Math.max(end, this.afterAll(routine.body.statements, phase), this.atReturn);
    }
    this.atReturn = callers;
    return known[phase];
  }

  private usesSlot(node: Node): boolean {
    const { variable } = this.choice;
    if (node.kind === "remove") return stepOf(node.slot) === variable;
    if (slotsCompared(node).includes(variable)) return true;
    if (!("type" in node) || !isPlace(node)) return false;
    return this.origins(pathOf(node)).some(({ steps }) => steps.includes(variable));
  }

  /** Whether the place may be the multiset, or hold it. */
  private holdsSlots(place: Expression): boolean {
    const { multiset } = this;
    return this.origins(pathOf(place)).some(
      (it) => mayMeet(it, multiset) && !isDeeper(it, multiset),
    );
  }
}

/** The code of a rule or property that stands under its binder at `position`. */
export const codeUnder = (
  binders: readonly Binder[],
  position: number,
  code: readonly Node[],
): Node[] => [...binders.slice(position + 1).flatMap(binderOperands), ...code];
