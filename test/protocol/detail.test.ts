import { expect, test } from "vitest";
import { loadModel, readSpecification } from "../../src/commands/inputs/models.js";
import { verify } from "../../src/commands/verify.js";
import { Interpreter } from "../../src/core/interpreter/interpreter.js";
import { checkProtocol } from "../../src/protocol/check/protocol.js";
import { lowerProtocol } from "../../src/protocol/lower/protocol.js";
import { entryId } from "../../src/protocol/present/coverage.js";
import { occasionOf, snapshotOf } from "../../src/protocol/present/exchange.js";
import { entriesOf } from "../../src/report/html/tables.js";
import { repeatable } from "../support/models.js";

const FAILING = [
  "msi/unordered-forwards",
  "msi/stalled-invalidation",
  "msi/eager-resend",
  "hammer-cmp/stale-write-back",
];

test.each(FAILING)("the exchange of %s says what its trace says", async (name) => {
  const { detail, ...result } = await verify(name, { threads: 1, detail: true });
  expect(repeatable(result)).toEqual(repeatable(await verify(name, { threads: 1 })));
  const { lanes, moves, flights } = detail.exchange;
  const text = ({ content, from, to }) =>
    `${content} from ${lanes[from].name} to ${lanes[to].name}`;
  const { steps } = result.failure.trace;
  expect(moves).toHaveLength(steps.length);
  steps.forEach(({ rule, changes, arguments: { from } }, at) => {
    const { lane, event } = moves[at];
    expect(rule).toMatch(new RegExp(`^${lanes[lane].name}: .*on ${event}$`));
    const sent = flights.filter((flight) => flight.sent === at + 1);
    expect(sent.map(text)).toEqual(changes.flatMap(({ added }) => added ?? []));
    const taken = flights.filter(({ received }) => received === at + 1);
    expect(taken.map((each) => [each.kind, lanes[each.from].name, each.to])).toEqual(
      from ? [[event, from, lane]] : [],
    );
  });
});

test.each([
  ["msi", { TILES: 2, VALUES: 1 }],
  ["msi", { TILES: 1, VALUES: 1, BLOCKS: 2 }],
  ["vips-m", { TILES: 1, VALUES: 1, WORDS: 1, LOCK: true }],
])("the entries that %s takes with %j are those of a plain search", async (name, define) => {
  const protocol = lowerProtocol(checkProtocol(readSpecification(loadModel(name))), { define });
  const interpreter = new Interpreter(protocol.model);
  const states = new Map(interpreter.starts().map(({ state }) => [String(state), state]));
  const taken = new Set();
  for (const state of states.values()) {
    for (const firing of interpreter.successors(state)) {
      const { controller, self, block, event, row } = occasionOf(protocol, firing);
      const at = snapshotOf(protocol, state).stateOf(controller, self, block);
      if (row) taken.add(entryId(controller, at, event, row));
      states.set(String(firing.state), firing.state);
    }
  }
  const { detail, complete } = await verify(name, { define, threads: 1, detail: true });
  const ids = (wanted) =>
    entriesOf(detail.tables).flatMap(({ id, coverage }) => (coverage === wanted ? id : []));
  expect(complete).toBe(true);
  expect(new Set(ids("taken"))).toEqual(taken);
  expect(ids("untaken").length).toBeGreaterThan(0);
});
