import { expect, test } from "vitest";
import { verify } from "../../src/api/verify.js";
import { capacityFor } from "../../src/explore/ranks/rounds.js";
import { essence, modelFile, needMpi, onRanks, run, trap, verifying } from "../support/scale.js";

test("two ranks find the counts and the trace of one machine", async (context) => {
  needMpi(context);
  const model = modelFile(trap(4));
  const { status, result } = await run(onRanks(2, model));
  expect([status, result.failure.kind, result.ranks.length]).toEqual([1, "liveness", 2]);
  expect(essence(result)).toEqual(essence(await verify(model)));
});

test("without the library, the message says what to install", async () => {
  const env = { FENCELINE_LIBMPI: "libmpi-that-is-not-there.so" };
  const { status, result } = await run(verifying("german", "--mpi"), env);
  expect(status).toBe(2);
  expect(result.errors[0].message).toMatch(/apt install openmpi-bin|npm install/);
});

test("buffers stay within MPI's 32-bit counts", () => {
  for (const ranks of [1, 3, 1000, 30_000]) {
    for (const bytes of [4, 24, 65_544]) {
      expect(capacityFor(ranks, bytes)).toBeGreaterThan(0);
      expect(ranks * bytes * capacityFor(ranks, bytes)).toBeLessThan(2 ** 31);
    }
  }
  expect(() => capacityFor(4096, 1 << 20)).toThrow("too wide");
});
