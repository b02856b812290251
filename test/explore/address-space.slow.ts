import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { fit } from "../../src/explore/system/fit.js";
import { host, useHost } from "../../src/host/current.js";
import { BIN } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { check, projectPath } from "../support/models.js";
import { cube, modelFile, run, start, untilSaved, verifying } from "../support/scale.js";

const FLAG = "--disable-wasm-trap-handler";

const within = (gigabytes, command) => [
  ...["sh", "-c", `ulimit -v ${Math.floor((gigabytes * 1e9) / 1024)} && exec "$@"`, "sh"],
  ...command,
];

const library = (...flags) => [
  ...[process.execPath, ...flags, "--input-type=module", "-e"],
  `import { verify } from "${projectPath("dist/index.js")}";
  console.log(JSON.stringify(await verify("msi", { define: { TILES: 2 } })));`,
];

const canLimit = process.platform === "linux" && process.allowedNodeEnvironmentFlags.has(FLAG);

test("only a search that keeps edges gives most of its address space to them", () => {
  const space = 2 ** 33;
  const limit = {
    threadBytes: 0,
    memoryOverhead: () => 0,
    left: () => space,
    noteReservation() {},
  };
  const usual = host();
  useHost({ ...usual, machine: { ...usual.machine, addressSpace: limit } });
  onTestFinished(() => useHost(usual));
  const demand = { threads: 1, shards: 1, memory: Infinity, shardBytes: Infinity, heapBytes: 0 };
  const shareOfStates = (goalCount, responseCount, hasRanks) => {
    const map = { end: 0, goalCount, responseCount };
    return fit(demand, { map, hasRanks, outboxBytes: () => 0 }).shardBytes / space;
  };
  expect(shareOfStates(0, 0, true)).toBe(1);
  expect(shareOfStates(1, 0, false)).toBeCloseTo(0.9);
  expect(shareOfStates(1, 0, true)).toBeCloseTo(0.4);
  expect(shareOfStates(0, 1, false)).toBeCloseTo(0.4);
});

describe.runIf(canLimit)("under ulimit -v", () => {
  test("a search has threads, and its counts, in 16 GB", async () => {
    const { result } = await run(within(16, verifying(modelFile(cube(5)), "--threads", "3")));
    expect(result).toMatchObject({ verdict: "pass", states: 100_000, resources: { threads: 3 } });
  });

  test.each([
    "verify msi -D TILES=2 --store fingerprint",
    "litmus SB MP LB",
    "fence dekker",
    "replay litmus/shapes/SB.trace.json",
    "test litmus/shapes/SB.litmus litmus/shapes/SB.trace.json models/german.m --threads 4",
    "conform msi SB MP --against sc --threads 2",
  ])("%s runs in 16 GB", async (line) => {
    const { status, stderr } = await run(within(16, [process.execPath, BIN, ...line.split(" ")]));
    expect(status, stderr).toBe(0);
  });

  test("a signal reaches the search, which saves its checkpoint", async () => {
    const folder = join(scratchFolder(), "saved");
    const flags = ["--checkpoint", folder, "--checkpoint-every", "0.01", "--threads", "1"];
    const running = start(within(16, verifying(modelFile(cube(9)), ...flags)));
    await untilSaved(running, folder, 1);
    running.child.kill("SIGTERM");
    const { status, result } = await running.ended;
    expect([status, result.limit]).toEqual([3, "interrupt"]);
  });

  test("a model that outgrows the address space is incomplete, and told why", async () => {
    const wide = modelFile(`var padding: array [1..8000] of 0..255; ${cube(9)}`);
    const { status, result } = await run(within(2.2, verifying(wide)));
    expect([status, result.limit]).toEqual([3, "memory"]);
    expect(result.warnings).toMatchObject([{ message: expect.stringContaining("ulimit -v") }]);
  });

  test("the library runs with Node's flag, or with room for guard regions, or explains", async () => {
    expect((await run(within(16, library(FLAG)))).result.verdict).toBe("pass");
    expect((await run(within(64, library()))).result.verdict).toBe("pass");
    expect((await run(within(16, library()))).result).toMatchObject({
      verdict: "invalid",
      errors: [{ message: expect.stringMatching(`needs about \\d.* GiB.*${FLAG}`) }],
    });
  });
});

describe("memory that the system refuses in mid-search", () => {
  const OUT = { verdict: "incomplete", limit: "memory" };
  const LIVE = cube(5, "liveness a[1] = 0");

  /** Makes a constructor fail for sizes from `least` on. */
  function refuse(name, least) {
    const construct = (target, args) => {
      if (args[0] >= least) throw new RangeError("Array buffer allocation failed");
      return new target(...args);
    };
    vi.stubGlobal(name, new Proxy(globalThis[name], { construct }));
    onTestFinished(() => void vi.unstubAllGlobals());
  }

  test("for states", async () => {
    const grow = vi.spyOn(WebAssembly.Memory.prototype, "grow").mockImplementation(() => {
      throw new RangeError("WebAssembly.Memory.grow(): Unable to grow instance memory");
    });
    onTestFinished(() => grow.mockRestore());
    expect(await check(cube(5), { threads: 1 })).toMatchObject(OUT);
  });

  test("for the marks of goals", async () => {
    refuse("SharedArrayBuffer", 1000);
    expect(await check(LIVE, { threads: 1 })).toMatchObject(OUT);
  });

  test("for the path to a goal", async () => {
    refuse("Uint32Array", 4096);
    const stranded = cube(5, "liveness false");
    expect(await check(stranded, { threads: 1 })).toMatchObject({ ...OUT, states: 100_000 });
  });

  test("for the list of levels", async () => {
    refuse("Uint32Array", 4096);
    const counter = "var x: 0..5000; startstate x := 0 end; rule x := (x + 1) % 5000 end";
    expect(await check(counter, { threads: 1 })).toMatchObject(OUT);
  });
});
