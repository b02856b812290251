#!/usr/bin/env node
import { loadCommands } from "./code-cache.js";

/** Left to itself, Node would wait for V8 to optimise code that is never going to run again. */
function exitIfAllIsWritten(): void {
  if (process.stdout.writableLength + process.stderr.writableLength === 0) process.exit();
}

const { commands } = loadCommands(process.argv[2]);
// A write that has failed says so before the next turn.
void commands.runCommand().then(() => setImmediate(exitIfAllIsWritten));
