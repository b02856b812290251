// What a page shows of a program's run on a protocol.

import { placeOver, type Place } from "../../core/interpreter/cells.js";
import type { Firing } from "../../core/interpreter/interpreter.js";
import { stateType } from "../../core/places.js";
import { describeValue } from "../../core/types.js";
import { stateTables } from "../../protocol/present/coverage.js";
import { exchangeOf } from "../../protocol/present/exchange.js";
import {
  entriesTaken,
  partsOfMove,
  type Detail,
  type Exchange,
  type Move,
} from "../../result/exchange.js";
import type { Driven } from "../drive/drive.js";
import type { DrivenNarrator } from "./narrator.js";

export function detailOf(driven: Driven, narrator: DrivenNarrator, run: readonly Firing[]): Detail {
  const exchange = drivenExchange(driven, narrator, run);
  const taken = new Set(entriesTaken(exchange.moves));
  return { exchange, tables: stateTables(driven, taken) };
}

/** The protocol's exchange, with a move on its core's lane for each step of the software. */
function drivenExchange(
  driven: Driven,
  narrator: DrivenNarrator,
  run: readonly Firing[],
): Exchange {
  const { turns, chip, model } = driven;
  const kept = [...run.keys()].filter((at) => !turns.has(run[at].rule));
  const { lanes, moves, flights } = exchangeOf(
    driven,
    kept.map((at) => run[at]),
  );
  const lines = lanes.map((lane) => lane.lines);
  const placeAt = (at: number): Place => placeOver(stateType(model), run[at].state);
  const all = run.slice(1).map((firing, previous): Move => {
    const before = placeAt(previous);
    const move = moves[kept.indexOf(previous + 1) - 1];
    if (move) {
      for (const part of partsOfMove(move)) lines[part.lane] = part.lines;
      return { ...move, label: narrator.issuedIn(firing, before) ?? move.label };
    }
    const turn = turns.get(firing.rule);
    const name = describeValue(chip.cache.id, typeof turn === "number" ? turn : 0);
    const lane = lanes.findIndex((each) => each.name === name);
    const isEnd = typeof turn !== "number" && narrator.stopsIn(before)[0].phase !== "warming";
    const label = isEnd
      ? "all have ended"
      : narrator.step(firing, before, placeAt(previous + 1)).rule;
    return { lane, event: label, label, lines: lines[lane], finishes: false };
  });
  const renumbered = flights.map(({ sent, received, ...flight }) => ({
    ...flight,
    sent: kept[sent],
    ...(received !== undefined && { received: kept[received] }),
  }));
  return { lanes, moves: all, flights: renumbered };
}
