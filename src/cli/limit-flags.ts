import type { Command } from "commander";
import { MAX_THREADS, usableThreads, type Limits } from "../check/limits.js";
import { byteCount, fileName, oneOf, seconds, wholeNumber } from "./values.js";

/** This is no warning, since it says nothing about the model and must not fail `test --strict`. */
function noteFewerThreads(limits: Limits & { mpi?: boolean }): void {
  if (limits.threads === undefined || limits.mpi) return;
  const usable = usableThreads(limits);
  if (usable === limits.threads) return;
  process.stderr.write(
    `note: using at most ${usable} of the ${limits.threads} threads, since more would take too ` +
      "much of the memory (see --memory) or of the address space (see ulimit -v)\n",
  );
}

export const addLimitFlags = (command: Command): Command =>
  command
    .hook("preAction", () => noteFewerThreads(command.opts()))
    .option("--threads <count>", "default: all cores", wholeNumber(MAX_THREADS))
    .option("--memory <size>", "such as 512M or 16G; default: most of what is free", byteCount)
    .option("--max-states <count>", "stop a search before there are more states", wholeNumber())
    .option("--timeout <seconds>", "stop a search after this long", seconds);

export const addScaleFlags = (command: Command): Command =>
  command
    .option(
      "--store <kind>",
      "exact (default), or fingerprint: 64-bit hashes",
      oneOf("exact", "fingerprint"),
    )
    .option("--checkpoint <folder>", "save the search there; the same command resumes it", fileName)
    .option("--checkpoint-every <seconds>", "default: 300", seconds)
    .option("--mpi", "share the search among the ranks that mpirun starts");
