/** What `verify` adds to its result for a large run. */
export interface ScaleSummary {
  /** With fingerprints: the chance that two states shared one, so that some state was missed. */
  readonly missProbability?: number;
  /** With MPI: the states that each rank holds. */
  readonly ranks?: readonly number[];
  /** With MPI: this process could not join the job, so the others know nothing of its error. */
  readonly joined?: false;
  /** The depths of the checkpoint that the run began from and of the one that it left, if any. */
  readonly checkpoint?: {
    readonly folder: string;
    readonly resumedAt: number | null;
    readonly savedAt: number | null;
  };
}
