// A protocol whose cores run programs, as one core model.

import { checkModel } from "../../core/check.js";
import { literal, quantify, read, truth } from "../../core/expressions.js";
import type { Block, Expression, Property, Rule, Variable } from "../../core/model.js";
import { assign } from "../../core/statements.js";
import { range } from "../../core/types.js";
import { TableEncoding } from "../../program/lower/table-encoding.js";
import type { Term } from "../../program/terms.js";
import type { Span } from "../../source/source.js";
import { isQuiet } from "../chip/chip.js";
import { all, equal, isNone, not, ranging, some } from "../chip/values.js";
import { lowerProtocol, type Protocol } from "../lower/protocol.js";
import type { Origin } from "../lower/rules.js";
import { repeatingHits } from "./final-loads.js";
import type { Host } from "./host.js";
import { OPERATIONS } from "./requests.js";
import { IDLE, lookup, TableDriver } from "./table-driver.js";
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

/** The workloads need chips of one size, but for their values. With `badFinal`, there is just one. */
export function drive(host: Host, workloads: readonly Workload[], badFinal?: Term): Driven {
  const rereads = workloads.some((workload) => workload.rereads);
  const needsLatest = host.hasAssertions || (rereads && host.trusted.length > 0);
  const span = host.spec.name;
  const protocol = lowerProtocol(host.spec, {
    ...host.optionsFor(workloads),
    driver: (shape) => new TableDriver(span, shape, workloads, host.helpers, needsLatest),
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
      const driven = { ...rule, guard, priority: driver.cores.length };
      if (!rereads || origin.event.use !== "load") return [driven, origin];
      return [repeatingHits(driven, coreOf(protocol, rule), protocol.chip, host.trusted), origin];
    }),
  );
  const turns = turnsOf(span, driver, endings);
  const isServed = (core: Expression): Expression =>
    some(span, not(driver.isAt(core, ...OPERATIONS)), isAccepted(core));
  const isAtRest = all(span, isQuiet(span, protocol.chip), ...driver.cores.map(isServed));
  // A final load that is repeated must come to an end, or the run's outcome would go unseen.
  const isRereading = rereads
    ? driver.isFinalLoad(driver.part(driver.cores[0], "stop"))
    : truth(span, false);
  const progress = some(span, isDone(span, driver), all(span, isAtRest, not(isRereading)));
  const model = checkModel({
    ...protocol.model,
    variables: [...protocol.model.variables, ...endings],
    rules: [...origins.keys(), ...turns.keys()],
    properties: [
      never(TRAP, span, some(span, ...driver.cores.map((core) => driver.isAt(core, "trap")))),
      ...workloads.flatMap((workload) => forbiddenStates(protocol, workload)),
      ...(badFinal ? [forbiddenOutcomes(driver, workloads[0], badFinal)] : []),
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

function forbiddenStates({ chip }: Protocol, workload: Workload): Property[] {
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

function forbiddenOutcomes(driver: TableDriver, workload: Workload, bad: Term): Property {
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
  const isBad = all(span, isDone(span, driver), encoding.test(bad, { span, place }));
  return never(FINAL, span, isBad);
}
