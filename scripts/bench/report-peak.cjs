// Runs the script that its first argument names, and writes the peak memory, in KiB, to descriptor 3.
// It is not loaded with --require, since any flag to Node turns the command's bytecode cache off.
/* eslint-disable @typescript-eslint/no-require-imports -- an ES module would slow the start */

process.on("exit", () => {
  require("node:fs").writeSync(3, String(process.resourceUsage().maxRSS));
});
process.argv.splice(1, 1);
require(process.argv[1]);
