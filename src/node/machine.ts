// How much memory and how many cores this process can get, from the machine and from its control groups.

import { readFileSync } from "node:fs";
import { availableParallelism, freemem, hostname, totalmem } from "node:os";
import { dirname, join } from "node:path";
import type { Computer } from "../host/machine.js";
import { ADDRESS_SPACE, isAddressSpaceLimited } from "./address-space.js";
import { adviseHugePages } from "./huge-pages.js";

/** The share of the free memory that a search may take; the rest is for Node and for others. */
const SHARE = 0.85;
/** The same where the user asks for more. */
const MAX_SHARE = 0.95;
/** What Node needs beside the search's own storage: workers, buffers and the result. */
const RESERVE = 96 << 20;

const CGROUP_V2 = {
  limit: "memory.max",
  usage: "memory.current",
  cache: /^(?:in)?active_file (\d+)$/gm,
};
const CGROUP_V1 = {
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
 * The folders of this process's control group and of those above it. Slurm and Kubernetes set their
 * limits on an ancestor, and a container sees only the top.
 */
function cgroupsOf(
  controller: "memory" | "cpu",
  root: string,
): { isV1: boolean; folders: string[] } {
  const membership = read(root, "proc/self/cgroup");
  const v1 = new RegExp(`^\\d+:(?:[^:]*,)?${controller}(?:,[^:]*)?:(.*)$`, "m").exec(membership);
  const folders: string[] = [];
  for (let group = (v1 ?? /^0::(.*)$/m.exec(membership))?.[1]; group; group = parentOf(group)) {
    folders.push(join(root, "sys/fs/cgroup", v1 ? controller : "", group));
  }
  return { isV1: v1 !== null, folders };
}

/** How many cores' worth of time the control groups allow, rounded up. */
export function cpuQuota(root = "/"): number {
  const { isV1, folders } = cgroupsOf("cpu", root);
  const quotas = folders.map((folder) => {
    const [quota, period] = isV1
      ? [read(folder, "cpu.cfs_quota_us"), read(folder, "cpu.cfs_period_us")]
      : read(folder, "cpu.max").split(" ");
    return Math.ceil(Number(quota) / Number(period));
  });
  // No quota is written as "max" or as -1.
  return Math.min(...quotas.filter((cores) => cores > 0));
}

let cores: number | undefined;

export const usableCores = (): number => (cores ??= Math.min(availableParallelism(), cpuQuota()));

/** For each control group that limits memory, a function that gives the bytes left in it. */
export function cgroupGauges(root = "/"): (() => number)[] {
  const { isV1, folders } = cgroupsOf("memory", root);
  const version = isV1 ? CGROUP_V1 : CGROUP_V2;
  const gauges: (() => number)[] = [];
  for (const folder of folders) {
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

function freeMemory(isAskedFor = false): number {
  // macOS counts its file cache as used, and so reports almost nothing free. We take half of its
  // memory to be free, and all of it where the user says how much to use.
  const free = process.platform === "darwin" ? totalmem() / (isAskedFor ? 1 : 2) : freemem();
  return Math.min(free, ...(gauges ??= cgroupGauges()).map((gauge) => gauge()));
}

export function usableMemory(asked?: number, sharers = 1): number {
  const free = freeMemory(asked !== undefined) / sharers;
  const most = Math.max(free / 4, MAX_SHARE * free - RESERVE);
  return Math.floor(Math.max(0, Math.min(asked ?? SHARE * free, most)));
}

/**
 * `set` and `copy` move shared memory a word at a time. Filling a buffer with a pattern as long as
 * itself is a plain `memcpy`.
 */
function copyBytes(from: Uint8Array, to: Uint8Array, offset: number): void {
  if (from.length > 0) Buffer.from(to.buffer, to.byteOffset + offset, from.length).fill(from);
}

export const MACHINE: Computer = {
  name: hostname,
  usableCores,
  totalMemory: totalmem,
  usableMemory,
  isMemoryShort: () => freeMemory() < RESERVE / 2,
  copyBytes,
  // A limited address space has been shared out by then, and leaves no room for a native module.
  adviseHugePages: isAddressSpaceLimited() ? undefined : adviseHugePages,
  addressSpace: isAddressSpaceLimited() ? ADDRESS_SPACE : undefined,
};
