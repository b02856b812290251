import * as fs from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import loadHashes from "xxhash-wasm";
import { verify } from "../../src/commands/verify.js";
import { readManifest, writeManifest } from "../../src/node/checkpoint/manifest.js";
import { scratchFolder } from "../support/folder.js";
import { check, projectPath } from "../support/models.js";
import { checkProtocol, LENDING } from "../support/protocols.js";
import * as scale from "../support/scale.js";

const { broken, cube, EARLY, essence, modelFile, run, savedDepth, start, trap } = scale;
const { untilSaved, verifying, withSmallDisk } = scale;

const SMALL = `const N: 1; ${cube(3, EARLY)}`;

async function halfDone() {
  const checkpoint = scratchFolder();
  await check(SMALL, { checkpoint, maxStates: 500 });
  return checkpoint;
}

const contents = (folder) =>
  fs.readdirSync(folder).map((name) => [name, fs.readFileSync(join(folder, name), "hex")]);

describe.each(["exact", "fingerprint"])("with the %s store, a resumed run", (store) => {
  test.each([
    ["covers and goals that only its first levels meet", "pass", cube(4, EARLY)],
    ["an invariant", "fail", broken(4)],
    ["liveness", "fail", trap(4)],
  ])("is right about %s", async (_, verdict, text) => {
    const checkpoint = scratchFolder();
    let depth = null;
    for (const limits of [
      { maxStates: 30 },
      { maxStates: 2000, threads: 20 },
      { maxStates: 4000 },
    ]) {
      const part = await check(text, { store, checkpoint, ...limits });
      expect(part.checkpoint).toMatchObject({ resumedAt: depth, savedAt: part.depth });
      expect(essence(part)).toEqual(essence(await check(text, { maxStates: limits.maxStates })));
      depth = part.depth;
    }
    const whole = essence(await check(text));
    expect(whole.verdict).toBe(verdict);
    // The second time, it resumes a run that has ended.
    for (const _ of [1, 2])
      expect(essence(await check(text, { store, checkpoint }))).toEqual(whole);
  });
});

test("a resumed run finds the same starving run", async () => {
  const [text, checkpoint] = [`${LENDING}claim starvation-free\n`, scratchFolder()];
  expect((await checkProtocol(text, { checkpoint, maxStates: 10 })).limit).toBe("states");
  expect(essence(await checkProtocol(text, { checkpoint }))).toEqual(
    essence(await checkProtocol(text)),
  );
});

test("memory that runs out within a level, or while resuming, loses nothing", async () => {
  const [text, checkpoint] = [cube(4, EARLY), scratchFolder()];
  const first = await check(text, { checkpoint, memory: 140 << 10 });
  const second = await check(text, { checkpoint, memory: 90 << 10 });
  expect([first.limit, second.limit]).toEqual(["memory", "memory"]);
  expect(second.depth).toBeLessThan(first.depth);
  expect(second.transitions).toBe(0);
  expect(savedDepth(checkpoint)).toBe(first.depth);
  expect(essence(await check(text, { checkpoint }))).toEqual(essence(await check(text)));
});

test("a run that is stopped before its search has begun saves nothing", async () => {
  const checkpoint = scratchFolder();
  const result = await check(SMALL, { checkpoint, signal: AbortSignal.abort() });
  expect(result).toMatchObject({ limit: "interrupt", checkpoint: { savedAt: null } });
  expect(fs.readdirSync(checkpoint)).toEqual([]);
});

test("what a kill leaves beyond the checkpoint is ignored", async () => {
  const checkpoint = await halfDone();
  fs.appendFileSync(join(checkpoint, "levels-0.bin"), "half a frame");
  fs.writeFileSync(join(checkpoint, "checkpoint.json.new"), '{"form');
  // This process has that number, but was not born then.
  const stale = `lock-0-${process.pid}-1-x@${encodeURIComponent(hostname())}`;
  if (process.platform === "linux") fs.writeFileSync(join(checkpoint, stale), "");
  expect(essence(await check(SMALL, { checkpoint }))).toEqual(essence(await check(SMALL)));
  expect(fs.readdirSync(checkpoint).sort()).toEqual(["checkpoint.json", "levels-0.bin"]);
});

