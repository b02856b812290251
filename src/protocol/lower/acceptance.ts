// Whether a cache takes its core's accesses.

import * as build from "../../core/expressions.js";
import type { Expression, Property } from "../../core/model.js";
import type { Span } from "../../source/source.js";
import { all, not, some } from "../chip/values.js";
import type { Event } from "../spec/table.js";
import { matchesOn } from "./dispatch.js";
import { canAnyFire } from "./room.js";
import { clausesOn, isActive, isDemanded } from "./steering.js";
import {
  finishesAtOnce,
  hasRoom,
  isMapped,
  isOffered,
  occasions,
  onOccasions,
  type ChipContext,
} from "./triggers.js";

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
  return canAnyFire(context, span, event, matchesOn(context, event));
}

export const isAccepted = (context: ChipContext, span: Span, event: Event): Expression =>
  all(span, ...(event.use ? [hasRoom(context, span)] : []), hasRowFor(context, span, event));

/** Whether some core has an access that it `must` issue next, and that passes the test. */
export function isAnyOwed(
  top: ChipContext,
  span: Span,
  test: (context: ChipContext, event: Event) => Expression = () => build.truth(span, true),
): Expression {
  const { cache } = top.chip;
  const owed = [...cache.table.events.values()]
    .filter(({ name }) => clausesOn(top.definitions.spec, name).some(({ kind }) => kind === "must"))
    .map((event) =>
      onOccasions("exists", top, cache, event, (context) =>
        all(
          span,
          isOffered(top, context, event),
          isDemanded(context, span, event.name),
          test(context, event),
        ),
      ),
    );
  return some(span, ...owed);
}

/** An access, and a property whose instances hold where a core offers it and no row takes it. */
export interface Refusal {
  readonly event: Event;
  readonly property: Property;
}

export function lowerRefusals(top: ChipContext): Refusal[] {
  const span = top.definitions.spec.name;
  return neededAccesses(top).flatMap((event) =>
    occasions(top, top.chip.cache, event).map(({ binders, context }): Refusal => {
      const isRefused = not(isAccepted(context, span, event));
      const condition = all(span, isOffered(top, context, event), isRefused);
      return { event, property: { kind: "cover", name: event.name, span, binders, condition } };
    }),
  );
}
