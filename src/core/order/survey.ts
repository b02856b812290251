// Symmetry reduction is exact if no step depends on the order of a scalarset's members or of a
// multiset's slots. For each loop, the survey either proves that, or has the kernel check it at run
// time, or names the scalarsets that must not be permuted.

import { quote, type Span } from "../../source/source.js";
import { accessesCommute } from "../commutes.js";
import { effectsOf, isPure } from "../effects.js";
import type {
  Binder,
  Block,
  Choice,
  ExpressionOf,
  Model,
  Property,
  Routine,
  Rule,
  StatementOf,
} from "../model.js";
import { isPlace } from "../places.js";
import { partStart, type ScalarsetType } from "../types.js";
import { binderOperands, children, someNode, type Node } from "../walk.js";
import { AccessFinder, isWrite, type Access } from "./accesses.js";
import { findOrigins, type Origins } from "./origins.js";
import { areAlike, contains, fixedPart, pathKeys, type Path } from "./paths.js";
import { blocksOf, findCallSites, type Position } from "./positions.js";
import { ScratchTest } from "./scratch.js";
import { codeUnder, mustRestoreSlots, RefillSearch, SlotAnalysis } from "./slots.js";

/** A `for`, a quantifier, or a removal from a multiset. */
export type Iteration = StatementOf<"bind"> | ExpressionOf<"forall" | "exists" | "count">;

/** What the kernel compares when it runs a loop's turns in different orders. */
export interface OrderCheck {
  /** The places that the turns write. None has an index. */
  readonly written: readonly Path[];
  /** Whether later code can tell which slot of a multiset an element is in. */
  readonly seesSlots: boolean;
}

/** The loops that the kernel must check. */
export type OrderChecks = ReadonlyMap<Node, OrderCheck>;

/** A reason not to permute some scalarsets. */
export interface Asymmetry {
  readonly scalarsets: readonly ScalarsetType[];
  readonly span: Span;
  readonly reason: string;
}

export interface OrderSurvey {
  readonly checks: OrderChecks;
  readonly asymmetries: readonly Asymmetry[];
}

/** A checked loop is compiled twice, so nesting them doubles the code each time. */
const MAX_NESTED_CHECKS = 5;

/** What encloses a node. */
interface Enclosure {
  readonly routine?: Routine;
  /** All the code of the rule, property or routine. */
  readonly body: readonly Node[];
  readonly position?: Position;
  /** How many checked loops it stands in. */
  readonly checksAround: number;
}

export function surveyOrder(model: Model, scalarsets: readonly ScalarsetType[]): OrderSurvey {
  if (scalarsets.length === 0) return { checks: new Map(), asymmetries: [] };
  return new Survey(model, scalarsets).run();
}

/** The scalarsets whose renaming changes the order in which a binder gives its values. */
export function reorderedBy(
  { kind, variable }: Binder,
  scalarsets: readonly ScalarsetType[],
): readonly ScalarsetType[] {
  if (kind === "choose") return scalarsets;
  return kind === "each"
    ? scalarsets.filter((it) => partStart(variable.type, it) !== undefined)
    : [];
}

class Survey {
  private readonly checks = new Map<Node, OrderCheck>();
  private readonly asymmetries: Asymmetry[] = [];
  private readonly finder = new AccessFinder({ isSamePlace: areAlike });
  private readonly keyOf = pathKeys();
  private readonly origins: Origins;
  private readonly routines: readonly Routine[];
  private readonly scratch: ScratchTest;
  private readonly slots: SlotAnalysis;

  constructor(
    private readonly model: Model,
    private readonly scalarsets: readonly ScalarsetType[],
  ) {
    const callSites = findCallSites(model);
    this.routines = [...callSites.keys()];
    this.origins = findOrigins(model);
    this.scratch = new ScratchTest(this.finder, this.origins, callSites);
    this.slots = new SlotAnalysis(model, this.finder, this.origins);
  }

  /** Start states need not be symmetric, so they are left out. */
  run(): OrderSurvey {
    const { rules, properties } = this.model;
    for (const item of [...rules, ...properties]) this.visitItem(item);
    for (const routine of this.routines) {
      const body = routine.body.statements;
      this.visitBlock(body, { routine, body, checksAround: 0 });
    }
    return { checks: this.checks, asymmetries: this.asymmetries };
  }

  private visitItem(item: Rule | Property): void {
    const isRule = "guard" in item;
    const test = isRule ? item.guard : item.condition;
    const statements = isRule ? item.body.statements : [];
    const tests = [...item.binders.flatMap(binderOperands), test];
    const top = { body: [...tests, ...statements], checksAround: 0 };
    item.binders.forEach((binder, at) => {
      if (binder.kind !== "choose") return;
      this.followSlot(binder, codeUnder(item.binders, at, [test, ...statements]), top);
      const use =
        isRule && isPlace(binder.multiset) && new RefillSearch(binder, this.origins).in(item);
      if (use) this.dependsOnSlots(use, "uses a slot that another element may have taken");
    });
    if (!isRule && item.kind === "assumption" && item.binders.length > 0) {
      this.examineAssumption(item, tests);
    }
    for (const each of tests) this.visit(each, top);
    this.visitBlock(statements, top);
  }

