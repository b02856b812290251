import fc from "fast-check";
import { expect, test } from "vitest";
import xxhash from "xxhash-wasm";
import { Hasher, hashText } from "../../src/kernel/byte-hash.js";
import { kernelOf } from "../support/kernel.js";
import { lower } from "../support/models.js";

const { h64Raw, h64ToString } = await xxhash();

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

test("so does that of a text of any length", () => {
  for (let length = 0; length < 100; length++) {
    const text = "Fenceline é€😀\ud800".repeat(7).slice(0, length);
    expect(hashText(text)).toBe(h64ToString(text));
  }
});

test("and that of a stream after each piece, while other hashes are taken in between", () => {
  const all = Uint8Array.from({ length: 1 << 20 }, (_, at) => Math.imul(at, at) >>> 7);
  const sizes = fc.array(fc.oneof(fc.nat(70), fc.nat(150_000)), { maxLength: 6 });
  fc.assert(
    fc.property(sizes, (pieces) => {
      const hasher = new Hasher();
      let end = 0;
      for (const size of pieces) {
        hasher.update(all.subarray(end, (end += size)));
        hashText("something else, which is longer than one stripe");
        expect(hasher.digest()).toBe(h64Raw(all.subarray(0, end)));
      }
    }),
  );
});