/** Makes it look like the checkpoint of another release, whose code always differs. */
async function fromAnotherRelease(folder, changes = {}) {
  const { h64ToString } = await loadHashes();
  const manifest = readManifest(folder, h64ToString);
  const identity = { ...manifest.identity, code: "other", ...changes };
  writeManifest(folder, { ...manifest, identity }, h64ToString);
  return folder;
}

// Never make these again: users have such folders. If one is refused, the change needs a migration.
test.each([
  ["symmetric", "model.m", { states: 286, transitions: 2860, depth: 30 }],
  ["progress", "model.coh", { states: 168, transitions: 545, depth: 9 }],
])("the %s checkpoint of format 1 is still resumed", async (name, file, counts) => {
  const folder = scratchFolder();
  fs.cpSync(projectPath(`test/fixtures/checkpoints/${name}`), folder, { recursive: true });
  const [model, depth] = [join(folder, file), savedDepth(folder)];
  const result = await verify(model, { checkpoint: await fromAnotherRelease(folder) });
  expect(result).toMatchObject({ verdict: "pass", checkpoint: { resumedAt: depth }, ...counts });
  expect(depth).toBeGreaterThan(2);
  expect(result.depth).toBeGreaterThan(depth);
  // Only a protocol's levels are checked again, which a warning says.
  expect(result.warnings).toHaveLength(file.endsWith(".coh") ? 1 : 0);
  expect(essence({ ...result, warnings: [] })).toEqual(essence(await verify(model)));
});

test("a checkpoint of format 2 with starvation goes on without the symmetry that it lacked", async () => {
  const checkpoint = scratchFolder();
  fs.cpSync(projectPath("test/fixtures/checkpoints/starvation"), checkpoint, { recursive: true });
  const [model, depth] = [join(checkpoint, "model.coh"), savedDepth(checkpoint)];
  const result = await verify(model, { checkpoint });
  expect(result).toMatchObject({ verdict: "pass", checkpoint: { resumedAt: depth } });
  expect(depth).toBeGreaterThan(2);
  expect(result.states).toBe((await verify(model, { symmetry: "off" })).states);
  expect(result.states).toBeGreaterThan((await verify(model)).states);
});

describe("a protocol's checkpoint of format 1 is checked again", () => {
  function copyOf(name) {
    const folder = scratchFolder();
    fs.cpSync(projectPath(`test/fixtures/checkpoints/${name}`), folder, { recursive: true });
    return folder;
  }

  // Their saved levels hide these failures: the first has passed the store, and the second passed.
  test.each([
    ["lost-block", "data-value"],
    ["lucky", "progress"],
  ])("so %s fails %s", async (name, property) => {
    const checkpoint = copyOf(name);
    const model = join(checkpoint, "model.coh");
    for (const _ of [1, 2]) {
      const { failure } = await verify(model, { checkpoint });
      expect(failure.name).toBe(property);
      expect(failure).toEqual((await verify(model)).failure);
    }
  });

  test("in as many runs as it takes, and keeps what it held", async () => {
    const [checkpoint, define] = [copyOf("msi"), { TILES: 2 }];
    const log = () => fs.readFileSync(join(checkpoint, "levels-0.bin"), "hex");
    const before = log();
    const part = await verify("msi", { checkpoint, define, maxStates: 30 });
    expect(part.checkpoint).toMatchObject({ resumedAt: 6, savedAt: 6 });
    expect(part.warnings[0].message).toContain("the levels up to depth 6 are expanded again");
    expect(savedDepth(checkpoint)).toBe(part.depth);
    await verify("msi", { checkpoint, define, maxStates: 300 });
    const whole = await verify("msi", { checkpoint, define });
    expect(whole.warnings).toEqual([]);
    expect(essence(whole)).toEqual(essence(await verify("msi", { define })));
    expect(log().startsWith(before)).toBe(true);
  });

  test.each([
    ["single-list", "single-list", { TILES: 2 }, 4],
    ["token-cmp/counting-alone", "counting-alone", {}, 1],
  ])("also for %s, which has since been corrected", async (name, saved, define, resumedAt) => {
    const result = await verify(name, { checkpoint: copyOf(saved), define, maxStates: 2000 });
    expect(result.checkpoint).toMatchObject({ resumedAt });
    expect(result.checkpoint.savedAt).toBeGreaterThan(resumedAt);
  });

  test("also where the model has since had to declare its blind stores", async () => {
    const options = { checkpoint: copyOf("callbacks"), config: "flag", maxStates: 100 };
    const { limit, checkpoint } = await verify("callbacks", options);
    expect(limit).toBe("states");
    expect(checkpoint.resumedAt).toBeGreaterThan(0);
  });

  test("but only for its own model", async () => {
    const checkpoint = copyOf("lucky");
    const before = contents(checkpoint);
    expect((await verify("msi", { checkpoint })).errors[0].message).toContain("a different model");
    expect(contents(checkpoint)).toEqual(before);
  });
});

