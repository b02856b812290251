import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { soundSymmetry } from "../../src/core/symmetry.js";
import { createCompression } from "../../src/explore/store/compressed/compressor.js";
import { chooseSplit, rootBytesOf } from "../../src/explore/store/compressed/split.js";
import { Control } from "../../src/explore/store/control.js";
import { createStore, openHeap, openStore, reshape } from "../../src/explore/store/store.js";
import { compileKernel } from "../../src/kernel/compile.js";
import { dice } from "../support/dice.js";
import { scratchFolder } from "../support/folder.js";
import { check, lower } from "../support/models.js";
import { randomModel } from "../support/random-model.js";
import { cube, EARLY, essence, needMpi, modelFile, onRanks, run } from "../support/scale.js";
import { noisy, trap, wide } from "../support/scale.js";
import { outcomeOf } from "../support/stored.js";

const MIB = 2 ** 20;
const CAPACITY = 40;

/** Each entry is a part's length and its group, of which -1 keeps its words in the root. */
function splitOf(parts) {
  const [groups, kept] = [new Map(), []];
  let first = 0;
  for (const [words, group] of parts) {
    if (group < 0) kept.push(...Array.from({ length: words }, (_, at) => first + at));
    else groups.set(group, [...(groups.get(group) ?? []), { first, words }]);
    first += words;
  }
  return [{ groups: [...groups.values()], kept }, first];
}

/** Two handles on one compressed shard, as two threads would have. */
function compressedShard(split, words) {
  const outboxes = { count: 1, capacity: CAPACITY };
  const sizes = { memory: 64 * MIB, shardBytes: 64 * MIB, heapBytes: 64 * MIB };
  const plain = createStore({ kind: "exact", map: { stateBytes: 8 * words }, outboxes, ...sizes });
  const control = new Control({ memory: Infinity, maxStates: Infinity });
  const compression = createCompression(split, openHeap(plain, control), outboxes);
  const store = reshape(plain, rootBytesOf(split), compression);
  return [0, 1].map(() => openStore(store, control)[0]);
}

test("a compressed shard numbers states as a plain set does, however they are split", () => {
  const length = fc.oneof(fc.integer({ min: 1, max: 6 }), fc.constantFrom(33, 70));
  const parts = fc.array(fc.tuple(length, fc.integer({ min: -1, max: 3 })), { minLength: 1 });
  const agrees = (lengths, seed, values) => {
    const [split, words] = splitOf(lengths);
    const handles = compressedShard(split, words);
    const next = (bound) => ((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) >>> 8) % bound;
    const [numbers, states] = [new Map(), [new Uint32Array(2 * words)]];
    // A state is an earlier one with at most one half of a word changed, in its low or high bits.
    const someState = () => {
      const state = states[next(states.length)].slice();
      if (next(4) > 0) state[next(2 * words)] = next(values) << (28 * next(2));
      return state;
    };
    for (let round = 0; round < 30; round++) {
      const batch = Array.from({ length: 1 + next(CAPACITY) }, someState);
      const records = new Uint32Array(batch.flatMap((state, at) => [0, at, ...state]));
      const [shard, before] = [handles[next(2)], numbers.size];
      for (const state of batch) {
        if (!numbers.has(state.join())) numbers.set(state.join(), states.push(state) - 2);
      }
      shard.lock();
      expect(shard.insert(new Uint8Array(records.buffer))).toBe(numbers.size - before);
      const inserted = shard.inserted(records.byteLength);
      expect(
        batch.map((_, at) =>
          inserted
            .subarray(at * (2 + 2 * words))
            .slice(0, 2)
            .join(),
        ),
      ).toEqual(batch.map((state, at) => `${numbers.get(state.join())},${at}`));
      shard.unlock();
    }
    const all = new Uint32Array(2 * words * numbers.size);
    handles[0].read(0, numbers.size, new Uint8Array(all.buffer), 0);
    expect(all.join()).toBe([...numbers.keys()].join());
  };
  fc.assert(fc.property(parts, fc.nat(), fc.constantFrom(2, 16, 1000), agrees), {
    numRuns: fc.readConfigureGlobal().numRuns / 2,
  });
});

