// A protocol whose cores run programs, as one core model.

import { checkModel } from "../../core/check.js";
import { literal, quantify, read, truth } from "../../core/expressions.js";
import type { Expression, Rule, Variable } from "../../core/model.js";
import { range } from "../../core/types.js";
import type { Term } from "../../program/terms.js";
import { isQuiet } from "../../protocol/chip/chip.js";
import { all, equal, not, some } from "../../protocol/chip/values.js";
import { unlessCut } from "../../protocol/lower/bounds.js";
import { lowerProtocol, type Protocol } from "../../protocol/lower/protocol.js";
import type { Origin } from "../../protocol/lower/rules.js";
import { repeatingHits } from "./final-loads.js";
import type { HostProtocol } from "./host.js";
import { forbiddenOutcomes, forbiddenStates, noTrap } from "./properties.js";
import { OPERATIONS } from "./requests.js";
import { TableDriver } from "./table-driver.js";
import { turnsOf, type Turn } from "./turns.js";
import type { Workload } from "./workload.js";

export interface Driven extends Protocol {
  readonly driver: TableDriver;
  readonly turns: ReadonlyMap<Rule, Turn>;
  /** In a final state, and only there, each core's last stop. */
  readonly endings: readonly Variable[];
}

/** All workloads must need the same chip, apart from its values. `badFinal` needs a single one. */
export function drive(host: HostProtocol, workloads: readonly Workload[], badFinal?: Term): Driven {
  const rereads = workloads.some((workload) => workload.rereads);
  const needsLatest = host.hasAssertions || (rereads && host.trusted.length > 0);
  const span = host.spec.name;
  const protocol = lowerProtocol(host.checked, {
    ...host.optionsFor(workloads),
    driver: (shape) => new TableDriver(span, shape, workloads, host.helpers, needsLatest),
  });
  const driver = protocol.chip.cores.driver as TableDriver;
  const endings = driver.cores.map((_, core): Variable => {
    return { role: "state", name: `ending${core}`, span, type: range(0, driver.stops.length) };
  });
  const isAccepted = acceptance(protocol, host);
  const isRereading = rereads
    ? driver.isFinalLoad(driver.part(driver.cores[0], "stop"))
    : truth(span, false);
  const origins = new Map(
    [...protocol.origins].map(([rule, origin]): [Rule, Origin] => {
      const isHelper = origin.event.kind === "access" && host.helpers.includes(origin.event.name);
      const guard = isHelper
        ? all(span, rule.guard, not(isAccepted(coreOf(protocol, rule))))
        : rule.guard;
      // A program's accesses are bound to come. A repeated final load waits for its copy to go.
      const isProgram = origin.event.kind === "access" && !isHelper;
      const reliable = isProgram
        ? undefined
        : rule.reliable && some(span, rule.reliable, isRereading);
      const driven = { ...rule, guard, reliable, priority: driver.cores.length };
      if (!rereads || origin.event.use !== "load") return [driven, origin];
      return [repeatingHits(driven, coreOf(protocol, rule), protocol.chip, host.trusted), origin];
    }),
  );
  const turns = turnsOf(span, protocol.chip.cores, endings);
  const isServed = (core: Expression): Expression =>
    some(span, not(driver.isAt(core, ...OPERATIONS)), isAccepted(core));
  const isAtRest = all(span, isQuiet(span, protocol.chip), ...driver.cores.map(isServed));
  // A final load that is repeated must come to an end, or the run's outcome would go unseen.
  const progress = some(span, driver.isDone, all(span, isAtRest, not(isRereading)));
  const model = checkModel({
    ...protocol.model,
    variables: [...protocol.model.variables, ...endings],
    rules: [...origins.keys(), ...turns.keys()],
    properties: [
      noTrap(span, driver),
      ...workloads.flatMap((workload) => forbiddenStates(protocol, workload)),
      ...(badFinal ? [forbiddenOutcomes(driver, workloads[0], badFinal)] : []),
      ...protocol.model.properties.filter(({ kind }) => kind !== "liveness"),
      {
        kind: "liveness",
        name: "progress",
        span,
        binders: [],
        condition: unlessCut(protocol.bounds, progress),
      },
    ],
  });
  return { ...protocol, model, origins, driver, turns, endings };
}

function coreOf({ chip }: Protocol, { binders, span }: Rule): Expression {
  const self = binders.find(({ variable }) => variable.name === "self");
  return self ? read(span, self.variable) : literal(span, chip.shape.cache, 0);
}

/** Whether a row would take a core's request now. */
function acceptance(
  protocol: Protocol,
  { helpers }: HostProtocol,
): (core: Expression) => Expression {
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
