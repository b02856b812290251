// Random walks on all threads, round by round. No state is stored.

import type { Stops } from "../../../host/clock.js";
import { host } from "../../../host/current.js";
import type { Pool } from "../../../host/threads.js";
import type { Limit } from "../../../result/result.js";
import { newBuffer } from "../../store/allocation.js";
import { CONTROL_BYTES } from "../../store/control.js";
import { Turns } from "../../system/turns.js";
import { Watch } from "../../system/watch.js";
import { Ledger } from "./ledger.js";
import { type BatchResult, type Round, type WalkPlan } from "./plan.js";
import { Walker } from "./walker.js";

export interface WalkOptions extends Stops {
  /** In all. It may be infinite. */
  readonly steps: number;
  readonly threads: number;
  /** The covers to lean towards, by their position in `Tally.hits`. */
  readonly covers: readonly number[];
  /** Is told about five times a second how many steps have been taken. */
  readonly onLook?: (steps: number, ledger: Ledger, seconds: number) => void;
}

export interface Walked {
  readonly ledger: Ledger;
  /** What cut the walks short, if no failure did. */
  readonly stoppedBy?: Limit;
  readonly threads: number;
}

/** Starting the workers takes about as long, and a shallow bug is found sooner. */
const MILLISECONDS_BEFORE_WORKERS = 50;

export async function walkAtRandom(given: WalkPlan, options: WalkOptions): Promise<Walked> {
  const plan = { ...given, control: newBuffer(CONTROL_BYTES) };
  const [walker, ledger] = [
    new Walker(plan),
    new Ledger(plan.stepper.map, options.covers, options.steps),
  ];
  const { control } = walker;
  const watch = new Watch(control, options);
  watch.onLook = (seconds) => options.onLook?.(control.states, ledger, seconds);
  const turns = new Turns(() => watch.look());
  const workersDueAt = performance.now() + MILLISECONDS_BEFORE_WORKERS;
  let pool: Pool<Round, BatchResult[]> | undefined;

  async function take(round: Round): Promise<BatchResult[]> {
    if (options.threads > 1 && performance.now() > workersDueAt) {
      pool ??= host().threads?.openPool("search", options.threads - 1, plan);
    }
    control.startJob();
    const length = Math.min(pool?.size ?? 0, round.quotas.length - 1);
    const shared = Promise.all(Array.from({ length }, () => pool?.run(round) ?? []));
    // A worker's failure is thrown below; until then it must not count as unhandled.
    shared.catch(() => (control.isHalted = true));
    const own = await turns.run(walker.work(round));
    return [own, ...(await turns.waitFor(shared))].flat();
  }

  try {
    watch.look();
    for (let round = ledger.nextRound(); round && !control.isHalted; round = ledger.nextRound()) {
      ledger.add(await take(round));
      if (ledger.failure || (ledger.walks === 0 && !control.isHalted)) break;
    }
    // Even if every step was taken, a stop may have cut short the last look for a deadlock.
    return {
      ledger,
      stoppedBy: watch.stoppedBy,
      threads: 1 + (pool?.size ?? 0),
    };
  } finally {
    control.isHalted = true;
    await pool?.close();
  }
}
