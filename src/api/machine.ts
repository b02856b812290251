// How much memory this process can still get, from the machine and from its control groups.

import { readFileSync } from "node:fs";
import { freemem, totalmem } from "node:os";
import { dirname, join } from "node:path";

/** The share of the free memory that a search may take; the rest is for Node and for others. */
const SHARE = 0.85;
/** The same where the user asks for more. */
const MAX_SHARE = 0.95;
/** What Node needs beside the search's own storage: workers, buffers and the result. */
const RESERVE = 96 << 20;

const CGROUP_V2 = {
  line: /^0::(.*)$/m,
  mount: "sys/fs/cgroup",
  limit: "memory.max",
  usage: "memory.current",
  cache: /^(?:in)?active_file (\d+)$/gm,
};
const CGROUP_V1 = {
  line: /^\d+:(?:[^:]*,)?memory(?:,[^:]*)?:(.*)$/m,
  mount: "sys/fs/cgroup/memory",
  limit: "memory.limit_in_bytes",
  usage: "memory.usage_in_bytes",
  cache: /^total_(?:in)?active_file (\d+)$/gm,
};

function read(...path: string[]): string {
  try {
    return readFileSync(join(...path), "latin1");
  } catch {
    return "";
  }
}

/**
 * For each control group above this process that limits memory, a function that gives the bytes
 * left in it. Slurm and Kubernetes set the limit on an ancestor, and a container sees only the top.
 */
export function cgroupGauges(root = "/"): (() => number)[] {
  const membership = read(root, "proc/self/cgroup");
  const version = CGROUP_V1.line.test(membership) ? CGROUP_V1 : CGROUP_V2;
  const gauges: (() => number)[] = [];
  for (let group = version.line.exec(membership)?.[1]; group; group = parentOf(group)) {
    const folder = join(root, version.mount, group);
    const limit = parseInt(read(folder, version.limit));
    if (!(limit < totalmem())) continue;
    gauges.push(() => {
      // Cached files count as used, but give way.
      const cached = [...read(folder, "memory.stat").matchAll(version.cache)];
      const unused = limit - Number(read(folder, version.usage));
      return cached.reduce((sum, [, bytes]) => sum + Number(bytes), unused);
    });
  }
  return gauges;
}

const parentOf = (group: string): string | undefined =>
  dirname(group) === group ? undefined : dirname(group);

let gauges: (() => number)[] | undefined;

function freeMemory(): number {
  // macOS counts its file cache as used, and so reports almost nothing free.
  const free = process.platform === "darwin" ? totalmem() / 2 : freemem();
  return Math.min(free, ...(gauges ??= cgroupGauges()).map((gauge) => gauge()));
}

export const defaultMemory = (): number => usableMemory();

/** What each of `sharers` processes may store: what was `asked`, but never more than there is. */
export function usableMemory(asked?: number, sharers = 1): number {
  const free = freeMemory() / sharers;
  const most = Math.max(free / 4, MAX_SHARE * free - RESERVE);
  return Math.floor(Math.max(0, Math.min(asked ?? SHARE * free, most)));
}

/** Whether others have taken so much meanwhile that the system may soon end a process. */
export const isMemoryShort = (): boolean => freeMemory() < RESERVE / 2;
