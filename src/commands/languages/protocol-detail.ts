import type { Subject } from "../../check/subject.js";
import type { Protocol } from "../../protocol/lower/protocol.js";
import { isEntryId, stateTables } from "../../protocol/present/coverage.js";
import { exchangeOf } from "../../protocol/present/exchange.js";
import { retrace } from "../../protocol/present/retrace.js";
import type { DetailedResult } from "../../result/exchange.js";
import type { CheckedResult } from "../../result/result.js";

/** Adds the tables and the exchange to the result. The protocol is one from `watchCells`. */
export function withDetail(subject: Subject, protocol: Protocol): Subject {
  const ids = new Set(protocol.model.marks.map(({ name }) => name).filter(isEntryId));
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
    optionalCovers: new Set([...(subject.optionalCovers ?? []), ...ids]),
    present,
  };
}