test("comments may change, and with another release line ends may", async () => {
  const commented = await check(`-- a note\n${SMALL}`, { checkpoint: await halfDone() });
  const checkpoint = await fromAnotherRelease(await halfDone());
  const converted = await check(SMALL.replaceAll("\n", "\r\n"), { checkpoint });
  for (const result of [commented, converted]) expect(result.checkpoint.resumedAt).toBe(13);
});

describe("is refused, and left as it was", () => {
  async function expectRefusal(checkpoint, cause, text = SMALL, options = {}) {
    const before = contents(checkpoint);
    const { verdict, errors } = await check(text, { checkpoint, ...options });
    expect(verdict).toBe("invalid");
    expect(errors[0].message).toContain(cause);
    expect(contents(checkpoint)).toEqual(before);
  }

  test.each([
    ["a different model", SMALL.replace("% 10", "% 9"), {}],
    ["a different model", `${SMALL} invariant a[1] != 1`, {}],
    ["-D N unset, not 2", SMALL, { define: { N: "2" } }],
    ["--store exact, not fingerprint", SMALL, { store: "fingerprint" }],
    ["--deadlock stuttering, not off", SMALL, { deadlock: "off" }],
    ["--skip unset, not home", SMALL, { skip: ["home"] }],
  ])("for %s", async (cause, text, options) => {
    await expectRefusal(await halfDone(), cause, text, options);
  });

  test("for an import that was saved anew while the first run started", async () => {
    const [folder, checkpoint] = [scratchFolder(), scratchFolder()];
    const [top, base] = ["top.coh", "base.coh"].map((name) => join(folder, name));
    const msi = fs.readFileSync(projectPath("models/msi.coh"), "utf8");
    fs.writeFileSync(top, 'protocol top extends "base.coh"');
    fs.writeFileSync(base, msi);
    const first = verify(top, { checkpoint, maxStates: 100 });
    fs.writeFileSync(base, msi.replace("acks == 1", "acks >= 1"));
    expect((await first).limit).toBe("states");
    expect((await verify(top, { checkpoint })).errors[0].message).toContain("a different model");
  });

  test.each([
    ["packs states differently", { encoding: "other" }],
    ["finds other states", { probe: "other" }],
  ])("for a release that %s", async (cause, changes) => {
    await expectRefusal(await fromAnotherRelease(await halfDone(), changes), cause);
  });

  const edit = (change) => (path) =>
    fs.writeFileSync(path, change(fs.readFileSync(path, "latin1")), "latin1");
  test.each([
    ["levels-0.bin", "checksum is wrong", edit((text) => `${text.slice(0, 13)}!${text.slice(14)}`)],
    ["levels-0.bin", "too short", edit((text) => text.slice(0, -1))],
    ["levels-0.bin", "missing", fs.rmSync],
    ["checkpoint.json", "checksum is wrong", edit((text) => text.replace('"depth":', "$&1"))],
    ["checkpoint.json", "cannot be read", edit((text) => text.slice(0, 50))],
    ["checkpoint.json", "version 73", edit((text) => text.replace('"version":', "$&7"))],
    ["checkpoint.json", "missing", fs.rmSync],
  ])("for %s: %s", async (name, cause, damage) => {
    const checkpoint = await halfDone();
    damage(join(checkpoint, name));
    await expectRefusal(checkpoint, cause);
  });

  test("while a run on another machine has touched its lock lately", async () => {
    const checkpoint = await halfDone();
    const lock = join(checkpoint, "lock-0-1-1-x@elsewhere");
    fs.writeFileSync(lock, "");
    await expectRefusal(checkpoint, "process 1 on elsewhere");
    fs.utimesSync(lock, 0, 0);
    expect((await check(SMALL, { checkpoint })).verdict).toBe("pass");
  });
});

