// A checkpoint is the search as it stood before some level was expanded: all levels up to that one,
// and what expanding the earlier ones gathered. Nothing of a level that was only begun is in it.

import type { CheckpointFolder, CheckpointFrame } from "../../host/checkpoints.js";
import type { Tally } from "../../kernel/instance.js";
import type { Level } from "../store/segment.js";

import type { Team } from "../../host/ranks.js";
import { unplaced, type Diagnostic } from "../../source/diagnostic.js";
import type { Segment } from "../store/segment.js";
import type { Crew } from "../system/crew.js";
import { addTally, gatherTally } from "../system/tally.js";
import { Intake } from "../system/intake.js";

/** The kinds of frame. Stored checkpoints hold these numbers; 2 and 3 are skipped. */
const Kind = { states: 1, endOfLevel: 4 } as const;

const FRAME_BYTES = 1 << 20;

export class Checkpoint {
  /** The last level that an earlier run left, or -1. */
  readonly resumedAt: number;
  /** The last level that is loaded. Any others up to `resumedAt` have to be expanded again. */
  readonly checkedTo: number;
  private readonly intake: Intake;
  private readonly buffer: Uint8Array;
  private last?: { depth: number; tally: Tally };
  private savedTime = performance.now();

  constructor(
    private readonly folder: CheckpointFolder,
    private readonly seconds: number,
    private readonly crew: Crew,
    private readonly team: Team,
  ) {
    const { stateBytes } = crew.main.kernel.map;
    this.resumedAt = folder.depth;
    this.checkedTo = folder.checked.depth;
    this.intake = new Intake(crew.main, "states");
    this.buffer = new Uint8Array(stateBytes * Math.ceil(FRAME_BYTES / stateBytes));
  }

  /**
   * Stores the next level of the earlier run. A limit cuts this short as it would the level's search.
   * Formats 1 and 2 also logged edges and goals, which nothing needs.
   */
  async load(): Promise<void> {
    const { crew } = this;
    const { control } = crew.main;
    while (!control.isHalted && !control.isDiscarding) {
      const { kind, bytes } = this.folder.next();
      if (kind === Kind.endOfLevel) break;
      if (kind === Kind.states) this.intake.add(bytes);
      if (crew.turns.isOver) await crew.turns.pause();
    }
  }

  /** Logs a level that has just been closed. That leaves little to do when a signal comes. */
  async add({ depth, segments }: Level): Promise<void> {
    const { crew, folder, team } = this;
    // The saved tally is of all the saved levels, so it counts only once they are all back.
    const { tally } = folder.checked;
    if (depth === this.checkedTo && tally && team.rank === 0) addTally(crew.harvest(), tally);
    if (depth <= this.checkedTo) return;
    for (const frame of this.framesOf(segments)) {
      folder.append(frame);
      if (crew.turns.isOver) await crew.turns.pause();
    }
    folder.confirm();
    const { firings, hits } = crew.harvest();
    this.last = { depth, tally: { firings: [...firings], hits: [...hits] } };
    if (team.gather(performance.now() >= this.savedTime + 1000 * this.seconds)[0]) this.save();
  }

  /** Makes the last level that was logged the checkpoint. */
  save(): void {
    const { last, folder } = this;
    if (!last || last.depth === folder.checked.depth) return;
    folder.commit(last.depth, gatherTally(this.team, last.tally));
    this.savedTime = performance.now();
  }

  get savedAt(): number {
    return this.folder.depth;
  }

  get warnings(): Diagnostic[] {
    if (this.checkedTo === this.resumedAt) return [];
    const message =
      "--checkpoint: an older Fenceline made it, which checked less; " +
      `the levels up to depth ${this.resumedAt} are expanded again, and that takes as long as it did then`;
    return [unplaced(message, this.folder.path)];
  }

  private *framesOf(level: readonly Segment[]): Generator<CheckpointFrame> {
    const { shards, kernel } = this.crew.main;
    const { stateBytes } = kernel.map;
    const step = this.buffer.length / stateBytes;
    for (const { shard, start, end } of level) {
      for (let from = start; from < end; from += step) {
        const count = Math.min(step, end - from);
        shards[shard].read(from, from + count, this.buffer, 0);
        yield { kind: Kind.states, bytes: this.buffer.subarray(0, count * stateBytes) };
      }
    }
    yield { kind: Kind.endOfLevel, bytes: new Uint8Array() };
  }
}
