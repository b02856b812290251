// Loops whose order the survey could not prove to be harmless: see `core/order/survey.ts`.

import type { Path } from "../../core/order/paths.js";
import { reorderedBy, type Iteration, type OrderCheck } from "../../core/order/survey.js";
import { partsOf, partStart, valueCount } from "../../core/types.js";
import type { MultisetType, ScalarsetType, UnionPart } from "../../core/types.js";
import { eachSlot } from "../multiset.js";
import type { PackedPlace } from "../place.js";
import { i32, type Code, type Label } from "../wasm/code.js";
import { bind, countUp, seq, sequence, when } from "../wasm/control.js";
import { giveUpAt, spendFuel, type Context, type Evaluator } from "./context.js";
import { tryEveryOrder, type Exits, type Trial } from "./order-trial.js";
import { Snapshots } from "./snapshot.js";

export interface CheckedLoop {
  readonly node: Iteration;
  /** Where a turn jumps to if it ends the loop. */
  readonly leave: Label;
  /** Where such a turn leaves its function's result. */
  readonly result?: PackedPlace;
  turn(exits: Exits): Code;
}

export const isChecked = ({ unit }: Context, node: Iteration): boolean =>
  unit.orderChecks.has(node) && reorderedBy(node.binder, unit.scalarsets).length > 0;

/** Runs the loop in its usual order, once a trial has shown that all orders agree. */
export function checkedLoop(context: Context, evaluate: Evaluator, loop: CheckedLoop): Code {
  const { unit, stopped } = context;
  const { binder } = loop.node;
  const { variable } = binder;
  const turn: Trial["turn"] = (value, exits) => {
    context.bindings.set(variable, value);
    return loop.turn(exits);
  };
  const inOrder = (eachMember: Trial["eachMember"]): Code =>
    eachMember((value) =>
      seq(spendFuel(context, variable.span), turn(value, { leave: loop.leave, stopped })),
    );
  const afterTrial = (
    scalarsets: readonly ScalarsetType[],
    mostMembers: number,
    eachMember: Trial["eachMember"],
  ): Code => {
    const { span } = loop.node;
    const giveUp = giveUpAt(context, { kind: "order", span, scalarsets });
    const trial = { span, mostMembers, eachMember, turn, giveUp };
    const isNeeded = tryEveryOrder(context, { ...trial, ...snapshotsFor(context, loop) });
    return when(when(unit.isStarting, i32(1), isNeeded), inOrder(eachMember));
  };

  if (binder.kind === "choose") {
    const { capacity } = binder.multiset.type as MultisetType;
    return evaluate.place(context, binder.multiset, (multiset) =>
      afterTrial(unit.scalarsets, capacity, (body) => eachSlot(multiset, body)),
    );
  }
  // The parts of a union keep their order under any renaming, so each is a loop of its own.
  const overPart = (part: UnionPart): Code => {
    const [first, count] = [partStart(variable.type, part) as number, valueCount(part)];
    const eachMember: Trial["eachMember"] = (body) =>
      countUp(first, first + count, (value) => bind(value.widen(), body));
    const isPermuted = part.kind === "scalarset" && unit.scalarsets.includes(part);
    return isPermuted ? afterTrial([part], count, eachMember) : inOrder(eachMember);
  };
  return sequence(partsOf(variable.type).map(overPart));
}

function snapshotsFor(
  { unit, bindings }: Context,
  { node, result }: CheckedLoop,
): Pick<Trial, "written" | "outcome" | "seesSlots"> {
  const placeOf = ({ root, steps }: Path): PackedPlace =>
    steps.reduce(
      (record, field) => record.field(field as number),
      (bindings.get(root) ?? unit.globals.get(root)) as PackedPlace,
    );
  const { written, seesSlots } = unit.orderChecks.get(node) as OrderCheck;
  // A `for` ends early only by returning, and its function's locals are then gone.
  const lasting = written.filter(({ root }) => node.kind !== "bind" || root.role !== "local");
  return {
    seesSlots,
    written: new Snapshots(unit, written.map(placeOf)),
    outcome: new Snapshots(unit, [...lasting.map(placeOf), ...(result ? [result] : [])]),
  };
}
