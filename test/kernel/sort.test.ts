import fc from "fast-check";
import { expect, test } from "vitest";
import { kernelOf } from "../support/kernel.js";
import { lower } from "../support/models.js";

// Slots of a few bits, slots that fill several words, one slot to a word, and slots beyond a word.
test.each(
  [1, 1000, 2 ** 30, 2 ** 31, 2 ** 50].flatMap((most) => [
    [6, most],
    [11, most],
  ]),
)("a multiset of %i pairs up to %i has one form for each content", (size, most) => {
  const kernel = kernelOf(
    lower(`var bag: multiset [${size}] of record a, b: 0..${most} end; startstate end`),
  );
  const slot = fc.option(
    fc.tuple(fc.constantFrom(0, 1, most), fc.constantFrom(undefined, 0, most)),
  );
  const slots = fc.array(slot, { minLength: size, maxLength: size });
  const key = (list) =>
    kernel.key(list.flatMap((pair) => (pair ? [1, ...pair] : [undefined, undefined, undefined])));
  const content = (list) => list.map(String).sort().join(" ");
  fc.assert(
    fc.property(
      slots,
      fc.shuffledSubarray([...Array(size).keys()], { minLength: size }),
      slot,
      (list, order, other) => {
        expect(key(order.map((at) => list[at]))).toBe(key(list));
        const changed = list.with(order[0], other);
        expect(key(changed) === key(list)).toBe(content(changed) === content(list));
      },
    ),
  );
});

// A network that sorts every row of zeros and ones sorts every row.
test.each([1, 2, 3, 4, 5, 6, 7, 8, 9])("a full multiset of %i is sorted from any order", (size) => {
  const kernel = kernelOf(lower(`var bag: multiset [${size}] of 0..1; startstate end`));
  const key = (values) => kernel.key(values.flatMap((value) => [1, value]));
  for (let bits = 0; bits < 2 ** size; bits++) {
    const values = Array.from({ length: size }, (_, at) => (bits >> at) & 1);
    expect(key(values)).toBe(key(values.toSorted()));
  }
});
