// V8 compiles a function when it is first called, so a command runs before its bytecode is saved.
// Each needs a process of its own, or V8 would hand it the functions of those before it.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { loadCommands, writeCache } from "../dist/cli/code-cache.js";
import { isAddressSpaceLimited } from "../dist/node/address-space.js";

const REHEARSALS = {
  verify: ["msi -D TILES=2", "german -D NODES=2", "mi -D CACHES=2", "lost-invalidation"],
  litmus: ["SB", "SB --model tso"],
  reach: [
    "litmus/algorithms/mcslock.rmm",
    "litmus/splash2/radiosity-fixed.rmm --json",
    "litmus/algorithms/cas.sisd",
  ],
  fence: ["litmus/algorithms/mcslock.rmm --cost fence=1", "litmus/algorithms/dekker.sisd --json"],
  // This comes last, since a command with no cache of its own would start from it.
  other: [],
};

async function rehearse(command) {
  const { script, commands } = loadCommands(command);
  for (const line of REHEARSALS[command]) {
    process.argv.splice(2, Infinity, command, ...line.split(" "), "--threads", "1");
    await commands.runCommand();
    if (process.exitCode > 1) throw new Error(`'${command} ${line}' ends in ${process.exitCode}`);
  }
  writeCache(command, script);
  process.exitCode = 0;
}

const [self, command] = [fileURLToPath(import.meta.url), process.argv[2]];
if (command) await rehearse(command);
// The commands may not fit into a limited address space, and the package works without a cache.
else if (!isAddressSpaceLimited()) {
  for (const each of Object.keys(REHEARSALS)) {
    execFileSync(process.execPath, [self, each], { stdio: ["ignore", "ignore", "pipe"] });
  }
}
