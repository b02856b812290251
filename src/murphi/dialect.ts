/** Both syntaxes are always read. The dialect picks the meaning where they conflict. */
export type Dialect = "cmurphi" | "rumur";

export interface MurphiOptions {
  readonly dialect?: Dialect;
  /** Murphi expressions that replace the right-hand sides of top-level constants. */
  readonly define?: Readonly<Record<string, string | number | boolean>>;
  /** Turns that one `while` loop may take. */
  readonly loopLimit?: number;
}

/** CMurphi's own default; Rumur has no limit, but an endless loop needs an answer. */
export const DEFAULT_LOOP_LIMIT: Readonly<Record<Dialect, number>> = {
  cmurphi: 1000,
  rumur: 1_000_000,
};
