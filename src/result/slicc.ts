// What a result says about a gem5 protocol, beyond what it says about any model.

/** A state and an event of one machine. */
export interface TableCell {
  readonly machine: string;
  readonly state: string;
  readonly event: string;
  /** Of its transition, or if that is missing, of its machine. */
  readonly file: string;
  readonly line: number;
}

/** Transitions that only stall are not counted. */
export interface Coverage {
  readonly machine: string;
  readonly declared: number;
  readonly taken: number;
  readonly untaken: readonly TableCell[];
}

export interface SliccSummary {
  /** What the model takes for granted and what it leaves out, in sentences. */
  readonly assumptions?: readonly string[];
  readonly coverage?: readonly Coverage[];
  /** The settings whose bounds cut steps off. */
  readonly bounds?: readonly string[];
  /** With `--list-missing`: the transitions that some run needs and the protocol lacks. */
  readonly missing?: readonly TableCell[];
}
