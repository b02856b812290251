import fc from "fast-check";
import { expect, test } from "vitest";
import { kernelOf } from "../support/kernel.js";
import { lower } from "../support/models.js";

// Slots of a few bits, slots that fill several words, one slot to a word, and slots beyond a word.
test.each([1, 1000, 2 ** 30, 2 ** 31, 2 ** 50])(
  "a multiset of pairs up to %i has one form for each content",
  (most) => {
    const kernel = kernelOf(
      lower(`var bag: multiset [6] of record a, b: 0..${most} end; startstate end`),
    );
    const slot = fc.option(
      fc.tuple(fc.constantFrom(0, 1, most), fc.constantFrom(undefined, 0, most)),
    );
    const slots = fc.array(slot, { minLength: 6, maxLength: 6 });
    const key = (list) =>
      kernel.key(list.flatMap((pair) => (pair ? [1, ...pair] : [undefined, undefined, undefined])));
    const content = (list) => list.map(String).sort().join(" ");
    fc.assert(
      fc.property(
        slots,
        fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 6 }),
        slot,
        (list, order, other) => {
          expect(key(order.map((at) => list[at]))).toBe(key(list));
          const changed = list.with(order[0], other);
          expect(key(changed) === key(list)).toBe(content(changed) === content(list));
        },
      ),
    );
  },
);
