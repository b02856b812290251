// The states and events that a controller's rows name.

import { MAX_NESTING } from "../../source/cursor.js";
import type { Span } from "../../source/source.js";
import type { Row, Specification } from "../spec/specification.js";
import { builtInAccess, isCoreEvent, type Table } from "../spec/table.js";
import type { GroupSyntax, Name } from "../syntax/tree.js";
import type { Findings } from "./findings.js";

type Problem = [span: Span, message: string];

/** Finds what is wrong with the names of states and groups. Each group is looked at once. */
export class StateNames {
  private readonly problems = new Map<GroupSyntax, Problem | undefined>();
  private readonly underWay = new Set<GroupSyntax>();

  constructor(private readonly findings: Findings) {}

  problem(table: Table, name: Name): Problem | undefined {
    const { states, removedStates, groups, name: owner } = table.controller;
    if (states.has(name.text) || removedStates.has(name.text)) return undefined;
    if (table.isBuiltInGroup(name.text)) return undefined;
    const group = groups.get(name.text);
    if (!group) {
      const suggestion = this.findings.suggest(name, states.keys(), groups.keys());
      return [name, `${owner.text} has no state '${name.text}'${suggestion}`];
    }
    if (this.underWay.has(group)) return [name, `the group '${name.text}' contains itself`];
    if (this.underWay.size === MAX_NESTING) {
      return [name, `groups nest more than ${MAX_NESTING} levels deep`];
    }
    if (!this.problems.has(group)) {
      this.underWay.add(group);
      let first: Problem | undefined;
      for (const member of group.states) first ??= this.problem(table, member);
      this.underWay.delete(group);
      this.problems.set(group, first);
    }
    return this.problems.get(group);
  }

  expect(table: Table, names: readonly Name[]): void {
    for (const name of names) {
      const problem = this.problem(table, name);
      if (problem) this.findings.error(...problem);
    }
  }
}

export function checkTable(
  spec: Specification,
  table: Table,
  states: StateNames,
  findings: Findings,
): void {
  const { name, role, rows } = table.controller;
  for (const clash of table.clashes) {
    const problem =
      role === "cache" && isCoreEvent(clash.text)
        ? "is built in, as an event that a core issues to its cache; choose another name"
        : "is already another event";
    findings.error(clash, `'${clash.text}' ${problem}`);
  }
  if (role === "cache") {
    checkBuiltInAccesses(spec, findings);
    if (table.states.length === 0) {
      findings.error(name, `${name.text} needs states, as in 'stable I, M: write'`);
    }
  }
  for (const row of rows) {
    states.expect(table, row.states);
    for (const event of row.events) checkEvent(table, row, event, findings);
    checkChoicesOnBus(spec, row, findings);
  }
  for (const removal of new Set(rows.flatMap(({ removed }) => removed))) {
    if (removal.events.some(({ text }) => table.events.has(text))) {
      states.expect(table, removal.states);
    }
  }
}

/** An operation with fields and the name of a built-in access gives that access those fields. */
function checkBuiltInAccesses({ operations }: Specification, findings: Findings): void {
  for (const operation of operations.values()) {
    const { name, result, isCommon } = operation;
    const builtIn = builtInAccess(operation);
    if (!builtIn) continue;
    if (result) findings.error(result.span, `what '${name.text}' returns is built in`);
    else if (builtIn.isCommon !== isCommon) {
      findings.error(name, `'${name.text}' is ${isCommon ? "not " : ""}a common operation`);
    }
  }
}

function checkChoicesOnBus(
  spec: Specification,
  { choices, events }: Row,
  findings: Findings,
): void {
  const isOnBus = ({ text }: Name): boolean =>
    spec.networks.get(spec.messages.get(text)?.network.text ?? "")?.discipline === "atomic";
  const snooped = choices.length > 0 && events.find(isOnBus);
  if (!snooped) return;
  findings.error(
    choices[0].name,
    `a row cannot choose on ${snooped.text}, which all targets take in one step; choose in an event that follows it`,
  );
}

function checkEvent(table: Table, row: Row, name: Name, findings: Findings): void {
  const event = table.events.get(name.text);
  if (!event) {
    const suggestion = findings.suggest(name, table.events.keys());
    const owner = table.controller.name.text;
    findings.error(name, `'${name.text}' is no message, nor an event of ${owner}${suggestion}`);
    return;
  }
  const stateName = row.states.at(0) ?? row.next;
  if (stateName && !table.hasStatesOn(event) && event.isCommon) {
    findings.error(stateName, `'${name.text}' concerns no block, so its rows have no states`);
  }
  // With a condition, a stall keeps the later rows from being tried.
  if (row.stalls && !row.condition && event.kind === "spontaneous") {
    findings.error(name, "an event with no row simply does not happen, and needs no stall");
  }
}