test("a split holds each word once", () => {
  const sample = fc.tuple(fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: 60 }));
  const covers = ([words, states], values) => {
    const halves = Int32Array.from({ length: 2 * words * states }, (_, at) => {
      return Math.imul(at, at + 7) % values[(at % (2 * words)) % values.length];
    });
    const { groups, kept } = chooseSplit(halves, words);
    const held = groups
      .flat()
      .flatMap(({ first, words }) => [...Array(words)].map((_, at) => first + at));
    expect([...held, ...kept].sort((a, b) => a - b)).toEqual([...Array(words).keys()]);
  };
  fc.assert(fc.property(sample, fc.array(fc.constantFrom(1, 3, 9973), { minLength: 1 }), covers));
});

describe("converting the store again and again changes no result", () => {
  const imageOf = (text) => {
    const model = lower(text);
    return compileKernel(model, { ...soundSymmetry(model), deadlock: "off" }).image;
  };

  test("of random models", async () => {
    const agrees = async (random) => {
      const image = imageOf(randomModel(random));
      const limit = { maxStates: 2000 };
      expect(await outcomeOf(image, { ...limit, eagerCompression: true })).toEqual(
        await outcomeOf(image, limit),
      );
    };
    await fc.assert(fc.asyncProperty(dice, agrees), {
      numRuns: fc.readConfigureGlobal().numRuns / 2,
    });
  });

  test.each([
    ["covers and goals", wide(4, EARLY)],
    ["a liveness failure", trap(4)],
  ])("of %s, on three threads", async (_, text) => {
    const image = imageOf(text);
    const eager = { threads: 3, eagerWorkers: true, eagerCompression: true };
    expect(await outcomeOf(image, eager)).toEqual(await outcomeOf(image));
  });
});

describe("without a flag", () => {
  const WIDTH = 5 * 80;

  test("wide states take a small share of their size", async () => {
    const result = await check(wide(5, EARLY), { memory: 16 * MIB });
    expect(result).toMatchObject({ verdict: "pass", states: 100_000, transitions: 500_000 });
    expect(result.resources.memory).toBeLessThan((100_000 * WIDTH) / 6);
  });

  test("states that share nothing stay as they are", async () => {
    const result = await check(noisy(4, 16), { memory: 2 * MIB });
    expect(result).toMatchObject({ verdict: "pass", states: 10_000 });
    expect(result.resources.memory).toBeLessThan(10_000 * (17 * 8 + 16));
  });

  test("parts that only begin to vary later are split anew", async () => {
    // The first 2,000 states differ only in `early`.
    const text = `var early: 0..1999; ${wide(5).replace('"step"', '"step" early = 1999 ==>')}
      rule early < 1999 ==> early := early + 1 end`.replace("clear a", "clear a; early := 0");
    const result = await check(text, { memory: 10 * MIB });
    expect(result).toMatchObject({ verdict: "pass", states: 101_999 });
  });

  test("running out of memory is incomplete, with the levels that were finished", async () => {
    const result = await check(wide(8), { memory: 4 * MIB });
    expect(result).toMatchObject({ verdict: "incomplete", limit: "memory" });
    expect(result.states).toBeGreaterThan((4 * 4 * MIB) / (8 * 80));
    expect(result.states).toBe((await check(cube(8), { maxDepth: result.depth })).states);
  });

  test("a checkpoint is resumed into another form of store", async () => {
    const [text, checkpoint] = [wide(4, EARLY), scratchFolder()];
    await check(text, { checkpoint, memory: 3 * MIB, maxStates: 3000 });
    await check(text, { checkpoint, maxStates: 6000 });
    const resumed = await check(text, { checkpoint, memory: 3 * MIB });
    expect(resumed.resources.memory).toBeLessThan(2 * MIB);
    expect(essence(resumed)).toEqual(essence(await check(text)));
  });

  test("each rank compresses its own states", async (context) => {
    needMpi(context);
    const file = modelFile(wide(5, EARLY));
    const { result } = await run(onRanks(2, file, "--memory", "8M"));
    expect(result).toMatchObject({ verdict: "pass", states: 100_000 });
  });
});
