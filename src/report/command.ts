import { plain } from "./text.js";

const forShell = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** A command that can be pasted into a shell. */
export const commandLine = (args: readonly string[]): string =>
  plain(["fenceline", ...args].map(forShell).join(" "));
