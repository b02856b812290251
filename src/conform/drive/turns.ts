// The rules by which programs move on without their caches: choices, gates and the end.

import { read } from "../../core/expressions.js";
import type { Block, Expression, Rule, Variable } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import { range } from "../../core/types.js";
import type { Cores } from "../../protocol/chip/cores.js";
import { all, isNone, not, ranging } from "../../protocol/chip/values.js";
import type { Span } from "../../source/source.js";
import type { TableDriver } from "./table-driver.js";

/** What a rule of the software does: a choice of this process, or a step of all together. */
export type Turn = number | "gate" | "finish";

export function turnsOf(
  span: Span,
  { driver: software, retired }: Cores,
  endings: readonly Variable[],
): Map<Rule, Turn> {
  const driver = software as TableDriver;
  const { cores } = driver;
  const rule = (name: string, guard: Expression, statements: Block, more?: Partial<Rule>): Rule => {
    const body = { locals: [], statements };
    return { name, span, binders: [], guard, body, priority: 0, ...more };
  };
  const isWarm = driver.stops.some(({ stop }) => stop.kind === "warm");
  const kinds = ["hurried", "choice", ...(isWarm ? (["warm"] as const) : [])] as const;
  const choices = cores.flatMap((core, process) =>
    kinds.map((kind): [Rule, Turn] => {
      const { binders, value } = ranging(span, "choice", range(0, driver.choices - 1));
      const to = driver.next(core, value);
      // The cores warm their caches one after another, which saves their interleavings.
      const earlier = kind === "warm" ? cores.slice(0, process) : [];
      const areReady = earlier.map((other) => driver.isAt(other, "gate"));
      const guard = all(span, driver.isAt(core, kind), ...areReady, not(isNone(to)));
      const priority = kind === "choice" ? cores.length : process;
      return [rule(kind, guard, [driver.moveTo(core, to)], { binders, priority }), process];
    }),
  );
  const areAtGate = all(
    span,
    ...cores.map((core) => driver.isAt(core, "gate", "done")),
    not(driver.isDone),
    // The final loads must see all stores, and the program must not start before those that warm it.
    ...(retired ? cores.map((core) => retired.isDrained(span, core)) : []),
  );
  const pass = cores.map((core) => driver.moveTo(core, driver.next(core, 0)));
  // The rule `finish` stays enabled and has the highest priority, so nothing happens after the end.
  const finish = cores.map((core, at) =>
    assign(span, read(span, endings[at]), driver.part(core, "stop")),
  );
  return new Map([
    ...choices,
    [rule("gate", areAtGate, pass), "gate"],
    [rule("finish", driver.isDone, finish), "finish"],
  ]);
}
