// Symmetry reduction is exact if no step depends on the order of a scalarset's members or of a
// multiset's slots. Each loop is proved not to, or is checked as it runs, or costs its symmetry.

import { quote, type Span } from "../../source/source.js";
import { accessesCommute } from "../commutes.js";
import { effectsOf, isPure } from "../effects.js";
import type { Binder, Block, Model, Property, Routine, Rule, Statement } from "../model.js";
import { isPlace } from "../places.js";
import { partStart, type ScalarsetType } from "../types.js";
import { binderOperands, children, isCall, modelCode, someNode } from "../walk.js";
import { walkThroughCalls, type Node } from "../walk.js";
import { AccessFinder, isWrite, type Access } from "./accesses.js";
import { findOrigins, type Origins } from "./origins.js";
import { areAlike, contains, fixedPart, pathKeys, type Path } from "./paths.js";
import { ScratchTest, type Position } from "./scratch.js";
import { codeUnder, comparesSlots, foreignUse, RefillSearch } from "./slots.js";

/** A `for`, a quantifier, or a removal from a multiset. */
export type Iteration = Node & { readonly binder: Binder };

/** For each loop that the kernel must check, the places that its turns write. None has an index. */
export type OrderChecks = ReadonlyMap<Node, readonly Path[]>;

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

/** Where a node stands. */
interface Surroundings {
  readonly routine?: Routine;
  readonly position?: Position;
  readonly checksAround: number;
}

