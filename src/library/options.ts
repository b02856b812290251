// The names under which the library's users know its options.

import type { OptionsOf } from "../commands/options/table.js";
import type * as tables from "../commands/options/tables.js";
import type { LibraryInput } from "../commands/options/values.js";
import type { MemoryModelName } from "../result/program.js";

export type Input = LibraryInput;

/** What every function that searches takes. A limit ends it as `incomplete`, never as `pass`. */
export type SearchOptions = OptionsOf<typeof tables.SEARCH>;

export type VerifyOptions = OptionsOf<typeof tables.VERIFY>;

export type SimulateOptions = OptionsOf<typeof tables.SIMULATE>;

export type MutateOptions = OptionsOf<typeof tables.MUTATE>;

export type NetworksOptions = OptionsOf<typeof tables.NETWORKS>;

export type ProveOptions = OptionsOf<typeof tables.PROVE>;

export type ReachOptions = OptionsOf<typeof tables.REACH>;

export type ReachOnOptions = OptionsOf<typeof tables.REACH_ON> & { readonly on: Input };

export type LitmusOnOptions = OptionsOf<typeof tables.LITMUS_ON> & { readonly on: Input };

export type LitmusOptions = OptionsOf<typeof tables.LITMUS> | LitmusOnOptions;

export type FenceOptions = OptionsOf<typeof tables.FENCE>;

export type ConformOptions = OptionsOf<typeof tables.CONFORM> & {
  readonly against: MemoryModelName;
};

export type ReplayOptions = OptionsOf<typeof tables.REPLAY>;

export type TestOptions = OptionsOf<typeof tables.TEST>;

export type RunOptions = OptionsOf<typeof tables.RUN>;

export type CompareOptions = OptionsOf<typeof tables.COMPARE>;
export type ExploreOptions = OptionsOf<typeof tables.EXPLORE>;
