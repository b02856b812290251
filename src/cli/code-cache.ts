// The build joins the commands into one script, and saves the bytecode that V8 makes of it. Parsing
// it anew would take longer than a small model takes to check. Bytecode is used only by the very
// runtime that made it: several releases of Node 20 accept each other's, and then crash.

import { readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";

type Commands = typeof import("./commands.js");
type Wrapper = (module: { exports?: Commands }, require: NodeJS.Require, url: string) => void;

const SCRIPT = new URL("commands.cjs", import.meta.url);

/** These run mostly the same code. With a cache for each, the package would be a quarter larger. */
const ON_PROGRAMS = ["reach", "litmus", "fence"];

/** A cache has only the functions that its commands call, since loading them takes time. */
const cacheOf = (command: string): URL =>
  new URL(`${ON_PROGRAMS.includes(command) ? "programs" : command}.cache`, import.meta.url);

/** Ends each cache file. The executable's size tells different builds of one version apart. */
function runtimeKey(): Buffer {
  const { versions, platform, arch, execArgv, execPath, env } = process;
  const flags = [execArgv, env.NODE_OPTIONS ?? ""];
  return Buffer.from(JSON.stringify([versions, platform, arch, flags, statSync(execPath).size]));
}

function readCache(command: string): Buffer | undefined {
  try {
    const [cache, key] = [readFileSync(cacheOf(command)), runtimeKey()];
    return cache.subarray(-key.length).equals(key) ? cache.subarray(0, -key.length) : undefined;
  } catch {
    return undefined;
  }
}

export function writeCache(command: string, script: Script): void {
  writeFileSync(cacheOf(command), Buffer.concat([script.createCachedData(), runtimeKey()]));
}

export function loadCommands(command = ""): { script: Script; commands: Commands } {
  const cachedData = (/^[a-z]+$/.test(command) && readCache(command)) || readCache("other");
  const options = { filename: SCRIPT.href, cachedData };
  const script = new Script(readFileSync(SCRIPT, "utf8"), options);
  const module: { exports?: Commands } = {};
  (script.runInThisContext() as Wrapper)(module, createRequire(SCRIPT), SCRIPT.href);
  return { script, commands: module.exports as Commands };
}