export function surveyOrder(model: Model, scalarsets: readonly ScalarsetType[]): OrderSurvey {
  const survey = new Survey(model, scalarsets);
  if (scalarsets.length > 0) survey.run();
  return survey;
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

class Survey implements OrderSurvey {
  readonly checks = new Map<Node, readonly Path[]>();
  readonly asymmetries: Asymmetry[] = [];
  private readonly finder = new AccessFinder({ isSamePlace: areAlike });
  private readonly keyOf = pathKeys();
  private knownOrigins?: Origins;

  constructor(
    private readonly model: Model,
    private readonly scalarsets: readonly ScalarsetType[],
  ) {}

  private get origins(): Origins {
    return (this.knownOrigins ??= findOrigins(this.model));
  }

  /** Start states are left out, since they may be as lopsided as they like. */
  run(): void {
    const { rules, properties } = this.model;
    for (const item of [...rules, ...properties]) this.visitItem(item);
    const routines = new Set<Routine>();
    walkThroughCalls(modelCode({ ...this.model, starts: [] }), (node) => {
      if (isCall(node)) routines.add(node.routine);
    });
    for (const routine of routines) {
      this.visitBlock(routine.body.statements, { routine, checksAround: 0 });
    }
  }

  private visitItem(item: Rule | Property): void {
    const isRule = "guard" in item;
    const tests = isRule ? [item.guard] : [item.condition];
    const body = isRule ? item.body.statements : [];
    item.binders.forEach((binder, at) => {
      if (binder.kind !== "choose") return;
      this.followSlot(binder, codeUnder(item.binders, at, [...tests, ...body]));
      const use =
        isRule && isPlace(binder.multiset) && new RefillSearch(binder, this.origins).in(item);
      if (use) this.dependsOnSlots(use, "uses a slot that another element may have taken");
    });
    const top = { checksAround: 0 };
    for (const test of [...item.binders.flatMap(binderOperands), ...tests]) this.visit(test, top);
    this.visitBlock(body, top);
  }

  private visitBlock(block: Block, around: Surroundings): void {
    block.forEach((statement, index) =>
      this.visit(statement, { ...around, position: { block, index, outer: around.position } }),
    );
  }

  private visit(node: Node, around: Surroundings): void {
    if (comparesSlots(node)) this.dependsOnSlots(node, "compares multisets slot by slot");
    if ("binder" in node) this.examine(node, around);
    if (this.checks.has(node)) around = { ...around, checksAround: around.checksAround + 1 };
    for (const child of children(node)) if ("type" in child) this.visit(child, around);
    if (!("type" in node)) for (const block of blocksOf(node)) this.visitBlock(block, around);
  }

  private examine(loop: Iteration, around: Surroundings): void {
    const { binder } = loop;
    const scalarsets = reorderedBy(binder, this.scalarsets);
    if (scalarsets.length === 0) return;
    const turn = loop.kind === "bind" ? loop.body : children(loop).slice(-1);
    if (binder.kind === "choose") {
      this.followSlot(binder, turn);
      if (someNode(turn, (node) => node.kind === "call" && !isPure(node))) {
        return this.dependsOnSlots(loop, "has effects for each element of a multiset in turn");
      }
    }
    const written = this.unprovedWrites(loop, turn, around);
    if (!written) return;
    const obstacle = obstacleToCheck(turn, around);
    if (!obstacle) return void this.checks.set(loop, written);
    const reason = `the order of its turns may matter, and cannot be checked in a loop that ${obstacle}`;
    this.asymmetries.push({ scalarsets, span: loop.span, reason });
  }

  /** Nothing if the order is proved not to matter. */
  private unprovedWrites(
    loop: Iteration,
    turn: readonly Node[],
    { position }: Surroundings,
  ): Path[] | undefined {
    const { assumes, covers } = effectsOf(turn);
    if (loop.kind !== "bind") {
      // The kernel tries a plain quantifier on every member, so its early exit hides nothing.
      const isPlain = turn.every((each) => "type" in each && isPure(each));
      if (isPlain && (loop.kind === "count" || !covers)) return undefined;
    }
    const mayEndEarly =
      loop.kind !== "bind" || assumes || someNode(turn, ({ kind }) => kind === "return");
    const commute = (accesses: readonly Access[]): boolean =>
      !mayEndEarly &&
      accessesCommute(
        accesses.flatMap(({ path, mode }) => this.origins(path).map((it) => ({ path: it, mode }))),
        loop.binder.variable,
      );
    const all = this.finder.within(turn);
    if (commute(all)) return undefined;
    const isScratch = (path: Path): boolean =>
      loop.kind === "bind" &&
      new ScratchTest(this.finder, this.origins, fixedPart(path)).holdsFor(position as Position);
    const lasting = all.filter((access) => !isWrite(access) || !isScratch(access.path));
    return commute(lasting) ? undefined : this.outermost(lasting.filter(isWrite));
  }

  private outermost(writes: readonly Access[]): Path[] {
    const fixed = writes.map(({ path }) => fixedPart(path));
    const paths = [...new Map(fixed.map((path) => [this.keyOf(path), path])).values()];
    return paths.filter((path) => !paths.some((other) => other !== path && contains(other, path)));
  }

  private followSlot(choice: Binder & { kind: "choose" }, scope: readonly Node[]): void {
    const use = foreignUse(choice, scope, this.finder, this.origins);
    if (use) this.dependsOnSlots(use, "may use a slot of one multiset in another");
  }

  /** Any renaming can move elements: it changes their values, or the order in which they came. */
  private dependsOnSlots({ span }: Node, what: string): void {
    const reason = `'${quote(span)}' ${what}, and renaming moves elements to other slots`;
    this.asymmetries.push({ scalarsets: this.scalarsets, span, reason });
  }
}

function obstacleToCheck(turn: readonly Node[], around: Surroundings): string | undefined {
  const { covers, callees } = effectsOf(turn);
  if (covers) return "has a cover statement";
  if (around.routine && callees.has(around.routine)) return "calls its own routine";
  return around.checksAround < MAX_NESTED_CHECKS ? undefined : "is nested so deeply";
}

function blocksOf(statement: Statement): Block[] {
  switch (statement.kind) {
    case "if":
      return [...statement.branches.map(({ body }) => body), statement.otherwise];
    case "switch":
      return [...statement.cases.map(({ body }) => body), statement.otherwise];
    case "while":
    case "bind":
      return [statement.body];
    default:
      return [];
  }
}
