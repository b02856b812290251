// The main thread works in turns, and between them lets signals, timers and messages through.

import { host } from "../../host/current.js";

const TURN_MILLISECONDS = 10;

export class Turns {
  private endsAt = performance.now() + TURN_MILLISECONDS;

  /** `onPause` is called between turns. */
  constructor(public onPause = (): void => {}) {}

  get isOver(): boolean {
    return performance.now() > this.endsAt;
  }

  async pause(): Promise<void> {
    await host().clock.nextTurn();
    this.onPause();
    this.endsAt = performance.now() + TURN_MILLISECONDS;
  }

  /** Does work that yields wherever it can pause. */
  async run<Result>(work: Generator<void, Result>): Promise<Result> {
    for (;;) {
      const step = work.next();
      if (step.done) return step.value;
      if (this.isOver) await this.pause();
    }
  }

  /** Goes on calling `onPause` while other threads finish their work. */
  async waitFor<Result>(work: Promise<Result>): Promise<Result> {
    const timer = setInterval(() => this.onPause(), TURN_MILLISECONDS);
    return work.finally(() => clearInterval(timer));
  }
}

/** Does the same work without a pause, on a worker thread. */
export function runToEnd<Result>(work: Generator<void, Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
