// The library's inputs and options. They are a promise to its users, and so are spelt out here and
// not derived from those of `api/`, which also serve pages and trace files.

import type { FenceKind, MemoryModelName } from "../result/program.js";
import type { Progress } from "../result/result.js";

/**
 * A path, a `file:` URL, a bundled name, or the text itself. The text's `name` appears in results; its
 * ending chooses the format, and imports are looked for beside it.
 */
export type Input = string | URL | { readonly text: string; readonly name?: string };

/** What every function takes. A limit ends a search as `incomplete`, never as `pass`. */
export interface SearchOptions {
  /** By default, all cores. */
  readonly threads?: number;
  /** Bytes that a search may store. By default, most of what is free. */
  readonly memory?: number;
  readonly maxStates?: number;
  /** Seconds. */
  readonly timeout?: number;
  /** Ends the call as `incomplete`, with the limit `interrupt`. */
  readonly signal?: AbortSignal;
  /** Is called about five times a second while a search runs. If it throws, the call rejects. */
  readonly onProgress?: (progress: Progress) => void;
}

interface Defines {
  /** Values for a protocol's parameters or a Murphi model's constants, as with `-D`. */
  readonly define?: Readonly<Record<string, string | number | boolean>>;
}

interface Configuration extends Defines {
  /** One of a protocol's named configurations. */
  readonly config?: string;
}

export interface VerifyOptions extends SearchOptions, Configuration {
  /** By default `exact`. */
  readonly symmetry?: "exact" | "off";
  /** By default `stuttering`. */
  readonly deadlock?: "stuttering" | "stuck" | "off";
  /** The meaning of a Murphi model where the dialects conflict. By default `cmurphi`. */
  readonly dialect?: "cmurphi" | "rumur";
  /** Names of properties to leave out. */
  readonly skip?: readonly string[];
  /** Turns that one `while` loop may take. */
  readonly loopLimit?: number;
}

/** Runs a program under a memory model. */
export interface MemoryOptions extends SearchOptions {
  /** By default `sisd`, but `tso` for x86 litmus tests. */
  readonly model?: MemoryModelName;
  /** The bound on a store buffer. */
  readonly buffer?: number;
}

/** Runs a program on a protocol, in place of a memory model. */
export interface ProtocolOptions extends SearchOptions, Configuration {
  readonly on: Input;
  /** The variables that share a block, as in `x+y,z`. By default none do. */
  readonly blocks?: string;
  /** Starts from empty caches only. By default the program also starts from warm ones. */
  readonly cold?: boolean;
}

interface Specified {
  /** In place of the program's own properties, forbids every final state that SC does not have. */
  readonly spec?: "sc";
}

export interface ReachOptions extends MemoryOptions, Specified {}

export interface ReachOnOptions extends ProtocolOptions, Specified {}

export type LitmusOptions = MemoryOptions | ProtocolOptions;

export interface FenceOptions extends ReachOptions {
  /** The kinds allowed with their costs, or the text that `--cost` takes. */
  readonly cost?: string | Readonly<Partial<Record<FenceKind, number>>>;
  /** `edge` gives Memorax's finer positions. By default `state`. */
  readonly positions?: "state" | "edge";
  /** `subset` asks for all sets with no needless fence. By default `cost`. */
  readonly minimal?: "cost" | "subset";
  readonly maxSolutions?: number;
  /** The set, from 1, to explain and to write. By default the first. */
  readonly solution?: number;
  /** Adds `explanations`: for each fence of that set, the run that appears without it. */
  readonly explain?: boolean;
  /** Adds `fenced`: the program's text with that set in it. No file is written. */
  readonly write?: boolean;
}

export interface ReplayOptions extends SearchOptions, Defines {
  /** By default, what the trace says. */
  readonly expect?: "reproduced" | "fixed";
  /** In place of the one that the trace names. */
  readonly model?: Input;
}
