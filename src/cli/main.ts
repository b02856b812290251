#!/usr/bin/env node
import { isAddressSpaceLimited, NO_GUARD_REGIONS } from "../node/address-space.js";
import { loadCommands } from "./code-cache.js";

/** Left to itself, Node would wait for V8 to optimise code that is never going to run again. */
function exitIfAllIsWritten(): void {
  if (process.stdout.writableLength + process.stderr.writableLength === 0) process.exit();
}

function run(): void {
  const { commands } = loadCommands(process.argv[2]);
  // A write that has failed says so before the next turn.
  void commands.runCommand().then(() => setImmediate(exitIfAllIsWritten));
}

async function runInLimitedAddressSpace(): Promise<void> {
  const { endWithParent, relaunch } = await import("./relaunch.js");
  const hasFlag = process.execArgv.includes(NO_GUARD_REGIONS);
  if (!hasFlag && process.allowedNodeEnvironmentFlags.has(NO_GUARD_REGIONS)) {
    return relaunch(NO_GUARD_REGIONS, run);
  }
  if (process.env.FENCELINE_PARENT) endWithParent(Number(process.env.FENCELINE_PARENT));
  run();
}

if (isAddressSpaceLimited()) void runInLimitedAddressSpace();
else run();
