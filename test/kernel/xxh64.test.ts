import fc from "fast-check";
import { expect, test } from "vitest";
import xxhash from "xxhash-wasm";
import { kernelOf } from "../support/kernel.js";
import { lower } from "../support/models.js";

const { h64Raw } = await xxhash();

// Below one stripe, at its edges, with each length of tail, and long enough to need a loop.
test.each([1, 2, 3, 4, 5, 6, 7, 8, 31, 64, 67, 68, 301])(
  "XXH64 of %i words matches xxhash-wasm",
  (words) => {
    const { instance } = kernelOf(
      lower(`var x: array [1..${words}] of 0..10000000000; startstate end`),
    );
    const { state, stateBytes } = instance.map;
    expect(stateBytes).toBe(8 * words);
    fc.assert(
      fc.property(fc.uint8Array({ minLength: stateBytes, maxLength: stateBytes }), (bytes) => {
        instance.bytes.set(bytes, state);
        expect(BigInt.asUintN(64, instance.exports.hash(state))).toBe(h64Raw(bytes));
      }),
    );
  },
);
