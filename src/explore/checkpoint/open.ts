import { Folder, type Recheck } from "../../node/checkpoint/folder.js";
import type { Team } from "../ranks/team.js";
import type { Crew } from "../system/crew.js";
import { Checkpoint } from "./checkpoint.js";
import type { Identity } from "./identity.js";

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
