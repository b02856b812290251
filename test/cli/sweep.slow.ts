import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { verify } from "../../src/index.js";
import { fenceline } from "../support/cli.js";
import { scratchFolder } from "../support/folder.js";
import { cube, modelFile, mpirun, needMpi, onRanks, run, verifying } from "../support/scale.js";

/** N + 1 states, one in each level. */
const counter = (rest = "") => `const N: 1; M: 1; var x: 0..N;
  startstate x := 0 end; rule x := (x + 1) % (N + 1) end; ${rest}`;
const BELOW_4 = counter('invariant "small" x < 4');

const sweep = (text, N, options = {}) =>
  verify({ text, name: "test.m" }, { threads: 1, define: { N }, ...options });

const sizesOf = (result) => result.sweep.sizes.map(({ value, verdict }) => `${value} ${verdict}`);

test("a sweep passes if every size does", async () => {
  const result = await sweep(counter(), "2..4");
  expect(result).toMatchObject({ verdict: "pass", states: 5 });
  expect(result.sweep).toMatchObject({ parameter: "N", from: 2, to: 4, shown: 4 });
  expect(result.sweep.sizes.map(({ states }) => states)).toEqual([3, 4, 5]);
  expect(await sweep(counter(), 3)).not.toHaveProperty("sweep");
});

test("it stops at the first failure", async () => {
  const result = await sweep(BELOW_4, "2..9");
  expect(sizesOf(result)).toEqual(["2 pass", "3 pass", "4 fail"]);
  expect(result.failure).toEqual((await sweep(BELOW_4, 4)).failure);
});

test("a later pass does not make up for a size that was cut", async () => {
  const shrinking = counter().replace("(N + 1)", "(9 - N)").replace("0..N", "0..9");
  const result = await sweep(shrinking, "3..5", { maxDepth: 4 });
  expect(sizesOf(result)).toEqual(["3 incomplete", "4 pass", "5 pass"]);
  expect(result).toMatchObject({ verdict: "incomplete", limit: "depth", sweep: { shown: 3 } });
});

test("a failure is still found after a size that was cut", async () => {
  const result = await sweep(counter("invariant N < 6"), "5..7", { maxStates: 2 });
  expect([result.verdict, ...sizesOf(result)]).toEqual(["fail", "5 incomplete", "6 fail"]);
});

test("all sizes share one time limit", async () => {
  const result = await sweep(counter(), "1..1000000000", { timeout: 0.3 });
  expect(result).toMatchObject({ verdict: "incomplete", limit: "time" });
});

test.each([
  [{ N: "3..2" }, /range is empty/],
  [{ N: "1..2", M: "1..2" }, /only one parameter/],
  [{ N: "1..99999999999999999999" }, /too large/],
  [{ K: "1..2" }, /^with K=1: /],
  [{ N: "-1..2" }, /^with N=-1: /],
])("%j is invalid", async (define, message) => {
  const result = await sweep(counter(), undefined, { define });
  expect(result.errors[0].message).toMatch(message);
});

test("each size has a checkpoint of its own", async () => {
  const checkpoint = scratchFolder();
  await sweep(counter(), "2..3", { checkpoint });
  expect(readdirSync(checkpoint).sort()).toEqual(["N=2", "N=3"]);
  const { sizes } = (await sweep(counter(), "2..4", { checkpoint })).sweep;
  expect(sizes.map((size) => size.checkpoint.resumedAt)).toEqual([2, 3, null]);
});

test("the ranks search each size together, if they agree on the sizes", async (context) => {
  needMpi(context);
  const model = modelFile(BELOW_4);
  const { status, result } = await run(onRanks(2, model, "-D", "N=2..5"));
  expect([status, ...sizesOf(result)]).toEqual([1, "2 pass", "3 pass", "4 fail"]);
  const rank = (value) => ["-n", "1", ...verifying(model, "--mpi", "-D", `N=${value}`)];
  const mixed = await run([...mpirun(), ...rank("2..3"), ":", ...rank(2)]);
  expect(mixed.result.errors[0].message).toMatch(/rank 1 runs with another range/);
});

test("the text has a line for each size, also of a model from standard input", () => {
  const { status, stdout } = fenceline(["verify", "-", "-D", "N=3..6"], { input: BELOW_4 });
  expect(status).toBe(1);
  expect(stdout).toMatch(/N=3 +pass +4 states.*\n +N=4 +fail .*"small"\n +N=5\.\.6 +not checked\n/);
});

test("the trace and the page are those of the size that fails", () => {
  const [trace, page] = ["bug.trace.json", "bug.html"].map((name) => join(scratchFolder(), name));
  const args = ["msi/no-wait-for-acks", "-D", "TILES=1..3", "--trace", trace, "--html", page];
  const { sweep } = JSON.parse(fenceline(["verify", ...args, "--json"]).stdout);
  expect(sweep.sizes.filter((size) => "recording" in size || "detail" in size)).toEqual([]);
  expect(readFileSync(trace, "utf8")).toMatch(/"TILES": 2/);
  expect(readFileSync(page, "utf8")).toContain("swmr");
  expect(fenceline(["replay", trace]).status).toBe(0);
});

test("a search that runs out of room suggests simulating the same model", () => {
  const args = ["--config", "two-blocks", "-D", "TILES=2..3", "--skip", "progress"];
  const { stdout } = fenceline(["verify", "msi", ...args, "--max-states", "10", "--threads", "1"]);
  expect(stdout).toContain(
    "fenceline simulate msi --config two-blocks -D TILES=3 --skip progress\n",
  );
});

test("one that is cut at a depth says how far it checked", () => {
  const { status, stdout } = fenceline(["verify", "-", "--max-depth", "3"], { input: cube(2) });
  expect(status).toBe(3);
  expect(stdout).toMatch(/reached --max-depth\. .* checked within 3 steps/);
  expect(stdout).not.toContain("simulate");
});
