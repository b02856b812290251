import type { CheckOptions } from "./options.js";

/** What a search may use, and who watches it. None of it changes what a model means. */
export type Limits = Pick<
  CheckOptions,
  "threads" | "memory" | "maxStates" | "timeout" | "signal" | "onProgress"
>;
