import type { CheckOptions, ScaleOptions } from "../../check/options.js";
import type { Dialect, MurphiOptions } from "../../murphi/dialect.js";
import type { ConfigOptions } from "../../protocol/lower/configuration.js";
import type { OrderOptions } from "../../slicc/setup/wiring.js";
import { InputError, unplaced } from "../../source/diagnostic.js";
import type { Source } from "../../source/source.js";

/** Only a gem5 protocol takes these. */
export interface SliccOptions extends OrderOptions {
  readonly rubyConfig?: string;
  readonly listMissing?: boolean;
}

/** All that decides how a model of any language is read and searched. */
export type ModelOptions = CheckOptions &
  ScaleOptions &
  MurphiOptions &
  ConfigOptions &
  SliccOptions;

export interface ExportOptions extends ConfigOptions, SliccOptions {
  readonly to: "murphi" | "table" | "dot";
  /** The Murphi to write. */
  readonly dialect?: Dialect;
}

export function refuseSliccOptions({ name }: Source, options: SliccOptions): void {
  const { rubyConfig, ordered, unordered, listMissing } = options;
  const flags = { "ruby-config": rubyConfig, ordered, unordered, "list-missing": listMissing };
  const given = Object.entries(flags).find(([, value]) => value);
  if (given) throw new InputError(unplaced(`--${given[0]} is only for a .slicc file`, name));
}
