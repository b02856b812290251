// Where a search is saved. To the host, a checkpoint is a log of frames for each rank.

import type { Team } from "./ranks.js";

/** All that decides what a search finds. The strings are hashes. */
export interface Identity {
  /** By the name under which a user would look for each. */
  readonly settings: Readonly<Record<string, string>>;
  /** Of the compiled model, which any release may change. */
  readonly code: string;
  /** Of the model's files. */
  readonly text: string;
  /** Of the meaning of a packed state's bits. */
  readonly encoding: string;
  /** Of the first levels. */
  readonly probe: string;
}

/** Says that checkpoints up to some version of the format checked less than this search does. */
export interface Recheck {
  readonly version: number;
  /** The `text` by which that version knew this model. */
  readonly text: string;
}

export interface SavedSearch {
  /** Of the format. */
  readonly version: number;
  readonly identity: Identity;
}

export interface CheckpointRequest {
  readonly path: string;
  readonly identity: Identity;
  readonly recheck?: Recheck;
  readonly team: Team;
}

export interface CheckpointFrame {
  readonly kind: number;
  readonly bytes: Uint8Array;
}

/** How often each rule has fired, and which covers have been hit. */
export interface SavedTally {
  readonly firings: number[];
  readonly hits: boolean[];
}

/** A method that writes throws an `InputError` on all ranks if it fails on any. */
export interface CheckpointFolder {
  readonly path: string;
  /** The last level that the folder holds, or -1. */
  readonly depth: number;
  /** The last level that need not be expanded again, with the tally of the levels before it. */
  readonly checked: { readonly depth: number; readonly tally?: SavedTally };
  /** Reads the next frame of the checked levels. */
  next(): CheckpointFrame;
  /** A failure is kept for `confirm`, since other ranks write other numbers of frames. */
  append(frame: CheckpointFrame): void;
  /** Fails unless all ranks have written all their frames. */
  confirm(): void;
  /** Makes what the logs hold the checkpoint. */
  commit(depth: number, tally: SavedTally): void;
  close(): void;
}
