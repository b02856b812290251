// The entry point of a thread that runs whole commands.

import { searchParcel } from "../commands/conform-batches.js";
import { judgeSite, searchOriginal } from "../commands/mutate-tasks.js";
import { replay } from "../commands/replay.js";
import { simulate } from "../commands/simulate.js";
import { perform } from "../commands/testing/kinds.js";
import type { Call, CallName } from "../commands/threads.js";
import { verify } from "../commands/verify.js";
import { host, useHost } from "../host/current.js";
import type { TaskWatchers } from "../host/threads.js";
import { collectGarbage } from "../node/garbage.js";
import { nodeHost } from "../node/host.js";
import { serve } from "../node/serve.js";
import type { Progress } from "../result/result.js";

/** After a longer task, freeing its memory at once costs little in comparison. */
const LONG_TASK_MILLISECONDS = 3000;

useHost(nodeHost({ hasLargeStack: true }));

const CALLS = {
  verify,
  simulate,
  replay,
  perform,
  searchParcel,
  searchOriginal,
  judgeSite,
} satisfies Record<CallName, unknown>;

export default serve(async ({ name, input, options }: Call, watchers: TaskWatchers<Progress>) => {
  const began = performance.now();
  const call = CALLS[name] as (input: unknown, options: object) => Promise<unknown>;
  const result = await call(input, { ...options, ...watchers });
  // No other thread could free what this one holds while it is idle.
  if (performance.now() > began + LONG_TASK_MILLISECONDS) collectGarbage();
  host().machine.addressSpace?.release();
  return result;
});
