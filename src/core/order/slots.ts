// A multiset has no order, but its elements lie in slots, and renaming moves them to others. This
// finds the code that could tell.

import type { Binder, Expression, Routine, Rule } from "../model.js";
import { isPlace } from "../places.js";
import { holdsMultiset } from "../types.js";
import { binderOperands, children, isCall, walk, type Node } from "../walk.js";
import { isWrite, type AccessFinder } from "./accesses.js";
import type { Origins } from "./origins.js";
import { areAlike, indicesOf, mayMeet, pathOf, stepOf, type Path } from "./paths.js";

type Choice = Binder & { kind: "choose" };

/** Multisets are compared slot by slot. */
export const comparesSlots = (node: Node): boolean =>
  node.kind === "equal" && holdsMultiset(node.left.type);

/** A use of the chosen slot in what may be another multiset than the one that it was chosen from. */
export function foreignUse(
  choice: Choice,
  scope: readonly Node[],
  finder: AccessFinder,
  origins: Origins,
): Node | undefined {
  const mayChange = (indices: readonly Expression[]): boolean => {
    const read = finder.within(indices).flatMap(({ path }) => origins(path));
    if (read.every(({ root }) => root.role === "index")) return false;
    const written = finder.within(scope).filter(isWrite);
    return written.some(({ path, mode }) =>
      origins(path).some((target) =>
        read.some((each) => mayMeet(target, each) && (mode !== "add" || !isDeeper(each, target))),
      ),
    );
  };
  const isChosen = (multiset: Expression, seesThroughAliases: boolean): boolean =>
    areAlike(multiset, choice.multiset, seesThroughAliases) &&
    !mayChange(indicesOf(multiset, seesThroughAliases));

  let found: Node | undefined;
  walk(scope, (node) => {
    if (node.kind !== "slot" && node.kind !== "remove") return;
    if (stepOf(node.slot) !== choice.variable || node.multiset === choice.multiset) return;
    if (!isChosen(node.multiset, false) && !isChosen(node.multiset, true)) found ??= node;
  });
  return found;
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
