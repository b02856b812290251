import { expect, test } from "vitest";
import { verify } from "../../src/commands/verify.js";
import { capacityFor } from "../../src/explore/ranks/rounds.js";
import { isOneOfSeveral, launchOf } from "../../src/node/launcher.js";
import { essence, modelFile, needMpi, onRanks, run, trap, verifying } from "../support/scale.js";

test("two ranks find the counts and the trace of one machine", async (context) => {
  needMpi(context);
  const model = modelFile(trap(4));
  const { status, result } = await run(onRanks(2, model));
  expect([status, result.failure.kind, result.ranks.length]).toEqual([1, "liveness", 2]);
  expect(essence(result)).toEqual(essence(await verify(model)));
});

test("processes that another MPI has launched are refused, by the first of them", async (context) => {
  needMpi(context);
  const asRank = (rank) => run(verifying("german", "--mpi"), { PMI_RANK: rank, PMI_SIZE: "2" });
  const { status, result } = await asRank("0");
  expect([status, result.errors[0].message]).toEqual([2, expect.stringMatching(/MPICH.*mpirun/)]);
  expect((await asRank("1")).stdout).toBe("");
});

test.each([
  [true, { SLURM_PROCID: "0", SLURM_STEP_NUM_TASKS: "4" }],
  [true, { PMIX_RANK: "3" }],
  [true, { MV2_COMM_WORLD_RANK: "0", MV2_COMM_WORLD_SIZE: "2" }],
  // A batch script runs once, however many tasks its job has.
  [false, { SLURM_PROCID: "0", SLURM_NTASKS: "4" }],
  [false, { OMPI_COMM_WORLD_RANK: "0", OMPI_COMM_WORLD_SIZE: "1", SLURM_PROCID: "2" }],
])("it is %s that a process is one of several with %j", (expected, env) => {
  expect(isOneOfSeveral(launchOf(env))).toBe(expected);
});

test("output that mpirun redirects has no colour codes", async (context) => {
  needMpi(context);
  const command = onRanks(1, "german").filter((word) => word !== "--json");
  const env = {
    TERM: "xterm-256color",
    CI: undefined,
    NO_COLOR: undefined,
    FORCE_COLOR: undefined,
  };
  expect((await run(command, env)).stdout).toMatch(/^PASS {2}No error/m);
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
