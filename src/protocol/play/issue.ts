// The first step of an access, or the reason why there is none.

import { literal } from "../../core/expressions.js";
import { elementPlace, type Cells } from "../../core/interpreter/cells.js";
import { Interpreter, type Firing } from "../../core/interpreter/interpreter.js";
import { describeValue, valueCount } from "../../core/types.js";
import { blockName } from "../../result/exchange.js";
import { reject } from "../../source/diagnostic.js";
import type { Protocol } from "../lower/protocol.js";
import { rowsAt } from "../present/cells.js";
import { linesOf, snapshotOf } from "../present/exchange.js";
import { ordinal } from "../present/snapshot.js";
import { NONE } from "../present/spelling.js";
import { ANY_STATE, type Event } from "../spec/table.js";
import { standsFor, type Request } from "./request.js";
import type { Moment, Stage } from "./stage.js";

/** So that a stale copy differs from the current one. */
function freshValue(protocol: Protocol, state: Cells, { block, word }: Request): number {
  const { cores, shape } = protocol.chip;
  const latest = snapshotOf(protocol, state).valueOf(cores.latest);
  return (ordinal(elementPlace(elementPlace(latest, block), word)) + 1) % valueCount(shape.value);
}

/** More than one where the row has a free choice. */
export function waysToIssue(stage: Stage, state: Cells, request: Request): Firing[] {
  const { protocol } = stage;
  const { self, block, word, value = freshValue(protocol, state, request) } = request;
  return stage.movesOf(stage.rulesAt(request.event, state, request), state, {
    self,
    block,
    word,
    value,
  });
}

/** The eviction that a full cache needs first: of the script's `victim`, or of its first line. */
export function makeRoom(
  protocol: Protocol,
  moment: Moment,
  request: Request,
): Request | undefined {
  const { cache, shape } = protocol.chip;
  const { controller, self, event, block } = request;
  if (event.kind !== "access" || event.isCommon) return undefined;
  const lines = linesOf(protocol.chip, snapshotOf(protocol, moment.firing.state), cache, self);
  const held = lines.flatMap(({ state }, at) => (state === controller.table.states[0] ? [] : [at]));
  if (held.includes(block) || held.length < shape.capacity) return undefined;
  const named = moment.choices.find(({ name }) => name.text === "victim");
  const victim = held.find(
    (at) => !named || standsFor(named.value, describeValue(shape.address, at)),
  );
  if (victim === undefined) {
    reject(named?.value ?? request.span, `the victim can be ${held.map(blockName).join(", ")}`);
  }
  const choices = moment.choices.filter((choice) => choice !== named);
  return { ...request, event: cache.table.events.get("Evict") as Event, block: victim, choices };
}

/** Why there is no way to issue it. */
export function obstacle(protocol: Protocol, state: Cells, request: Request): string {
  const { controller, self, event, block } = request;
  const line = controller.table.hasStatesOn(event)
    ? snapshotOf(protocol, state).stateOf(controller, self, block)
    : undefined;
  const cell = `${event.name}${line ? ` in ${line}` : ""}`;
  const rows = rowsAt(protocol, controller.table, line ?? ANY_STATE, event);
  if (rows.length === 0) return `it has no row for ${cell}`;
  const waiting = event.kind === "access" && snapshotOf(protocol, state).accesses()[self];
  if (waiting && waiting !== NONE) return `it still waits for its ${waiting}`;
  if (isRace(protocol, state, request)) {
    return "that would be a data race; the last writer must release, and this core then acquire";
  }
  if (rows.some(({ stalls }) => stalls)) return `${cell} is stalled, or else not allowed now`;
  return rows.every(({ condition, choices }) => condition || choices.length > 0)
    ? `no row for ${cell} has its condition met, or else it is not allowed now`
    : "the model does not allow it for this core now";
}

function isRace({ chip, model }: Protocol, state: Cells, request: Request): boolean {
  const { span, self, event, block, word } = request;
  if (event.kind !== "access") return false;
  const { cores, shape } = chip;
  const access = cores.newAccess(span, event.name, {
    block: literal(span, shape.address, block),
    word: literal(span, shape.word, word),
  });
  const condition = cores.mayIssue(span, literal(span, shape.cache, self), event.name, access);
  const mayIssue = { kind: "invariant", name: "", span, binders: [], condition } as const;
  return [...new Interpreter(model).instances(mayIssue, state)].some(({ holds }) => !holds);
}
