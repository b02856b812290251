// A limit on the address space (`ulimit -v`) counts what is only reserved, and V8 reserves far more
// than it uses. V8 also aborts the process if its heap or a new thread finds no room, so we measure
// before we reserve. Only Linux enforces such a limit.

import { readFileSync } from "node:fs";
import { getEnvironmentData, setEnvironmentData, type ResourceLimits } from "node:worker_threads";
import { tryToAllocate } from "../explore/store/allocation.js";
import type { AddressSpace } from "../host/machine.js";
import { InputError, unplaced, type Diagnostic } from "../source/diagnostic.js";
import { collectGarbage } from "./garbage.js";

const MIB = 2 ** 20;
const GIB = 2 ** 30;

/** Makes V8 check each access to a WebAssembly memory, so that it reserves no guard regions. */
export const NO_GUARD_REGIONS = "--disable-wasm-trap-handler";
/** What V8 otherwise reserves for each WebAssembly memory, however small. */
const GUARDED_BYTES = 10 * GIB;
const OVERHEAD_KEY = "fenceline: memory overhead";

/** Room for the deepest recursion that a model may have. Only what is used is ever touched. */
const STACK_MB = 256;
const CODE_RANGE_MB = 64;
/** A thread's stack and code range, its arena in the C library, and its heap. */
const THREAD_SPACE = (STACK_MB + CODE_RANGE_MB + 128 + 64) * MIB;

/** What is left to Node's heap and compilers: this share of the limit, within these bounds. */
const RESERVE = { share: 1 / 8, least: 768 * MIB, most: 4 * GIB };
/** What must be left of it for any work to begin. Each of Node's own threads may yet take 64 MiB. */
const LAST_RESERVE = 512 * MIB;

/** Node itself reserves about this much more when it has the room. */
const GROWTH = 256 * MIB;

function readNumber(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(`/proc/self/${file}`, "latin1"))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    return undefined;
  }
}

let limit: number | undefined;

export const addressSpaceLimit = (): number =>
  (limit ??= readNumber("limits", /^Max address space +(\d+)/m) ?? Infinity);

export const isAddressSpaceLimited = (): boolean => addressSpaceLimit() < Infinity;

const reserved = (): number => 1024 * (readNumber("status", /^VmSize:\s*(\d+)/m) ?? 0);

function leftBeside(reserve: number, wanted: number): number {
  memoryOverhead();
  const left = (): number => addressSpaceLimit() - reserve - reserved();
  if (left() < wanted) releaseAddressSpace();
  return left();
}

const addressSpaceLeft = (wanted = Infinity): number =>
  leftBeside(
    Math.max(RESERVE.least, Math.min(RESERVE.most, RESERVE.share * addressSpaceLimit())),
    wanted,
  );

let holdsGarbage = false;

function noteReservation(): void {
  holdsGarbage = true;
}

function releaseAddressSpace(): void {
  if (!holdsGarbage) return;
  holdsGarbage = false;
  collectGarbage();
}

function memoryOverhead(): number {
  // Threads inherit the answer, since their own measurements would disturb each other.
  if (getEnvironmentData(OVERHEAD_KEY) === undefined) {
    setEnvironmentData(OVERHEAD_KEY, hasGuardRegions() ? GUARDED_BYTES : 0);
  }
  return getEnvironmentData(OVERHEAD_KEY) as number;
}

function hasGuardRegions(): boolean {
  const before = reserved();
  const memory = tryToAllocate(() => new WebAssembly.Memory({ initial: 1, maximum: 1 }));
  if (memory && reserved() - before < 4 * GIB) return false;
  noteReservation();
  return true;
}

export const threadLimits = (): ResourceLimits => ({
  stackSizeMb: STACK_MB,
  ...(isAddressSpaceLimited() && { codeRangeSizeMb: CODE_RANGE_MB }),
});

/** Why work cannot go on, and what to do about it. `missing` is in bytes, where it is known. */
function describeShortage(missing?: number): Diagnostic {
  const inGiB = (bytes: number): string => `${Math.ceil((10 * bytes) / GIB) / 10} GiB`;
  const need =
    missing === undefined ? "more" : `about ${inGiB(addressSpaceLimit() + missing + GROWTH)}`;
  const node = process.allowedNodeEnvironmentFlags.has(NO_GUARD_REGIONS)
    ? `start Node with ${NO_GUARD_REGIONS}`
    : "use Node 20.15, 22.2 or later";
  return unplaced(
    `the address space is limited to ${inGiB(addressSpaceLimit())} (ulimit -v), ` +
      `and this needs ${need}; raise the limit` +
      (memoryOverhead() > 0 ? `, or ${node}, which needs far less` : ""),
  );
}

/** Throws an `InputError` unless so many bytes are left, if need be in a part of the reserve. */
function requireAddressSpace(bytes: number): void {
  const missing = bytes - leftBeside(LAST_RESERVE, bytes);
  if (missing > 0) throw new InputError(describeShortage(missing));
}

export const ADDRESS_SPACE: AddressSpace = {
  threadBytes: THREAD_SPACE,
  memoryOverhead,
  left: addressSpaceLeft,
  require: requireAddressSpace,
  noteReservation,
  release: releaseAddressSpace,
  describeShortage,
};
