// Memory that the budget allows, but that the system refuses.

import { host } from "../../host/current.js";
import { unplaced, type Diagnostic } from "../../source/diagnostic.js";

/** V8 reports a failed allocation with nothing but these words. */
export const isAllocationFailure = (error: unknown): boolean =>
  error instanceof RangeError &&
  /allocation failed|could not allocate|out of memory|unable to grow/i.test(error.message);

/** Gives nothing if the system refuses the memory. */
export function tryToAllocate<T>(allocate: () => T): T | undefined {
  try {
    return allocate();
  } catch (error) {
    if (isAllocationFailure(error)) return undefined;
    throw error;
  }
}

export const describeShortage = (): Diagnostic =>
  host().machine.addressSpace?.describeShortage() ??
  unplaced("the system refused the memory that this needs");

/** Only threads need shared memory, and a platform without them may have none. */
export const sharing = (): "shared" | "private" => (host().threads ? "shared" : "private");

export const newBuffer = (bytes: number): ArrayBufferLike =>
  sharing() === "shared" ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes);
