import { freemem, totalmem } from "node:os";

/** The share of the free memory that a search may take; the rest is for Node and for others. */
const SHARE = 0.85;

export function defaultMemory(): number {
  const allowed = process.constrainedMemory() || Infinity;
  // macOS counts its file cache as used, and so reports almost nothing free.
  const free = process.platform === "darwin" ? totalmem() / 2 : freemem();
  return Math.floor(SHARE * Math.min(free, allowed));
}
