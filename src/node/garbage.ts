import { createRequire } from "node:module";
import { runInNewContext } from "node:vm";

let collect: (() => void) | undefined;

/** Gives back to the system the memories that this thread no longer uses. */
export function collectGarbage(): void {
  if (!collect) {
    const v8 = createRequire(import.meta.url)("node:v8") as typeof import("node:v8");
    v8.setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  // Buffers are freed in the background, and the second collection waits for that.
  collect();
  collect();
}
