// What a page is given to start from. Its paths are the page's own, and name no folder of the user's.

import type { MemoryModelName } from "../result/program.js";
import type { Scalar } from "../result/saved-trace.js";

/** Holds `models` and `litmus`. */
export const PACKAGE_FOLDER = "/fenceline";
export const USER_FOLDER = "/project";

/** The text of each file, by its path. */
export type Texts = Readonly<Record<string, string>>;

/** The options that decide what a model or a program means. */
export interface Choices {
  readonly config?: string;
  readonly define?: Readonly<Record<string, Scalar>>;
  readonly skip?: readonly string[];
  readonly symmetry?: "exact" | "off";
  readonly deadlock?: "stuttering" | "stuck" | "off";
  readonly dialect?: "cmurphi" | "rumur";
  readonly loopLimit?: number;
  readonly rubyConfig?: string;
  readonly ordered?: readonly string[];
  readonly unordered?: readonly string[];
  readonly model?: MemoryModelName;
}

export interface Workspace {
  /** The file to open. */
  readonly path: string;
  /** The user's model and its imports. */
  readonly files: Texts;
  readonly choices: Choices;
  /** The text of a trace to open. */
  readonly trace?: string;
}

export interface Shelf {
  readonly title: string;
  readonly entries: readonly { readonly name: string; readonly path: string }[];
}

/** All the data in a page. */
export interface Payload {
  readonly workspace: Workspace;
  readonly bundled: Texts;
  readonly shelves: readonly Shelf[];
  /** The script of the workers. */
  readonly engine: string;
  /** Where a server announces the workspace whenever a file is saved. */
  readonly updates?: string;
}