  /** With symmetry the kernel goes on past a false instance, and would reach covers in the rest. */
  private examineAssumption({ span }: Property, code: readonly Node[]): void {
    if (!effectsOf(code).covers) return;
    const reason = "this assumption stops at its first false instance, and calls a cover statement";
    this.asymmetries.push({ scalarsets: this.scalarsets, span, reason });
  }

  private visitBlock(block: Block, around: Enclosure): void {
    const { position: outer, routine } = around;
    block.forEach((statement, index) =>
      this.visit(statement, { ...around, position: { block, index, outer, routine } }),
    );
  }

  private visit(node: Node, around: Enclosure): void {
    if (mustRestoreSlots(node)) this.dependsOnSlots(node, "must put elements back in their slots");
    if ("binder" in node) this.examine(node, around);
    if (this.checks.has(node)) around = { ...around, checksAround: around.checksAround + 1 };
    for (const child of children(node)) if ("type" in child) this.visit(child, around);
    if (!("type" in node)) for (const block of blocksOf(node)) this.visitBlock(block, around);
  }

  private examine(loop: Iteration, around: Enclosure): void {
    const { binder } = loop;
    const scalarsets = reorderedBy(binder, this.scalarsets);
    if (scalarsets.length === 0) return;
    const turn = loop.kind === "bind" ? loop.body : [loop.condition];
    if (binder.kind === "choose") {
      this.followSlot(binder, turn, around);
      if (someNode(turn, (node) => node.kind === "call" && !isPure(node))) {
        if (loop.kind === "count" && this.editsOnlyItsElement(turn, binder)) return;
        return this.dependsOnSlots(loop, "has effects for each element of a multiset in turn");
      }
    }
    const writes = this.unprovedWrites(loop, turn, around);
    if (!writes) return;
    const obstacle = obstacleToCheck(turn, around);
    if (!obstacle) {
      const seesSlots =
        binder.kind === "choose" || writes.some(({ path }) => this.slots.mayBeChosen(path));
      return void this.checks.set(loop, { written: this.outermost(writes), seesSlots });
    }
    const reason = `the order of its turns may matter, and cannot be checked in a loop that ${obstacle}`;
    this.asymmetries.push({ scalarsets, span: loop.span, reason });
  }

  /** Whether each turn changes nothing but parts of its own element, which no other turn reads. */
  private editsOnlyItsElement(turn: readonly Node[], { variable }: Choice): boolean {
    const { assumes, covers } = effectsOf(turn);
    const accesses = this.inOrigins(this.finder.within(turn));
    const isInElement = ({ path }: Access): boolean => path.steps.slice(0, -1).includes(variable);
    return (
      !assumes &&
      !covers &&
      accesses.filter(isWrite).every(isInElement) &&
      accessesCommute(accesses, variable)
    );
  }

  private inOrigins(accesses: readonly Access[]): Access[] {
    return accesses.flatMap(({ path, mode }) =>
      this.origins(path).map((origin) => ({ path: origin, mode })),
    );
  }

  /** The writes that the kernel must compare, or undefined if the order is proved not to matter. */
  private unprovedWrites(
    loop: Iteration,
    turn: readonly Node[],
    { position }: Enclosure,
  ): Access[] | undefined {
    const { assumes, covers } = effectsOf(turn);
    if (loop.kind !== "bind") {
      // The kernel evaluates a pure condition for every member, so an early exit hides no fault.
      const hasNoEffect = turn.every((each) => "type" in each && isPure(each));
      if (hasNoEffect && (loop.kind === "count" || !covers)) return undefined;
    }
    const mayEndEarly =
      loop.kind !== "bind" || assumes || someNode(turn, ({ kind }) => kind === "return");
    const commute = (accesses: readonly Access[]): boolean =>
      !mayEndEarly && accessesCommute(this.inOrigins(accesses), loop.binder.variable);
    const all = this.finder.within(turn);
    if (commute(all)) return undefined;
    const isScratch = (path: Path): boolean =>
      loop.kind === "bind" && this.scratch.isDeadAfter(position as Position, fixedPart(path));
    const lasting = all.filter((access) => !isWrite(access) || !isScratch(access.path));
    return commute(lasting) ? undefined : lasting.filter(isWrite);
  }

  private outermost(writes: readonly Access[]): Path[] {
    const fixed = writes.map(({ path }) => fixedPart(path));
    const paths = [...new Map(fixed.map((path) => [this.keyOf(path), path])).values()];
    return paths.filter((path) => !paths.some((other) => other !== path && contains(other, path)));
  }

  private followSlot(choice: Choice, scope: readonly Node[], { body }: Enclosure): void {
    const use = this.slots.foreignUse(choice, scope, body);
    if (use) this.dependsOnSlots(use, "may use a slot of one multiset in another");
  }

  /** Renaming any scalarset can move elements: it changes their values or the order of adding them. */
  private dependsOnSlots({ span }: Node, what: string): void {
    const reason = `'${quote(span)}' ${what}, and renaming moves elements to other slots`;
    this.asymmetries.push({ scalarsets: this.scalarsets, span, reason });
  }
}

function obstacleToCheck(turn: readonly Node[], around: Enclosure): string | undefined {
  const { covers, callees } = effectsOf(turn);
  if (covers) return "has a cover statement";
  if (around.routine && callees.has(around.routine)) return "calls its own routine";
  return around.checksAround < MAX_NESTED_CHECKS ? undefined : "is nested so deeply";
}
