/** What a pool's threads run: parts of a search, or whole commands. */
export type ThreadScript = "search" | "commands";

/** Threads that can share memory with the one that starts them. */
export interface Threads {
  /** Whether the present thread has room for the deepest recursion that a model may have. */
  readonly hasLargeStack: boolean;
  /** Every thread of a pool has a large stack, and is given `data` when it starts. */
  openPool<Task, Result>(script: ThreadScript, size: number, data?: unknown): Pool<Task, Result>;
}

/** Tasks and results are copied between threads, so they must be plain data. */
export interface Pool<Task, Result> {
  readonly size: number;
  /** How many threads have started so far. */
  readonly ready: number;
  /** Settles when all have started, or one has failed to. */
  readonly started: Promise<void>;
  /** Gives the task to the next free thread. */
  run<Report>(task: Task, watchers?: TaskWatchers<Report>): Promise<Result>;
  /** Ends all threads, and rejects the tasks that are under way. */
  close(): Promise<void>;
}

export interface TaskWatchers<Report> {
  /**
   * Is passed on to the task. A thread that does not notice it for some seconds is ended, and its
   * task is then rejected with the signal's reason.
   */
  readonly signal?: AbortSignal;
  readonly onProgress?: (report: Report) => void;
}
