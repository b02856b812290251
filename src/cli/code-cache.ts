// The build joins the commands into one script, and saves the bytecode that V8 makes of it. Parsing
// it anew would take longer than a small model takes to check. V8 refuses the bytecode of another
// version, and then compiles the script as usual.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";

type Commands = typeof import("./commands.js");
type Wrapper = (module: { exports?: Commands }, require: NodeJS.Require, url: string) => void;

const SCRIPT = new URL("commands.cjs", import.meta.url);

/** Each command has its own, with only the functions that it calls, since loading them takes time. */
export const cacheOf = (command: string): URL => new URL(`${command}.cache`, import.meta.url);

function readCache(command: string): Buffer | undefined {
  try {
    return readFileSync(cacheOf(command));
  } catch {
    return undefined;
  }
}

export function loadCommands(command = ""): { script: Script; commands: Commands } {
  const cachedData = (/^[a-z]+$/.test(command) && readCache(command)) || readCache("other");
  const options = { filename: SCRIPT.href, cachedData };
  const script = new Script(readFileSync(SCRIPT, "utf8"), options);
  const module: { exports?: Commands } = {};
  (script.runInThisContext() as Wrapper)(module, createRequire(SCRIPT), SCRIPT.href);
  return { script, commands: module.exports as Commands };
}
