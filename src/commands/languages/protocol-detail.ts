import type { Subject } from "../../check/subject.js";
import { stateTables, type WatchedProtocol } from "../../protocol/present/coverage.js";
import { exchangeOf } from "../../protocol/present/exchange.js";
import { entriesTaken, type DetailedResult } from "../../result/exchange.js";
import type { CheckedResult } from "../../result/result.js";
import type { Confirmed } from "../../trace/failure.js";

/** Adds the tables and the exchange to the result. */
export function withDetail(subject: Subject, protocol: WatchedProtocol): Subject {
  const ids = protocol.entryIds;
  const present = (checked: CheckedResult, confirmed?: Confirmed): DetailedResult => {
    const taken = checked.properties.filter(({ name, holds }) => holds && ids.has(name));
    const properties = checked.properties.filter(({ name }) => !ids.has(name));
    const result = subject.present?.({ ...checked, properties }, confirmed) ?? {
      ...checked,
      properties,
    };
    const run = confirmed?.run ?? [];
    const exchange = run.length > 0 ? exchangeOf(protocol, run) : undefined;
    const inTrace = entriesTaken(exchange?.moves ?? []);
    const tables = stateTables(protocol, new Set([...taken.map(({ name }) => name), ...inTrace]));
    return { ...result, detail: { tables, exchange } };
  };
  return {
    ...subject,
    optionalCovers: new Set([...(subject.optionalCovers ?? []), ...ids]),
    displayCovers: ids,
    present,
  };
}
