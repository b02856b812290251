/** Integers are exact up to this magnitude; a result beyond it is a `range` failure. */
export const MAX_INTEGER = Number.MAX_SAFE_INTEGER;

/** Simple values in one type, and in the whole state. */
export const MAX_CELLS = 1_000_000;

/** Levels of records, arrays and multisets within each other. */
export const MAX_TYPE_DEPTH = 100;

/** Instances of all rules, start states and properties. So many take seconds for each state. */
export const MAX_INSTANCES = 1_000_000_000;

/** Instances of liveness properties, each of which takes a search of its own. */
export const MAX_GOALS = 1_000_000;

/** Enough for a few broadcasts from every tile of 64 at once. */
export const MAX_MULTISET_CAPACITY = 16_384;

export const MAX_PARAMETERS = 255;

/** Different routines in one chain of calls. */
export const MAX_CALL_CHAIN = 100;

/** Calls of recursive routines under way at once; one more is an `error` failure. */
export const MAX_RECURSION = 5000;
