/** What ends work early. */
export interface Stops {
  /** On the clock of `performance.now`. */
  readonly deadline?: number;
  readonly signal?: Pick<AbortSignal, "aborted">;
}

export interface Clock {
  /** Lets signals, timers and messages through. */
  nextTurn(): Promise<void>;
  /**
   * Runs one long synchronous call, and gives nothing if a stop has ended it, which may be at any
   * point in it. On a host without this, such a call always runs to its end.
   */
  runUntil?<T>(stops: Stops, work: () => T): Promise<{ value: T } | undefined>;
}
