// A protocol whose cores run programs, as one core model.

import { checkModel } from "../../core/check.js";
import { literal, quantify, read, truth } from "../../core/expressions.js";
import type { Block, Expression, Property, Rule, Variable } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import { range } from "../../core/types.js";
import { TableEncoding } from "../../program/lower/table-encoding.js";
import { badFinal, badStates, type Specification } from "../../program/specification.js";
import type { Span } from "../../source/source.js";
import { isQuiet } from "../chip/chip.js";
import { all, equal, isNone, not, ranging, some } from "../chip/values.js";
import { lowerProtocol, type Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import type { Host } from "./host.js";
import { OPERATIONS } from "./requests.js";
import { lookup, TableDriver } from "./table-driver.js";
import type { Workload } from "./workload.js";

export const [FINAL, TRAP] = ["final", "a step has no meaning"];

/** What a rule of the software does: a choice of this process, or a step of all together. */
export type Turn = number | "gate" | "finish";

export interface Driven extends Protocol {
  readonly driver: TableDriver;
  readonly turns: ReadonlyMap<Rule, Turn>;
  /** In a final state, and only there, each core's last stop. */
  readonly endings: readonly Variable[];
}

/** The workloads need chips of one size, but for their values. With a specification, there is just one. */
export function drive(host: Host, workloads: readonly Workload[], goal?: Specification): Driven {
  const span = host.spec.name;
  const protocol = lowerProtocol(host.spec, {
    ...host.optionsFor(workloads),
    driver: (shape) => new TableDriver(span, shape, workloads, host.helpers, host.hasAssertions),
  });
  const driver = protocol.chip.cores.driver as TableDriver;
  const endings = driver.cores.map((_, core): Variable => {
    return { role: "state", name: `ending${core}`, span, type: range(0, driver.stops.length) };
  });
  const isAccepted = acceptance(protocol, host);
  const origins = new Map(
    [...protocol.origins].map(([rule, origin]): [Rule, Origin] => {
      const isHelper = origin.event.kind === "access" && host.helpers.includes(origin.event.name);
      const guard = isHelper
        ? all(span, rule.guard, not(isAccepted(coreOf(protocol, rule))))
        : rule.guard;
      return [{ ...rule, guard, priority: driver.cores.length }, origin];
    }),
  );
  const turns = turnsOf(span, driver, endings);
  const isServed = (core: Expression): Expression =>
    some(span, not(driver.isAt(core, ...OPERATIONS)), isAccepted(core));
  const isAtRest = all(span, isQuiet(span, protocol.chip), ...driver.cores.map(isServed));
  const progress = some(span, isDone(span, driver), isAtRest);
  const model = checkModel({
    ...protocol.model,
    variables: [...protocol.model.variables, ...endings],
    rules: [...origins.keys(), ...turns.keys()],
    properties: [
      never(TRAP, span, some(span, ...driver.cores.map((core) => driver.isAt(core, "trap")))),
      ...(goal ? forbidden(protocol, workloads[0], goal) : []),
      ...protocol.model.properties,
      { kind: "liveness", name: "progress", span, binders: [], condition: progress },
    ],
  });
  return { ...protocol, model, origins, driver, turns, endings };
}

function coreOf({ chip }: Protocol, { binders, span }: Rule): Expression {
  const self = binders.find(({ variable }) => variable.name === "self");
  return self ? read(span, self.variable) : literal(span, chip.shape.cache, 0);
}

/** Whether a row would take a core's request now. */
function acceptance(protocol: Protocol, { helpers }: Host): (core: Expression) => Expression {
  const rules = [...protocol.origins]
    .filter(([, { event }]) => event.kind === "access" && !helpers.includes(event.name))
    .map(([rule]) => rule);
  return (core) =>
    some(
      core.span,
      ...rules.map((rule) => {
        const isOwn = equal(coreOf(protocol, rule), core);
        const [self, ...others] = rule.binders;
        const isTaken = all(core.span, isOwn, quantify("exists", others, rule.guard));
        return self?.variable.name === "self"
          ? quantify("exists", [self], isTaken)
          : quantify("exists", rule.binders, rule.guard);
      }),
    );
}

const isDone = (span: Span, driver: TableDriver): Expression =>
  all(span, ...driver.cores.map((core) => driver.isAt(core, "done")));

function turnsOf(span: Span, driver: TableDriver, endings: readonly Variable[]): Map<Rule, Turn> {
  const { cores } = driver;
  const rule = (name: string, guard: Expression, statements: Block, more?: Partial<Rule>): Rule => {
    const body = { locals: [], statements };
    return { name, span, binders: [], guard, body, priority: 0, ...more };
  };
  const choices = cores.flatMap((core, process) =>
    (["hurried", "choice"] as const).map((kind): [Rule, Turn] => {
      const { binders, value } = ranging(span, "choice", range(0, driver.choices - 1));
      const to = driver.next(core, value);
      const guard = all(span, driver.isAt(core, kind), not(isNone(to)));
      const priority = kind === "hurried" ? process : cores.length;
      return [rule(kind, guard, [driver.moveTo(core, to)], { binders, priority }), process];
    }),
  );
  const areAtGate = all(
    span,
    ...cores.map((core) => driver.isAt(core, "gate", "done")),
    not(isDone(span, driver)),
  );
  const pass = cores.map((core) => driver.moveTo(core, driver.next(core, 0)));
  // This stays enabled and goes first, so nothing happens after the end.
  const finish = cores.map((core, at) =>
    assign(span, read(span, endings[at]), driver.part(core, "stop")),
  );
  return new Map([
    ...choices,
    [rule("gate", areAtGate, pass), "gate"],
    [rule("finish", isDone(span, driver), finish), "finish"],
  ]);
}

const never = (name: string, span: Span, condition: Expression): Property => ({
  kind: "invariant",
  name,
  span,
  binders: [],
  condition: not(condition),
});

function forbidden({ chip }: Protocol, workload: Workload, goal: Specification): Property[] {
  const driver = chip.cores.driver as TableDriver;
  const { program, possible } = workload;
  const span = program.final?.span ?? { source: program.source, start: 0, end: 0 };
  const stopOf = (process: number): Expression => driver.part(driver.cores[process], "stop");
  const rows = badStates(program, goal).map(({ name, span, at }) => {
    const tests = at.map((node, process) => {
      if (node === undefined) return truth(span, true);
      const entries = driver.stops.map(({ stop }) => (stop.node === node ? 1 : undefined));
      // An access under way may have taken effect already, so its process has left the control state.
      const { isWaiting } = chip.cores.accessOf(span, driver.cores[process]);
      return all(span, not(isWaiting), not(isNone(lookup(span, entries)(stopOf(process)))));
    });
    return never(name, span, all(span, ...tests));
  });
  const bad = badFinal(program, goal);
  if (!bad) return rows;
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
  const isBad = all(span, isDone(span, driver), encoding.test(bad, { span, place }));
  return [...rows, never(FINAL, span, isBad)];
}
