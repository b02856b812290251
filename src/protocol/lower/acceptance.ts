// Whether a cache takes its core's accesses.

import * as build from "../../core/expressions.js";
import type { Expression } from "../../core/model.js";
import type { Span } from "../../source/source.js";
import { all } from "../chip/values.js";
import type { Event } from "../spec/table.js";
import { isAnyTaken, matchesOn } from "./dispatch.js";
import { isActive } from "./steering.js";
import { finishesAtOnce, hasRoom, isMapped, type ChipContext } from "./triggers.js";

/** Loads and stores, and the atomics and fences that the cache has rows for. */
export function neededAccesses({ chip: { cache } }: ChipContext): Event[] {
  const hasRows = (event: Event): boolean => cache.table.entries(event).length > 0;
  return [...cache.table.events.values()].filter(
    (event) =>
      ["Load", "Store"].includes(event.name) ||
      ((["Acquire", "Release"].includes(event.name) || event.use) && hasRows(event)),
  );
}

/** Whether the core is active, and uses the address. */
export function isUsed(top: ChipContext, context: ChipContext, event: Event): Expression {
  const span = top.definitions.spec.name;
  return all(span, isActive(top, span, context.here?.self as Expression), isMapped(context, event));
}

export function hasRowFor(context: ChipContext, span: Span, event: Event): Expression {
  if (finishesAtOnce(context, event)) return build.truth(span, true);
  const rows = matchesOn(context, event).filter(({ row }) => !row.stalls);
  return isAnyTaken(span, rows);
}

export const isAccepted = (context: ChipContext, span: Span, event: Event): Expression =>
  all(span, ...(event.use ? [hasRoom(context, span)] : []), hasRowFor(context, span, event));
