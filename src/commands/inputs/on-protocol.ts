import { HostProtocol } from "../../conform/drive/host.js";
import type { ConfigOptions } from "../../protocol/lower/configuration.js";
import { loadProtocol } from "./models.js";
import type { Input } from "./source.js";

export interface OnOptions extends ConfigOptions {
  /** The protocol that runs the program, in place of a memory model. */
  readonly on?: Input;
  /** Which variables share a block, as in `x+y,z`. By default none do. */
  readonly blocks?: string;
  /** Starts from empty caches only. By default the program also starts from warm ones. */
  readonly cold?: boolean;
}

export function loadHost(input: Input, { config, define }: ConfigOptions): HostProtocol {
  const spec = loadProtocol(input, "a program runs on a .coh protocol, and this is none");
  return new HostProtocol(spec, { config, define });
}
