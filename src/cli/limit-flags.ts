import type { Command } from "commander";
import { MAX_THREADS } from "../api/limits.js";
import { byteCount, fileName, oneOf, seconds, wholeNumber } from "./values.js";

export const addLimitFlags = (command: Command): Command =>
  command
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
