// What programs on a protocol must never reach, as invariants of the core model.

import { truth } from "../../core/expressions.js";
import type { Expression, Property } from "../../core/model.js";
import { TableEncoding } from "../../program/lower/table-encoding.js";
import type { Term } from "../../program/terms.js";
import { all, not, some } from "../../protocol/chip/values.js";
import type { Protocol } from "../../protocol/lower/protocol.js";
import type { Span } from "../../source/source.js";
import { lookup } from "./lookup.js";
import { IDLE, type TableDriver } from "./table-driver.js";
import type { Workload } from "./workload.js";

/** Saved traces know these properties by name. */
export const [FINAL, TRAP] = ["final", "a step has no meaning"];

const never = (name: string, span: Span, condition: Expression): Property => ({
  kind: "invariant",
  name,
  span,
  binders: [],
  condition: not(condition),
});

export function forbiddenStates({ chip }: Protocol, workload: Workload): Property[] {
  const driver = chip.cores.driver as TableDriver;
  return workload.forbidden.map(({ name, span, at }) => {
    const tests = at.map((node, process) => {
      if (node === undefined) return truth(span, true);
      const core = driver.cores[process];
      const isThere = driver.testOf(
        (it) => it.workload === workload && it.stop.node === node && it.stop !== IDLE,
      );
      // An access under way may have taken effect already, so its process has left the control state.
      const { isWaiting } = chip.cores.accessOf(span, core);
      return all(span, not(isWaiting), isThere(driver.part(core, "stop")));
    });
    return never(name, span, all(span, ...tests));
  });
}

export function forbiddenOutcomes(driver: TableDriver, workload: Workload, bad: Term): Property {
  const { program, possible } = workload;
  const span = program.final?.span ?? { source: program.source, start: 0, end: 0 };
  const stopOf = (process: number): Expression => driver.part(driver.cores[process], "stop");
  const encoding = new TableEncoding(program, possible);
  const places = new Map<number, Expression>();
  const place = (cell: number): Expression => {
    const codes = (): (number | undefined)[] =>
      driver.stops.map(({ stop: { kind, values } }) =>
        kind === "done" && values.has(cell) ? encoding.codeOf(values.get(cell) as bigint) : 0,
      );
    const found = places.get(cell) ?? lookup(span, codes())(stopOf(program.cells[cell].owner ?? 0));
    places.set(cell, found);
    return found;
  };
  const isBad = all(span, driver.isDone, encoding.test(bad, { span, place }));
  return never(FINAL, span, isBad);
}

export const noTrap = (span: Span, driver: TableDriver): Property =>
  never(TRAP, span, some(span, ...driver.cores.map((core) => driver.isAt(core, "trap"))));
