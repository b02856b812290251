// With `reduce`, a search that ends in a failure without a real run starts again with less.

import type { Subject } from "./subject.js";

/** From most to least, each with the subfolder of its checkpoint. */
const EXTENTS = { all: "", forgetting: "/without-late-choices", none: "/unreduced" } as const;

export type Extent = keyof typeof EXTENTS;

export const subfolderOf = (extent?: Extent): string => EXTENTS[extent ?? "all"];

/** The search must start again with less reduction. */
export class BrokenReduction extends Error {
  constructor(readonly extent: Extent) {
    super();
  }
}

/** Loads the reductions, and gives the call that makes them, which cannot be interrupted. */
export async function reducing(subject: Subject, extent: Extent): Promise<() => Subject> {
  if (extent === "none") return () => subject;
  const { reduce } = await import("../reduce/reduce.js");
  const { model, order, deadlock } = subject;
  return () => {
    const options = { maySeeSlots: order !== undefined, deadlock, mayPostpone: extent === "all" };
    const reduction = reduce(model, options);
    return { ...subject, model: reduction.model, reduction };
  };
}

export const WHY_UNREDUCED =
  "--reduce is not used: it led to a failure for which no real run was found, " +
  "such as a deadlock in which steps change only values that are never read";

export const WHY_UNCONFIRMED =
  "--reduce led to a failure, but the larger search for a real run to it was stopped; " +
  "raise the limit to see the counter-example";
