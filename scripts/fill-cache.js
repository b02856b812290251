// V8 compiles a function when it is first called, so a command runs before its bytecode is saved.
// Each needs a process of its own, or V8 would hand it the functions of those before it.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { loadCommands, writeCache } from "../dist/cli/code-cache.js";
import { isAddressSpaceLimited } from "../dist/node/address-space.js";

const REHEARSALS = {
  verify: [
    "verify msi -D TILES=2",
    "verify german -D NODES=2",
    "verify mi -D CACHES=2",
    "verify lost-invalidation",
  ],
  programs: [
    "litmus SB",
    "litmus SB --model tso",
    "reach litmus/algorithms/mcslock.rmm",
    "reach litmus/splash2/radiosity-fixed.rmm --json",
    "reach litmus/algorithms/cas.sisd",
    "fence litmus/algorithms/mcslock.rmm --cost fence=1",
    "fence litmus/algorithms/dekker.sisd --json",
  ],
  // This comes last, since a command with no cache of its own would start from it.
  other: [],
};

async function rehearse(cache) {
  const { script, commands } = loadCommands(cache);
  for (const line of REHEARSALS[cache]) {
    process.argv.splice(2, Infinity, ...line.split(" "), "--threads", "1");
    await commands.runCommand();
    if (process.exitCode > 1) throw new Error(`'${line}' ends in ${process.exitCode}`);
  }
  writeCache(cache, script);
  process.exitCode = 0;
}

const [self, cache] = [fileURLToPath(import.meta.url), process.argv[2]];
if (cache) await rehearse(cache);
// The commands may not fit into a limited address space, and the package works without a cache.
else if (!isAddressSpaceLimited()) {
  for (const each of Object.keys(REHEARSALS)) {
    execFileSync(process.execPath, [self, each], { stdio: ["ignore", "ignore", "pipe"] });
  }
}
