import type { CheckOptions, ScaleOptions } from "../../check/options.js";
import type { MurphiOptions } from "../../murphi/dialect.js";
import type { ConfigOptions } from "../../protocol/lower/configuration.js";

/** All that decides how a model of any language is read and searched. */
export type ModelOptions = CheckOptions & ScaleOptions & MurphiOptions & ConfigOptions;
