import { mkdirSync, writeFileSync } from "node:fs";
import { totalmem } from "node:os";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { cgroupGauges, usableMemory } from "../../src/api/machine.js";
import { search } from "../../src/explore/search.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { check, lower } from "../support/models.js";
import { cube } from "../support/scale.js";

function leftIn(files) {
  const root = scratchFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  }
  return cgroupGauges(root).map((gauge) => gauge());
}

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
