// Loaded into a process that is measured. Writes its peak memory, in KiB, to descriptor 3.
/* eslint-disable @typescript-eslint/no-require-imports -- an ES module would slow the start */

process.on("exit", () => {
  if (!require("node:worker_threads").isMainThread) return;
  require("node:fs").writeSync(3, String(process.resourceUsage().maxRSS));
});
