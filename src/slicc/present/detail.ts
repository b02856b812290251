// What a page shows beyond the result: the tables, and the run as a message sequence chart.

import { placeOver } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import { stateType } from "../../core/places.js";
import { describeValue, valueCount } from "../../core/types.js";
import type {
  Detail,
  Exchange,
  Flight,
  LineState,
  Move,
  StateTable,
} from "../../result/exchange.js";
import { locate } from "../../source/source.js";
import type { Lowered } from "../lower/model.js";
import { REQUESTS } from "../setup/wiring.js";
import { cellName } from "../system/system.js";
import { hasCore, type MachineType } from "../types/symbols.js";
import { deedOf, type Deed } from "./narrator.js";
import { Snapshot, type Letter } from "./snapshot.js";

/** Only the permissions of first-level caches say what a core may do. */
function lineState(machine: MachineType, state: string): LineState {
  const declared = hasCore(machine) && machine.permissions[machine.states.members.indexOf(state)];
  return {
    state,
    permission: declared === "Read_Write" ? "write" : declared === "Read_Only" ? "read" : "none",
  };
}

export function stateTables({ system, stalls }: Lowered, taken: ReadonlySet<string>): StateTable[] {
  return system.controllers.map(({ machine }) => ({
    controller: machine.name,
    events: machine.events.members,
    states: machine.states.members.map((state, inState) => ({
      ...lineState(machine, state),
      cells: machine.table[inState].map((row, onEvent) => {
        if (!row) return [];
        const id = cellName(machine, state, machine.events.members[onEvent]);
        const { file, line } = locate(row.declaration.span);
        const actions = row.actions.map(({ name }) => name.text).join("; ");
        const coverage = stalls.has(row) ? "stall" : taken.has(id) ? "taken" : "untaken";
        return [
          { id, condition: "", actions, next: row.declaration.next?.text, coverage, file, line },
        ];
      }),
    })),
  }));
}

export function detailOf(
  lowered: Lowered,
  taken: ReadonlySet<string>,
  run: readonly Firing[],
): Detail {
  const exchange = run.length > 0 ? exchangeOf(lowered, run) : undefined;
  const inTrace = exchange?.moves.flatMap(({ entry }) => entry ?? []) ?? [];
  return { tables: stateTables(lowered, new Set([...taken, ...inTrace])), exchange };
}

function exchangeOf(lowered: Lowered, run: readonly Firing[]): Exchange {
  const { system, model } = lowered;
  const states = run.map(({ state }) => new Snapshot(system, placeOver(stateType(model), state)));
  const deeds = run.slice(1).map((firing) => deedOf(lowered, firing) as Deed);
  const blocks = system.values.block.members;
  const lanes = system.controllers.flatMap(({ machine, id }) =>
    Array.from({ length: valueCount(id) }, (_, at) => {
      const name = describeValue(id, at);
      // The state is the protocol's to compute, so it is known only from the first event on.
      const first = (block: string): string =>
        deeds.find((deed) => deed.id === name && deed.block === block)?.state ?? "";
      const lines = blocks.map((block) => lineState(machine, first(block)));
      return { name, controller: machine.name, isCache: hasCore(machine), lines };
    }),
  );
  const laneOf = (id: string): number => lanes.findIndex(({ name }) => name === id);
  const now = lanes.map(({ lines }) => lines);
  const moves = deeds.map(({ id, origin, state, event, block, next, row }, at): Move => {
    const [lane, { machine }] = [laneOf(id), origin.controller];
    now[lane] = now[lane].map((line, it) =>
      next && blocks[it] === block ? lineState(machine, next) : line,
    );
    const [waited, waits] = [at, at + 1].map((it) => states[it].contents().has(`${id}.access`));
    const name = event ?? origin.port.name;
    return {
      ...{ lane, event: name, lines: now[lane] },
      label: blocks.length > 1 && block ? `${name} ${block}` : name,
      finishes: (waited || origin.kind === "access") && !waits,
      entry: row && cellName(machine, state as string, name),
    };
  });
  return { lanes, moves, flights: flightsOf(states, deeds, laneOf) };
}

/** A message counts as received when it leaves its buffer. */
function flightsOf(
  states: readonly Snapshot[],
  deeds: readonly Deed[],
  laneOf: (id: string) => number,
): Flight[] {
  const flights: Flight[] = [];
  const open: { letter: Letter; position: number }[] = [];
  deeds.forEach(({ id }, at) => {
    const letters = states[at + 1]
      .letters()
      .filter(
        ({ queue, stage }) => queue.shape.buffer.field.name !== REQUESTS && stage !== "phantom",
      );
    for (const each of open.toReversed()) {
      const same = letters.findIndex(
        ({ path, content }) => path === each.letter.path && content === each.letter.content,
      );
      if (same >= 0) letters.splice(same, 1);
      else {
        flights[each.position] = { ...flights[each.position], received: at + 1 };
        open.splice(open.indexOf(each), 1);
      }
    }
    for (const letter of letters) {
      const { kind, content, queue, to } = letter;
      open.push({ letter, position: flights.length });
      const network = queue.shape.buffer.field.name;
      flights.push({
        kind,
        label: kind,
        content,
        network,
        from: laneOf(id),
        to: laneOf(to),
        sent: at + 1,
      });
    }
  });
  return flights;
}
