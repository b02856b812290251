// An event is handled by the first row whose states and condition match.

import { quantify, truth } from "../../core/expressions.js";
import type { Binder, Expression } from "../../core/model.js";
import type { Span } from "../../source/source.js";
import type { Annotations } from "../check/checked.js";
import type { Position } from "../chip/controller.js";
import { all, not, ranging, some } from "../chip/values.js";
import type { Row } from "../spec/specification.js";
import type { TableEntry, Event } from "../spec/table.js";
import { withName, type Context } from "./context.js";
import { lower, lowerTest } from "./expressions.js";
import { domainOf } from "./quantifiers.js";

/** A row that can be reached under the present parameters. */
export interface Match {
  readonly row: Row;
  readonly notes: Annotations;
  /** Its free choices, and the value that each name has. */
  readonly binders: readonly Binder[];
  readonly chosen: readonly Expression[];
  /** Whether it is the row to be taken, with those choices. */
  readonly guard: Expression;
}

export const withChoices = (context: Context, row: Row, chosen: readonly Expression[]): Context =>
  chosen.reduce((scope, value, at) => withName(scope, row.choices[at].name, value), context);

export const isTaken = ({ binders, guard }: Match): Expression =>
  quantify("exists", binders, guard);

export const isAnyTaken = (span: Span, matches: readonly Match[]): Expression =>
  some(span, ...matches.map(isTaken));

export function matchesOn(context: Context, event: Event): Match[] {
  const { controller, self } = context.here as NonNullable<Context["here"]>;
  const position: Position = { self, block: context.block };
  const settled = new Set<string>();
  let conditional: Earlier[] = [];

  return controller.table.entries(event).flatMap(({ row, states: written }: TableEntry) => {
    const states = written.filter((state) => !settled.has(state));
    if (states.length === 0) return [];
    const notes = context.definitions.checked.on(row, event.name);
    const { binders, chosen, condition } = lowerCondition({ ...context, notes }, row);
    if (condition.kind === "literal" && !condition.value) return [];
    const isIn = (some: readonly string[]): Expression => controller.isIn(row.span, position, some);
    const notEarlier = conditional.flatMap((earlier) => {
      const shared = earlier.states.filter((state) => states.includes(state));
      if (shared.length === 0) return [];
      return [
        not(
          shared.length === states.length
            ? earlier.holds
            : all(row.span, isIn(shared), earlier.holds),
        ),
      ];
    });
    if (condition.kind === "literal") states.forEach((state) => settled.add(state));
    else {
      const holds = quantify("exists", binders, condition);
      conditional = joined(context, [...conditional, { states, holds }]);
    }
    return [
      { row, notes, binders, chosen, guard: all(row.span, isIn(states), ...notEarlier, condition) },
    ];
  });
}

/** The condition of an earlier row, which takes the event in its states. */
interface Earlier {
  readonly states: readonly string[];
  readonly holds: Expression;
}

const MAX_EARLIER = 24;

/**
 * Each guard repeats the conditions before it. Once there are many, those of each state are joined
 * in one generated function, so that the code does not grow with the square of the rows.
 */
function joined({ definitions: { sharing } }: Context, rows: Earlier[]): Earlier[] {
  if (rows.length <= MAX_EARLIER) return rows;
  const states = new Set(rows.flatMap((row) => row.states));
  if (rows.length <= MAX_EARLIER + states.size) return rows;
  return [...states].map((state) => {
    const tests = rows.filter((row) => row.states.includes(state)).map(({ holds }) => holds);
    return { states: [state], holds: sharing.outline(some(tests[0].span, ...tests)) };
  });
}

function lowerCondition(
  context: Context,
  row: Row,
): Pick<Match, "binders" | "chosen"> & { condition: Expression } {
  const [binders, chosen, tests]: [Binder[], Expression[], Expression[]] = [[], [], []];
  for (const choice of row.choices) {
    const { type, admits } = domainOf(lower, withChoices(context, row, chosen), choice);
    const bound = ranging(choice.name, choice.name.text, type);
    binders.push(...bound.binders);
    chosen.push(bound.value);
    tests.push(admits(bound.value));
  }
  tests.push(
    row.condition
      ? lowerTest(withChoices(context, row, chosen), row.condition)
      : truth(row.span, true),
  );
  return { binders, chosen, condition: all(row.span, ...tests) };
}
