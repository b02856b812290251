import { assumedFairness, responsesOf } from "../../core/fairness.js";
import type { CheckTag } from "../../core/model.js";
import { namedByFairness } from "../../core/symmetry.js";
import type { CheckedResult, PropertyResult, RuleResult } from "../../result/result.js";
import { isNeverReached } from "../../result/simulation.js";
import type { Controller } from "../chip/controller.js";
import { isStandard, STANDARD, type Standard } from "../chip/shape.js";
import type { Protocol } from "../lower/protocol.js";
import { rowName } from "../lower/rules.js";
import type { Row } from "../spec/specification.js";
import { snoopId, snoopsOf } from "./coverage.js";
import { placeOf } from "./narrator.js";

/**
 * The engine's result in terms of rows, standard properties and waivers. `tag` is that of the check
 * that failed.
 */
export function presentResult(
  protocol: Protocol,
  result: CheckedResult,
  tag?: CheckTag,
): CheckedResult {
  const { obligations } = protocol;
  const isForeign = ({ name }: PropertyResult): boolean => obligations.foreign.has(name);
  const summary = {
    properties: propertiesOf(protocol, result, tag).filter(
      (each) => !isForeign(each) || each.holds,
    ),
    unreached: result.properties
      .filter((each) => isForeign(each) && isNeverReached(result, each.holds))
      .map(({ name }) => name),
    ...(obligations.unclaimed.size > 0 && { unclaimed: [...obligations.unclaimed] }),
    rules: rowsOf(protocol, result),
    configuration: configurationOf(protocol),
    ...(responsesOf(protocol.model).length > 0 && { fairness: assumptionsOf(protocol, result) }),
  };
  if (
    result.verdict !== "fail" ||
    result.failure.kind !== "cover" ||
    !obligations.waived.has(result.failure.name)
  ) {
    return { ...result, ...summary };
  }
  return {
    ...result,
    ...summary,
    failure: {
      ...result.failure,
      message: "it is waived, so some run must break it, but none does",
    },
  };
}

export const configurationOf = ({
  spec,
  configuration,
}: Protocol): NonNullable<CheckedResult["configuration"]> => ({
  protocol: spec.name.text,
  name: configuration.names.at(0) ?? null,
  parameters: configuration.parameters,
});

const assumptionsOf = (
  { model }: Protocol,
  { symmetry }: CheckedResult,
): NonNullable<CheckedResult["fairness"]> => ({
  ...assumedFairness(model),
  unpermuted: namedByFairness(model)
    .map(({ name }) => name)
    .filter((name) => !symmetry.includes(name)),
});

const kindOf = (name: string): PropertyResult["kind"] =>
  name === "progress" ? "liveness" : name === "deadlock" ? "deadlock" : "invariant";

function propertiesOf(
  { obligations }: Protocol,
  result: CheckedResult,
  tag?: CheckTag,
): PropertyResult[] {
  /** The engine has no verdict on a property that rows check as they run. */
  const standard = (name: Standard): PropertyResult => {
    const known = result.properties.find((each) => each.name === name);
    const holds = known ? known.holds : result.complete || null;
    return {
      name,
      kind: kindOf(name),
      holds: name === tag?.property ? false : holds,
      expected: true,
    };
  };
  const unwaive = (property: PropertyResult): PropertyResult => {
    const { name, holds } = property;
    return obligations.waived.has(name)
      ? { name, kind: kindOf(name), holds: holds === null ? null : !holds, expected: false }
      : property;
  };
  const checked = STANDARD.filter((name) => obligations.isChecked(name)).map(standard);
  // Only the covers that watch the rows have a double quote in their names.
  const own = result.properties.filter(({ name }) => !isStandard(name) && !name.startsWith('"'));
  return [...checked, ...own].map(unwaive);
}

/** A row on a broadcast that is ever taken counts all the broadcasts that it is written for. */
function rowsOf(protocol: Protocol, { rules, properties }: CheckedResult): RuleResult[] {
  const rows = new Map<Row, RuleResult>();
  const reached = new Set(properties.flatMap(({ name, holds }) => (holds ? [name] : [])));
  const add = (controller: Controller, row: Row, firings: number): void => {
    const fired = (rows.get(row)?.fired ?? 0) + firings;
    rows.set(row, { name: rowName(controller, row), ...placeOf(protocol, row.span), fired });
  };
  [...protocol.origins.values()].forEach((origin, at) => {
    if (origin.row) add(origin.controller, origin.row, rules[at].fired);
    for (const { listener, match } of snoopsOf(origin)) {
      const { receiver } = listener.queue;
      add(receiver, match.row, reached.has(snoopId(receiver, match.row)) ? rules[at].fired : 0);
    }
  });
  return protocol.chip.controllers.flatMap(({ table }) =>
    table.controller.rows.flatMap((row) => rows.get(row) ?? []),
  );
}
