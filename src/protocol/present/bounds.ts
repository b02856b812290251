import type { Cells } from "../../core/interpreter/cells.js";
import { Interpreter } from "../../core/interpreter/interpreter.js";
import type { CheckedResult } from "../../result/result.js";
import { isSimulated } from "../../result/simulation.js";
import type { Span } from "../../source/source.js";
import type { Protocol } from "../lower/protocol.js";

/** The covers that note whether a bound is exceeded, which no run has to reach. */
export const boundCovers = ({ bounds }: Protocol): string[] =>
  [...bounds.covers.values()].map(({ name }) => name);

/** The first bound that a state exceeds. */
export function exceededBound(
  { bounds, model }: Protocol,
  state: Cells,
): { name: string; span: Span } | undefined {
  for (const [name, cover] of bounds.covers) {
    const instances = [...new Interpreter(model).instances(cover, state)];
    if (instances.some(({ holds }) => holds)) return { name, span: cover.span };
  }
  return undefined;
}

export const exceedsBound = (protocol: Protocol, state: Cells): boolean =>
  exceededBound(protocol, state) !== undefined;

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
