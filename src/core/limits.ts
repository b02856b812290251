/** Integers are exact up to this magnitude; a result beyond it is a `range` failure. */
export const MAX_INTEGER = Number.MAX_SAFE_INTEGER;

/** Simple values in one type, and in the whole state. */
export const MAX_CELLS = 1_000_000;

/** Levels of records, arrays and multisets within each other. */
export const MAX_TYPE_DEPTH = 100;

/** Instances of all rules, start states and properties together. */
export const MAX_INSTANCES = 1_000_000;

/** Instances of rules times the values in a state: what expanding one state may have to copy. */
export const MAX_EXPANSION = 1_000_000_000;

export const MAX_MULTISET_CAPACITY = 4096;

export const MAX_PARAMETERS = 255;

/** Different routines in one chain of calls. */
export const MAX_CALL_CHAIN = 100;

/** Calls of recursive routines under way at once; one more is an `error` failure. */
export const MAX_RECURSION = 5000;
