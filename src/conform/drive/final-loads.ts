// A protocol may lawfully let a load hit on an old copy, as under a lease. Such a hit does not show
// the final value of a variable, so a final load is repeated until it misses.

import { read } from "../../core/expressions.js";
import type { Expression, Rule, Variable } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import { range } from "../../core/types.js";
import type { Chip } from "../../protocol/chip/chip.js";
import { numberOf } from "../../protocol/chip/identities.js";
import { all, elementOf, equal, not, when } from "../../protocol/chip/values.js";
import type { Table } from "../../protocol/spec/table.js";
import type { TableDriver } from "./table-driver.js";

/** The stable states that a cache cannot always leave by an eviction or an event of its own. */
export function pinnedStates(table: Table): string[] {
  const exits = [...table.events.values()].filter(
    ({ kind }) => kind === "eviction" || kind === "spontaneous",
  );
  const canLeave = (state: string): boolean =>
    exits.some((event) =>
      table
        .cell(state, event)
        .some(({ row }) => !row.condition && row.next && row.next.text !== state),
    );
  const stable = [...table.controller.states.values()].filter(({ isStable }) => isStable);
  return stable
    .map(({ name }) => name.text)
    .slice(1)
    .filter((state) => !canLeave(state));
}

/**
 * Makes a row on `Load` repeat a final load that it finishes at once. The hit counts only if it
 * returns the value last stored, and the line is in one of the `trusted` states.
 */
export function repeatingHits(
  rule: Rule,
  core: Expression,
  { cache, cores, shape }: Chip,
  trusted: readonly string[] | "all",
): Rule {
  const { span } = rule;
  const driver = cores.driver as TableDriver;
  const type = range(0, driver.stops.length);
  const locals = ["before", "accepted"].map((name): Variable => ({
    role: "local",
    name,
    span,
    type,
  }));
  const [before, accepted] = locals.map((local) => read(span, local));
  const [stop, block, word] = ["stop", "block", "word"].map((name) => driver.part(core, name));
  const latest = elementOf(span, cores.latestOf(span, block), word);
  const accept = [assign(span, accepted, driver.next(core, numberOf(span, latest, shape.value)))];
  const statements = [
    assign(span, before, stop),
    assign(span, accepted, stop),
    ...when(driver.isFinalLoad(stop), () =>
      trusted === "all"
        ? accept
        : trusted.length > 0
          ? when(cache.isIn(span, { self: core, block }, trusted), () => accept)
          : [],
    ),
    ...rule.body.statements,
    ...when(all(span, driver.isFinalLoad(before), not(equal(stop, accepted))), () => [
      driver.moveTo(core, before),
    ]),
  ];
  return { ...rule, body: { locals: [...rule.body.locals, ...locals], statements } };
}
