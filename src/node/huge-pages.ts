// A look-up in a large table spends much of its time finding the page. Linux can map 2 MiB at once,
// but by default only where a program asks, and WebAssembly has no way to ask.

import { isMainThread } from "node:worker_threads";
import { loadKoffi } from "./koffi.js";

const MADV_HUGEPAGE = 14;

/** It is only advice, so it does nothing where it cannot be given. */
export async function adviseHugePages(memory: WebAssembly.Memory, bytes: number): Promise<void> {
  // A worker may be ended at any moment, which a native module need not survive.
  if (process.platform !== "linux" || !isMainThread) return;
  const koffi = await loadKoffi();
  try {
    const madvise = koffi?.load("libc.so.6").func("int madvise(void *, size_t, int)");
    madvise?.(new Uint8Array(memory.buffer), bytes, MADV_HUGEPAGE);
  } catch {
    // The C library has another name.
  }
}