test("flags that would save nothing are refused", async () => {
  const { errors } = await check(SMALL, { checkpoint: modelFile("") });
  expect(errors[0].message).toContain("cannot use this folder");
  expect((await check(SMALL, { checkpointEvery: 5 })).verdict).toBe("invalid");
});

test("a full disk is an error that keeps the earlier checkpoint", async () => {
  const checkpoint = await halfDone();
  const depth = savedDepth(checkpoint);
  const blocks = Math.ceil(fs.statSync(join(checkpoint, "levels-0.bin")).size / 512) + 1;
  const command = verifying(modelFile(SMALL), "--checkpoint", checkpoint);
  const { status, result } = await run(withSmallDisk(blocks, command));
  expect(status).toBe(2);
  expect(result.errors[0].message).toMatch(`the checkpoint at depth ${depth} is intact`);
  expect(essence(await check(SMALL, { checkpoint }))).toEqual(essence(await check(SMALL)));
});

test.skipIf(!fs.existsSync("/dev/full"))(
  "a disk that fills at the very end does not take the verdict away",
  async () => {
    const checkpoint = await halfDone();
    const depth = savedDepth(checkpoint);
    fs.symlinkSync("/dev/full", join(checkpoint, "checkpoint.json.new"));
    const { verdict, warnings } = await check(SMALL, { checkpoint });
    expect([verdict, savedDepth(checkpoint)]).toEqual(["pass", depth]);
    expect(warnings[0].message).toContain("the disk is full");
  },
);

test("a running search keeps others out, and after a kill or SIGTERM it is resumed", async () => {
  const [text, checkpoint] = [cube(14), scratchFolder()];
  const command = verifying(modelFile(text), "--checkpoint", checkpoint, "--threads", "1");
  const killed = start([...command, "--checkpoint-every", "0.001"]);
  await untilSaved(killed, checkpoint, 3);
  killed.child.kill("SIGSTOP");
  const { errors } = await check(text, { checkpoint, maxStates: 1 });
  killed.child.kill("SIGKILL");
  await killed.ended;
  expect(errors[0].message).toContain(`using this folder: process ${killed.child.pid}`);

  const depth = savedDepth(checkpoint);
  const log = join(checkpoint, "levels-0.bin");
  const size = fs.statSync(log).size;
  const stopped = start(command);
  await expect.poll(() => fs.statSync(log).size, { timeout: 60_000 }).toBeGreaterThan(4 * size);
  stopped.child.kill("SIGTERM");
  const { result } = await stopped.ended;
  expect(result).toMatchObject({ limit: "interrupt", checkpoint: { resumedAt: depth } });
  expect(savedDepth(checkpoint)).toBe(result.depth);
  expect(result.depth).toBeGreaterThan(depth);

  const maxStates = result.states;
  expect(essence(await check(text, { checkpoint, maxStates }))).toEqual(
    essence(await check(text, { maxStates })),
  );
});
