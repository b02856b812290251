import type { Cells } from "../../core/interpreter/cells.js";
import { Interpreter } from "../../core/interpreter/interpreter.js";
import type { CheckedResult } from "../../result/result.js";
import { isSimulated } from "../../result/simulation.js";
import type { Protocol } from "../lower/protocol.js";

/** The covers that note whether a bound is exceeded, which no run has to reach. */
export const boundCovers = ({ bounds }: Protocol): string[] =>
  [...bounds.covers.values()].map(({ name }) => name);

export function exceedsBound({ bounds, model }: Protocol, state: Cells): boolean {
  return [...bounds.covers.values()].some((cover) =>
    [...new Interpreter(model).instances(cover, state)].some(({ holds }) => holds),
  );
}

/** Names the bounds. A search that one has cut proves nothing, and a cover may lie beyond it. */
export function judgeBounds({ bounds }: Protocol, result: CheckedResult): CheckedResult {
  if (bounds.covers.size === 0) return result;
  const statedBounds = [...bounds.covers].map(([name, cover]) => ({
    name,
    exceeded: result.properties.some((each) => each.name === cover.name && each.holds),
  }));
  const named = { ...result, statedBounds };
  if (isSimulated(result) || !statedBounds.some(({ exceeded }) => exceeded)) return named;
  const properties = result.properties.map((each) =>
    each.holds === (each.kind !== "cover") ? { ...each, holds: null } : each,
  );
  const cut = { ...named, properties, complete: false };
  const isClean =
    result.verdict === "pass" || (result.verdict === "fail" && result.failure.kind === "cover");
  if (!isClean) return cut;
  const { failure: _, ...rest } = cut as typeof cut & { failure?: unknown };
  return { ...rest, verdict: "incomplete", limit: "bound" };
}
