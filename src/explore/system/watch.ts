// Looks at the clock, the signal and the machine between a search's batches.

import type { Stops } from "../../host/clock.js";
import { host } from "../../host/current.js";
import type { Limit } from "../../result/result.js";
import { Control } from "../store/control.js";

export interface WatchOptions extends Stops {
  /** Whether the machine is running out, whatever the budget says. */
  readonly isMemoryShort?: () => boolean;
}

const LOOK_MILLISECONDS = 200;
/** A failure that has been found is worth this wait after a time limit or an interrupt. */
const TRACING_GRACE_MILLISECONDS = 2000;

export class Watch {
  stoppedBy?: Limit;
  /** Is given the seconds so far, about five times a second while states are being stored. */
  onLook = (_: number): void => {};
  private readonly began = performance.now();
  private lastLook = this.began;
  private isTracing = false;
  private giveUpAt = Infinity;

  constructor(
    private readonly control: Control,
    private readonly options: WatchOptions,
  ) {}

  isStopped(): boolean {
    const { deadline = Infinity, signal } = this.options;
    if (signal?.aborted) this.stoppedBy ??= "interrupt";
    if (performance.now() > deadline) this.stoppedBy ??= "time";
    return this.stoppedBy !== undefined;
  }

  /** Halts the threads if the search must end. */
  look(): void {
    const now = performance.now();
    if (this.isStopped()) {
      const grace = this.isTracing ? TRACING_GRACE_MILLISECONDS : 0;
      this.giveUpAt = Math.min(this.giveUpAt, now + grace);
    }
    if (now >= this.giveUpAt) this.control.isHalted = true;
    if (this.isTracing || now < this.lastLook + LOOK_MILLISECONDS) return;
    this.lastLook = now;
    if (this.options.isMemoryShort?.()) this.control.runOutOfMemory();
    this.onLook((now - this.began) / 1000);
  }

  /** Has the host end one long call, at any point in it, if the search must end meanwhile. */
  async runUntilStopped<T>(work: () => T): Promise<{ value: T } | { limit: Limit }> {
    const { runUntil } = host().clock;
    const done = runUntil ? await runUntil(this.options, work) : { value: work() };
    return (
      done ?? { limit: (this.stoppedBy ??= this.options.signal?.aborted ? "interrupt" : "time") }
    );
  }

  /** Lets the threads work again, to find the path to a failure. */
  beginTracing(): void {
    if (this.isTracing) return;
    this.isTracing = true;
    this.giveUpAt = Infinity;
    this.control.isHalted = false;
  }
}
