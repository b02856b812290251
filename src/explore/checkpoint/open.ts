import type { Crew } from "../crew.js";
import type { Identity } from "../identity.js";
import type { Team } from "../team.js";
import { Checkpoint } from "./checkpoint.js";
import { Folder, type Recheck } from "./folder.js";

export interface CheckpointOptions {
  readonly folder: string;
  /** Between checkpoints, at least. */
  readonly seconds: number;
  readonly identity: Identity;
  readonly recheck?: Recheck;
}

/** Takes the folder for this run until the checkpoint is closed, or refuses it with the cause. */
export function openCheckpoint(
  { folder: path, seconds, identity, recheck }: CheckpointOptions,
  crew: Crew,
  team: Team,
): Checkpoint {
  const folder = new Folder(path, identity, recheck, team);
  try {
    folder.open();
    return new Checkpoint(folder, seconds, crew, team);
  } catch (error) {
    folder.close();
    throw error;
  }
}
