import { mkdirSync, writeFileSync } from "node:fs";
import { totalmem } from "node:os";
import { dirname, join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { divideAmongLanes } from "../../src/check/limits.js";
import { search } from "../../src/explore/search.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { cgroupGauges, cpuQuota, usableMemory } from "../../src/node/machine.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { check, lower } from "../support/models.js";
import { cube, noisy } from "../support/scale.js";

const MIB = 2 ** 20;

function rootWith(files) {
  const root = scratchFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  }
  return root;
}

const leftIn = (files) => cgroupGauges(rootWith(files)).map((gauge) => gauge());

test("a limit on an ancestor's control group counts, less what is used and is not cache", () => {
  const left = leftIn({
    "proc/self/cgroup": "0::/job/step",
    "sys/fs/cgroup/job/step/memory.max": "max",
    "sys/fs/cgroup/job/memory.max": 9000,
    "sys/fs/cgroup/job/memory.current": 5000,
    "sys/fs/cgroup/job/memory.stat": "anon 3000\nfile 2000\ninactive_file 700\nactive_file 300",
  });
  expect(left).toEqual([9000 - 5000 + 700 + 300]);
});

test("so does that of a container under version 1, which sees only its own group", () => {
  const left = leftIn({
    "proc/self/cgroup": "5:cpu:/\n4:memory:/docker/abc\n0::/",
    "sys/fs/cgroup/memory/memory.limit_in_bytes": 8000,
    "sys/fs/cgroup/memory/memory.usage_in_bytes": 3000,
    "sys/fs/cgroup/memory/memory.stat": "inactive_file 1\ntotal_inactive_file 500",
  });
  expect(left).toEqual([8000 - 3000 + 500]);
  expect(leftIn({})).toEqual([]);
});

test("a budget is never more than the machine has, and ranks share that", () => {
  expect(usableMemory(1000)).toBe(1000);
  expect(usableMemory(2 ** 50)).toBeLessThan(totalmem());
  expect(usableMemory(undefined, 8)).toBeLessThan(totalmem() / 8);
});

test.each([
  [3, { "job/step/cpu.max": "max 100000", "job/cpu.max": "250000 100000" }, "0::/job/step"],
  [1, { "job/cpu.max": "20000 100000", "cpu.max": "800000 100000" }, "0::/job"],
  [Infinity, { "cpu.max": "max 100000" }, "0::/"],
  [
    2,
    { "cpu/cpu.cfs_quota_us": 100000, "cpu/cpu.cfs_period_us": 50000 },
    "5:cpuset:/\n4:cpu,cpuacct:/docker/abc",
  ],
  [Infinity, { "cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000 }, "1:cpu:/"],
  [Infinity, {}, ""],
])("the CPU quota is %d cores with %j", (cores, files, membership) => {
  const entries = Object.entries(files).map(([path, text]) => [`sys/fs/cgroup/${path}`, text]);
  const root = rootWith({ "proc/self/cgroup": membership, ...Object.fromEntries(entries) });
  expect(cpuQuota(root)).toBe(cores);
});

test("on macOS, --memory may be over half of the machine's memory", ({ skip }) => {
  const asked = Math.floor(0.6 * totalmem());
  if (cgroupGauges().some((gauge) => gauge() < 0.7 * totalmem()))
    skip("a control group allows less");
  const platform = vi.spyOn(process, "platform", "get").mockReturnValue("darwin");
  onTestFinished(() => platform.mockRestore());
  expect(usableMemory(asked)).toBe(asked);
  expect(usableMemory()).toBeLessThan(totalmem() / 2);
});

test("threads count against --memory, and the command says when it uses fewer", () => {
  const args = ["verify", "-", "--memory", "100M", "--threads", "64", "--json"];
  const { stdout, stderr } = fenceline(args, { input: cube(5) });
  const { states, warnings, resources } = JSON.parse(stdout);
  expect([states, warnings]).toEqual([100_000, []]);
  expect(resources.threads).toBeGreaterThan(1);
  expect(resources.threads * 14 * MIB + resources.memory).toBeLessThan(100 * MIB);
  expect(stderr).toContain("at most 4 of the 64 threads");
});

test("workers give way to states, so a model that fits with one thread fits with more", async () => {
  const wide = noisy(5, 42);
  const alone = await check(wide, { threads: 1 });
  const shared = await check(wide, { threads: 2, memory: alone.resources.memory + MIB });
  expect(shared).toMatchObject({ verdict: "pass", states: 100_000, resources: { threads: 2 } });
});

test("threads that run searches of their own count too", () => {
  const { count, share } = divideAmongLanes({ threads: 64, memory: 100 * MIB }, 1000);
  expect(count).toBeGreaterThan(1);
  expect(count * share.memory + (count - 1) * 14 * MIB).toBeLessThanOrEqual(100 * MIB);
  expect(divideAmongLanes({ threads: 64, memory: 1000 }, 1000)).toMatchObject({
    count: 1,
    share: { threads: 1, memory: 1000 },
  });
});

test("a search gives way when others take the machine's memory", async () => {
  const { image } = compileKernel(lower(cube(14)), { scalarsets: [], deadlock: "off" });
  const options = { threads: 1, memory: Infinity, maxStates: Infinity, isMemoryShort: () => true };
  expect((await search(image, options)).ending).toEqual({ kind: "limit", limit: "memory" });
});

test("the list of levels counts too", async () => {
  const counter = "var x: 0..50000; startstate x := 0 end; rule x := (x + 1) % 50000 end";
  // A state takes 8 bytes and at least 5 of the table, and its level 16.
  expect((await check(counter)).resources.memory).toBeGreaterThan(50_000 * 29);
});

test("running out says how far the model is proved, and what to try", () => {
  const { status, stdout } = fenceline(["verify", "-", "--memory", "64K"], { input: cube(9) });
  expect(status).toBe(3);
  expect(stdout).toMatch(/checked within \d+ steps[^]*--store fingerprint.*--mpi/);
});
