import type { Protocol } from "../protocol/lower/protocol.js";
import { stateTables, watchCells } from "../protocol/present/coverage.js";
import { exchangeOf } from "../protocol/present/exchange.js";
import { protocolNarrator } from "../protocol/present/narrator.js";
import { retrace } from "../protocol/present/retrace.js";
import type { DetailedResult } from "../result/exchange.js";
import type { CheckedResult } from "../result/result.js";
import type { Subject } from "./subject.js";

/** The same search, whose result also has the tables with their coverage, and the exchange. */
export function withDetail(subject: Subject, protocol: Protocol): Subject {
  const { watched, ids } = watchCells(protocol);
  const present = (checked: CheckedResult): DetailedResult => {
    const taken = checked.properties.filter(({ name, holds }) => holds && ids.has(name));
    const properties = checked.properties.filter(({ name }) => !ids.has(name));
    const result = subject.present?.({ ...checked, properties }) ?? { ...checked, properties };
    const run = result.verdict === "fail" ? retrace(protocol, result.failure.trace) : [];
    const exchange = run.length > 0 ? exchangeOf(protocol, run) : undefined;
    const inTrace = exchange?.moves.flatMap(({ entry }) => entry ?? []) ?? [];
    const tables = stateTables(protocol, new Set([...taken.map(({ name }) => name), ...inTrace]));
    return { ...result, detail: { tables, exchange } };
  };
  return {
    ...subject,
    model: watched.model,
    narrator: protocolNarrator(watched),
    optionalCovers: new Set([...(subject.optionalCovers ?? []), ...ids]),
    present,
  };
}
