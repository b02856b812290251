// Wraps a transition system so that its levels are saved, and those of an earlier run are loaded.

import type { CheckpointRequest } from "../../host/checkpoints.js";
import { InputError, type Diagnostic } from "../../source/diagnostic.js";
import type { TransitionSystem } from "../system/system.js";
import { Checkpoint } from "./checkpoint.js";

export interface CheckpointOptions extends Omit<CheckpointRequest, "team"> {
  /** Between checkpoints, at least. */
  readonly seconds: number;
}

export const withCheckpoint = (
  system: TransitionSystem,
  checkpoint: Checkpoint,
): TransitionSystem => ({
  ...system,
  expand: (level) =>
    (level?.depth ?? -1) < checkpoint.checkedTo
      ? checkpoint.load().then(() => ({ exhaustedAt: 0 }))
      : system.expand(level),
  noteLevel: (level) => checkpoint.add(level),
});

/** Gives a warning if that fails after a verdict, which is worth more than its checkpoint. */
export function saveAtEnd(checkpoint: Checkpoint, hasVerdict: boolean): Diagnostic[] {
  try {
    checkpoint.save();
    return [];
  } catch (error) {
    if (error instanceof InputError && hasVerdict) return [error.diagnostic];
    throw error;
  }
}
