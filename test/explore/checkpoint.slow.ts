import fc from "fast-check";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { scratchFolder } from "../support/folder.js";
import * as scale from "../support/scale.js";

const { broken, cube, EARLY, essence, modelFile, run, savedDepth, start, trap } = scale;
const { untilSaved, verifying } = scale;

const KILLS = 6;

test.each([
  ["a pass with covers and liveness", "exact", cube(6, EARLY)],
  ["a failed invariant", "exact", broken(6)],
  ["a failed invariant", "fingerprint", broken(6)],
  ["failed liveness", "fingerprint", trap(6)],
])("%s survives kills at random moments, with the %s store", async (_, store, text) => {
  const [model, folder] = [modelFile(text), scratchFolder()];
  const command = verifying(model, "--store", store, "--checkpoint", folder);
  // A moment is some levels and then some milliseconds on, so it is within the run on any machine.
  const moment = fc.noBias(fc.tuple(fc.integer({ min: 1, max: 3 }), fc.nat(15), fc.nat(2)));
  let kills = 0;
  for (const [levels, milliseconds, threads] of fc.sample(moment, KILLS)) {
    const before = savedDepth(folder);
    const job = start([...command, "--checkpoint-every", "0.001", "--threads", `${threads + 1}`]);
    await untilSaved(job, folder, before + levels);
    await sleep(milliseconds);
    job.child.kill("SIGKILL");
    if ((await job.ended).status === null) kills++;
    expect(savedDepth(folder)).toBeGreaterThanOrEqual(before);
  }
  expect(kills).toBeGreaterThan(0);
  const depth = savedDepth(folder);
  const { result } = await run(command);
  expect(result.checkpoint.resumedAt).toBe(depth);
  expect(essence(result)).toEqual(essence(await verify(model)));
});
